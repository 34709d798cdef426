namespace Appear.Fmri;

/// <summary>
/// Nuisance terms from the pulse and the breath: RETROICOR (Glover et al. 2000) and RVT (Birn et al. 2006).
/// </summary>
internal static class PhysioRegressors
{
    private const int Harmonics = 2;
    private const double RateHertz = 25;
    private const double SlowestBreathHertz = 0.03;
    private const double FastestBreathHertz = 1;
    private const double ShortestBreathSeconds = 1.5;
    private static readonly double[] RvtDelaysSeconds = [0, 5, 10, 15, 20];

    public static IEnumerable<double[]> Cardiac(double[] beats, double[] times)
    {
        double[] extended = [(2 * beats[0]) - beats[1], .. beats, (2 * beats[^1]) - beats[^2]];
        var cycles = Vectors.Table(extended.Length, beat => 2 * Math.PI * (beat - 1));
        return Fourier(Array.ConvertAll(times, time => Stats.Interpolate(extended, cycles, time)));
    }

    /// <summary>The belt's trace without drift or noise.</summary>
    public static Trace Breath(Trace belt)
    {
        var resampled = new Resampler(belt.SampleRate, RateHertz).Apply(belt.Values);
        var band = new ZeroPhaseFilter(RateHertz).Pass(SlowestBreathHertz, FastestBreathHertz, 2);
        return new(band.Apply(resampled), RateHertz, belt.Start);
    }

    /// <summary>The phase is the depth's rank among all depths, signed by the direction of the breath.</summary>
    public static IEnumerable<double[]> Respiratory(Trace breath, double[] times)
    {
        double[] depths = [.. breath.Values.ToDoubles().Order()];
        double Phase(double time)
        {
            var isInhaling = breath.At(time + (1 / RateHertz)) >= breath.At(time - (1 / RateHertz));
            var phase = Math.PI * Stats.Nearest(depths, breath.At(time)) / depths.Length;
            return isInhaling ? phase : -phase;
        }

        return Fourier(Array.ConvertAll(times, Phase));
    }

    /// <summary>Each breath's depth over its length, at several delays.</summary>
    public static IEnumerable<double[]> Rvt(Trace breath, double[] times)
    {
        var peaks = Peaks.Find(breath.Values, 0, (int)(ShortestBreathSeconds * RateHertz));
        if (peaks.Length < 3)
        {
            throw new AppearException(
                ErrorId.NotEnoughData,
                "The respiration log shows no breaths.",
                "Check -RespirationPath."
            );
        }

        var middles = Vectors.Table(peaks.Length - 1, i => breath.TimeOf((peaks[i] + peaks[i + 1]) / 2.0));
        double VolumePerSecond(int i)
        {
            var top = (breath.Values[peaks[i]] + breath.Values[peaks[i + 1]]) / 2;
            var depth = top - breath.Values[peaks[i]..peaks[i + 1]].Min();
            return depth * RateHertz / (peaks[i + 1] - peaks[i]);
        }

        var volumes = Vectors.Table(middles.Length, VolumePerSecond);
        return RvtDelaysSeconds.Select(delay =>
            Array.ConvertAll(times, time => Stats.Interpolate(middles, volumes, time - delay))
        );
    }

    private static IEnumerable<double[]> Fourier(double[] phases)
    {
        foreach (var m in Enumerable.Range(1, Harmonics))
        {
            yield return Array.ConvertAll(phases, phase => Math.Cos(m * phase));
            yield return Array.ConvertAll(phases, phase => Math.Sin(m * phase));
        }
    }
}
