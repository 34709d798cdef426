namespace Appear.Heartbeats;

/// <summary>Finds the systolic peaks of a pulse oximeter's trace by the steep rise before each, which the dicrotic wave lacks.</summary>
internal static class PulseDetector
{
    private const double RateHertz = 100, LowHertz = 0.5, HighHertz = 8, LongestRiseSeconds = 0.3;

    /// <summary>A rise counts if it is this share as steep as its neighbours.</summary>
    private const double SteepShare = 0.5;

    /// <summary>The beats' times, and the smoothed trace that shows them.</summary>
    public static (double[] Times, Trace Shown) Find(Trace pulse)
    {
        var smooth = new ZeroPhaseFilter(RateHertz).Pass(LowHertz, HighHertz, 2).Apply(new Resampler(pulse.SampleRate, RateHertz).Apply(pulse.Values));
        var slope = Vectors.Difference(smooth);

        // Some devices record the light that passes, which falls as the blood arrives.
        if (Stats.Quantile(Stats.Thinned(slope), 0.97) < -Stats.Quantile(Stats.Thinned(slope), 0.03))
        {
            Vectors.Scale(smooth, -1);
            Vectors.Scale(slope, -1);
        }

        var shown = new Trace(smooth, RateHertz, pulse.Start);
        int Summit(int rise) => Enumerable.Range(rise, (int)(LongestRiseSeconds * RateHertz)).FirstOrDefault(t => t + 1 >= slope.Length || slope[t + 1] <= 0, rise);
        return ([.. BeatSeries.Pick(slope, RateHertz, SteepShare).Select(rise => shown.TimeOf(Peaks.Refine(smooth, Summit(rise)))).Distinct()], shown);
    }
}
