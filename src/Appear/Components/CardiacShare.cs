namespace Appear.Components;

/// <summary>
/// Brain power does not follow the heart. So what a signal has above the quiet part of the cycle is BCG.
/// </summary>
internal static class CardiacShare
{
    /// <summary>
    /// A beat's power may be some times the usual before the rest is taken for a brain event: the more times, between
    /// these two, the more of the signal is BCG.
    /// </summary>
    private const double LeastMargin = 2;
    private const double MostMargin = 30;
    private const double EventSeconds = 0.1;

    /// <summary>
    /// The mean beat, and of the rest as much as the power at that moment of the cycle exceeds the quiet part's.
    /// </summary>
    /// <param name="marginRatio">Widens the margin, for a BCG whose beats differ greatly.</param>
    public static float[] Of(float[] signal, EegRecording recording, HeartCycles cycles, double marginRatio = 1)
    {
        var fade = Epochs.Taper(cycles.Length, Math.Max(1, cycles.Length / 16));
        var mean = Epochs.Mean(signal, cycles.Starts, cycles.Length);
        Vectors.Scale(mean, 1, -Stats.Mean(mean));
        Epochs.Multiply(mean, fade);
        double[] starts = [.. recording.Heartbeats!.Times.Select(time => recording.IndexOf(time) - cycles.Before)];
        var artifact = new float[signal.Length];
        Epochs.PutAll(artifact, mean, starts);
        float[] rest = [.. signal];
        Vectors.AddScaled(rest, artifact, -1);

        var left = BeatLocking.Of(rest, recording, cycles)!;
        var profile = Array.ConvertAll(left.Power, power => (float)Math.Max(0, Stats.Ratio(power, left.Floor) - 1));
        var excess = new float[signal.Length];
        Epochs.PutAll(excess, Epochs.Product(profile, fade), starts);

        var reach = recording.SamplesIn(EventSeconds);
        var power = Vectors.MovingMean(Vectors.Power(rest), reach);
        var margin = marginRatio * Math.Clamp(left.PeakRatio, LeastMargin, MostMargin);
        var usualExcess = Vectors.MovingMean(excess, reach);
        for (var t = 0; t < rest.Length; t++)
        {
            var overUsual = Stats.Ratio(power[t], margin * left.Floor * (1 + usualExcess[t]));
            var gain = excess[t] / (1 + excess[t]) / Math.Max(1, overUsual);
            artifact[t] += (float)(gain * rest[t]);
        }

        return artifact;
    }
}
