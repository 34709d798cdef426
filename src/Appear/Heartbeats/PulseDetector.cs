namespace Appear.Heartbeats;

/// <summary>
/// Finds the systolic peaks of a pulse oximeter's trace by the steep rise before each, which the dicrotic wave lacks.
/// </summary>
internal static class PulseDetector
{
    private const double RateHertz = 100;
    private const double LowHertz = 0.5;
    private const double HighHertz = 8;
    private const double LongestRiseSeconds = 0.3;

    /// <summary>A rise counts if it is this share as steep as its neighbours.</summary>
    private const double SteepShare = 0.5;

    /// <summary>The steepest rises and falls are this share of the samples each.</summary>
    private const double SteepestShare = 0.03;

    public static DetectedBeats Find(Trace pulse)
    {
        var resampled = new Resampler(pulse.SampleRate, RateHertz).Apply(pulse.Values);
        var smooth = new ZeroPhaseFilter(RateHertz).Pass(LowHertz, HighHertz, 2).Apply(resampled);
        var slope = Vectors.Difference(smooth);

        // Some devices record the light that passes, which falls as the blood arrives.
        var slopes = Stats.Thinned(slope);
        if (Stats.Quantile(slopes, 1 - SteepestShare) < -Stats.Quantile(slopes, SteepestShare))
        {
            Vectors.Scale(smooth, -1);
            Vectors.Scale(slope, -1);
        }

        bool StopsRising(int t) => t + 1 >= slope.Length || slope[t + 1] <= 0;
        int Summit(int rise) =>
            Enumerable.Range(rise, (int)(LongestRiseSeconds * RateHertz)).FirstOrDefault(StopsRising, rise);

        var shown = new Trace(smooth, RateHertz, pulse.Start);
        var summits = BeatSeries.Pick(slope, RateHertz, SteepShare).Select(Summit);
        double[] times = [.. summits.Select(summit => shown.TimeOf(Peaks.Refine(smooth, summit))).Distinct()];
        return new(times, shown);
    }
}
