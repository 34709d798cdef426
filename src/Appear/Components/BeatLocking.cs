using System.Runtime.CompilerServices;

namespace Appear.Components;

/// <summary>How a signal's power follows the heartbeat.</summary>
/// <param name="Power">The mean power at each lag of one cycle, which starts <paramref name="Before"/> samples ahead of the beat.</param>
/// <param name="Floor">The power in the quiet part of the cycle.</param>
/// <param name="StandardError">Of the power at its peak, from its spread over the beats.</param>
internal sealed record BeatLocking(float[] Power, int Before, double Floor, double StandardError)
{
    private const double BeforeShare = 0.3, SmoothingSeconds = 0.05, QuietShare = 0.25;
    private const int LeastBeats = 16;

    /// <summary>No sample counts for more than this many times the run's 90th percentile, so that a few blinks cannot look locked.</summary>
    private const double OutlierRatio = 4;

    public double PeakRatio => Stats.Ratio(Power.Max(), Floor);

    public double Significance => Stats.Ratio(Power.Max() - Floor, StandardError);

    /// <summary>Null without enough heartbeats outside the bad intervals.</summary>
    public static BeatLocking? Of(float[] signal, EegRecording recording, int[] starts, int length)
    {
        if (starts.Length < LeastBeats)
        {
            return null;
        }

        var power = Vectors.Power(signal);
        Limit(power, (float)(OutlierRatio * Stats.Quantile(Stats.Thinned(power), 0.9)));
        var reach = recording.SamplesIn(SmoothingSeconds);
        var mean = Vectors.MovingMean(Epochs.Mean(power, starts, length), reach);
        var peak = Peaks.Highest(mean);
        int from = Math.Max(0, peak - reach), to = Math.Min(length, peak + reach + 1);
        var spread = Stats.Moments(Array.ConvertAll(starts, start => (float)Stats.Mean(power.AsSpan((start + from)..(start + to))))).Sd;
        return new(mean, (int)(BeforeShare * length), Stats.Quantile(mean.ToDoubles(), QuietShare), spread / Math.Sqrt(starts.Length));
    }

    /// <summary>Where each cycle that is free of bad intervals starts, and the length of one.</summary>
    public static (int[] Starts, int Length) Cycles(EegRecording recording)
    {
        if (recording.Heartbeats is not { Count: >= LeastBeats } beats)
        {
            return ([], 0);
        }

        var length = recording.SamplesIn(Stats.Median(Stats.Steps(beats.Times)));
        var good = recording.GoodStretches();
        return ([.. beats.Times.Select(time => recording.IndexOf(time) - (int)(BeforeShare * length)).Where(start => good.Exists(stretch => start >= stretch.From && start + length <= stretch.To))], length);
    }

    [MethodImpl(Vectors.Hot)]
    private static void Limit(float[] values, float limit)
    {
        foreach (ref var value in values.AsSpan())
        {
            value = float.MinNative(value, limit);
        }
    }
}
