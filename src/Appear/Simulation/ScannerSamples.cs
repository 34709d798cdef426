using System.Runtime.CompilerServices;

namespace Appear.Simulation;

/// <summary>
/// A subject's signals at the amplifier's rate, with the voltages that the switching gradients induce.
/// </summary>
internal sealed class ScannerSamples : SampleSource
{
    private const int Coils = 2;
    private const double WaveRateHertz = 200_000;
    private const double ActiveShare = 0.9;
    private const double Millivolts = 2.5;
    private const double ChangePerDegree = 0.01;
    private readonly SimulatedRun run;
    private readonly float[][] slow;
    private readonly Trace[] waves;
    private readonly double[][] weights;

    public ScannerSamples(SimulatedRun run)
        : base(run.WithoutGradient.Channels.Count, (int)(run.WithoutGradient.Duration * run.Options.SampleRate))
    {
        this.run = run;
        slow = run.WithoutGradient.Samples.Rows();
        var draws = new Draws(run.Options.Seed, 7);
        waves = [.. Enumerable.Range(0, Coils).Select(_ => CoilWave(draws))];
        weights = [.. slow.Select(_ => Vectors.Table(Coils, _ => 1000 * Millivolts * draws.Uniform(-1, 1)))];
    }

    [MethodImpl(Vectors.Hot)]
    public override void ReadUnchecked(int start, Span<float> frames)
    {
        var rate = run.Options.SampleRate;
        var count = frames.Length / ChannelCount;
        var induced = Vectors.Zeros(Coils, count);
        for (var t = 0; t < count; t++)
        {
            var time = (start + t) / rate;
            var inVolume = (time - run.ScanStart) % run.Period;
            var isScanning = time >= run.ScanStart && time < run.ScanEnd;
            if (!isScanning || inVolume >= run.SlicePeriod * run.Options.SlicesPerVolume)
            {
                continue;
            }

            for (var coil = 0; coil < Coils; coil++)
            {
                var degrees = run.Subject.Angles[coil][(int)(time * SimulatedSubject.Rate)];
                induced[coil][t] = (float)(
                    waves[coil].At(inVolume % run.SlicePeriod) * (1 + (ChangePerDegree * degrees))
                );
            }
        }

        var row = new float[count];
        for (var channel = 0; channel < ChannelCount; channel++)
        {
            SincKernel.Interpolator.Read(
                slow[channel],
                start * SimulatedSubject.Rate / rate,
                SimulatedSubject.Rate / rate,
                row
            );
            for (var coil = 0; coil < Coils; coil++)
            {
                Vectors.AddScaled(row, induced[coil], weights[channel][coil]);
            }

            for (var t = 0; t < count; t++)
            {
                frames[(t * ChannelCount) + channel] = row[t];
            }
        }
    }

    /// <summary>A burst of tones within what the amplifier passes stands for a coil's waveform in one slice.</summary>
    private Trace CoilWave(Draws draws)
    {
        const int Tones = 12;
        const double HighestToneHertz = 450;
        var seconds = ActiveShare * run.SlicePeriod;
        var highest = Math.Min(HighestToneHertz, 0.25 * run.Options.SampleRate);
        var phases = Vectors.Table(Tones, _ => draws.Uniform(0, 2));
        double Tone(int k, double t) =>
            Math.Min(k, 6) / 14.0 * double.SinPi((2 * ((double)k / Tones * highest) * t) + phases[k - 1]);
        double Burst(double t)
        {
            var envelope = double.SinPi(Math.Min(0.5, 4 * Math.Min(t, seconds - t) / seconds));
            return t < seconds ? envelope * Enumerable.Range(1, Tones).Sum(k => Tone(k, t)) : 0;
        }

        var length = (int)(run.SlicePeriod * WaveRateHertz);
        var wave = Vectors.Table(length, i => Burst(i / WaveRateHertz)).ToSingles();

        // An induced voltage has no mean, so a smooth hump takes it off.
        var hump = Vectors.Table(length, i => 2 * Math.Pow(double.SinPi((double)i / length), 2)).ToSingles();
        Vectors.AddScaled(wave, hump, -Stats.Mean(wave));
        return new(wave, WaveRateHertz, 0);
    }
}
