using System.Runtime.CompilerServices;

namespace Appear.Simulation;

/// <summary>A subject's signals at the amplifier's rate, with the voltages that the switching gradients induce.</summary>
internal sealed class ScannerSamples : SampleSource
{
    private const int Coils = 2;
    private const double WaveRateHertz = 200_000, ActiveShare = 0.9, Millivolts = 2.5, ChangePerDegree = 0.01;
    private readonly SimulatedRun run;
    private readonly float[][] slow;
    private readonly Trace[] waves;
    private readonly double[][] weights;

    public ScannerSamples(SimulatedRun run)
        : base(run.WithoutGradient.Channels.Count, (int)(run.WithoutGradient.Duration * run.Options.SampleRate))
    {
        (this.run, slow) = (run, run.WithoutGradient.Samples.Rows());
        var draws = new Draws(run.Options.Seed, 7);

        // A burst of tones within what the amplifier passes stands for each coil's waveform in one slice.
        var seconds = ActiveShare * run.SlicePeriod;
        waves = [.. Enumerable.Range(0, Coils).Select(_ =>
        {
            var tones = Enumerable.Range(1, 12).Select(k => (Hertz: k / 12.0 * Math.Min(450, 0.25 * run.Options.SampleRate), Phase: draws.Uniform(0, 2), Size: Math.Min(k, 6) / 14.0)).ToArray();
            return new Trace(Vectors.Table((int)(run.SlicePeriod * WaveRateHertz), i => i / WaveRateHertz is var t && t < seconds
                ? double.SinPi(Math.Min(0.5, 4 * Math.Min(t, seconds - t) / seconds)) * tones.Sum(tone => tone.Size * double.SinPi((2 * tone.Hertz * t) + tone.Phase))
                : 0).ToSingles(), WaveRateHertz, 0);
        })];
        Array.ForEach(waves, wave => Vectors.AddScaled(wave.Values, Vectors.Table(wave.Values.Length, i => 2 * Math.Pow(double.SinPi((double)i / wave.Values.Length), 2)).ToSingles(), -Stats.Mean(wave.Values)));
        weights = [.. slow.Select(_ => Vectors.Table(Coils, _ => 1000 * Millivolts * draws.Uniform(-1, 1)))];
    }

    [MethodImpl(Vectors.Hot)]
    public override void ReadUnchecked(int start, Span<float> frames)
    {
        var (rate, count) = (run.Options.SampleRate, frames.Length / ChannelCount);
        var induced = Vectors.Zeros(Coils, count);
        for (var t = 0; t < count; t++)
        {
            var time = (start + t) / rate;
            var inVolume = (time - run.ScanStart) % run.Period;
            for (var coil = 0; coil < Coils && time >= run.ScanStart && time < run.ScanEnd && inVolume < run.SlicePeriod * run.Options.SlicesPerVolume; coil++)
            {
                induced[coil][t] = (float)(waves[coil].At(inVolume % run.SlicePeriod) * (1 + (ChangePerDegree * run.Subject.Angles[coil][(int)(time * SimulatedSubject.Rate)])));
            }
        }

        var row = new float[count];
        for (var channel = 0; channel < ChannelCount; channel++)
        {
            SincKernel.Interpolator.Read(slow[channel], start * SimulatedSubject.Rate / rate, SimulatedSubject.Rate / rate, row);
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
}
