using System.Runtime.CompilerServices;

namespace Appear.Components;

/// <summary>How a signal's power follows the heartbeat.</summary>
/// <param name="Power">
/// The mean power at each lag of one cycle, which starts <paramref name="Before"/> samples ahead of the beat.
/// </param>
/// <param name="Floor">The power in the quiet part of the cycle.</param>
/// <param name="StandardError">Of the power at its peak, from its spread over the beats.</param>
internal sealed record BeatLocking(float[] Power, int Before, double Floor, double StandardError)
{
    public const double BeforeShare = 0.3;
    private const double SmoothingSeconds = 0.05;
    public const double QuietShare = 0.25;
    private const int LeastBeats = 16;

    /// <summary>
    /// No sample counts for more than this many times the run's 90th percentile, so that a few blinks cannot look
    /// locked.
    /// </summary>
    private const double OutlierRatio = 4;
    private const double UsualQuantile = 0.9;

    public double PeakRatio => Stats.Ratio(Power.Max(), Floor);

    public double Significance => Stats.Ratio(Power.Max() - Floor, StandardError);

    /// <summary>Null without enough heartbeats outside the bad intervals.</summary>
    public static BeatLocking? Of(float[] signal, EegRecording recording, HeartCycles cycles)
    {
        var (starts, length) = cycles;
        if (starts.Length < LeastBeats)
        {
            return null;
        }

        var power = Vectors.Power(signal);
        Limit(power, (float)(OutlierRatio * Stats.Quantile(Stats.Thinned(power), UsualQuantile)));
        var reach = recording.SamplesIn(SmoothingSeconds);
        var mean = Vectors.MovingMean(Epochs.Mean(power, starts, length), reach);
        var peak = Peaks.Highest(mean);
        var from = Math.Max(0, peak - reach);
        var to = Math.Min(length, peak + reach + 1);
        var peakPowers = Array.ConvertAll(starts, start =>
            (float)Stats.Mean(power.AsSpan((start + from)..(start + to)))
        );
        var standardError = Stats.Moments(peakPowers).Sd / Math.Sqrt(starts.Length);
        return new(mean, (int)(BeforeShare * length), Stats.Quantile(mean.ToDoubles(), QuietShare), standardError);
    }

    /// <summary>The same for the power of several channels together.</summary>
    public static BeatLocking? Of(float[][] rows, EegRecording recording) =>
        Of(Array.ConvertAll(Vectors.Power(rows), MathF.Sqrt), recording, Cycles(recording));

    public static bool IsMeasurable(EegRecording recording) => Cycles(recording).Starts.Length >= LeastBeats;

    public static HeartCycles Cycles(EegRecording recording)
    {
        if (recording.Heartbeats is not { Count: >= LeastBeats } beats)
        {
            return new([], 0);
        }

        var length = recording.SamplesIn(Stats.Median(Stats.Steps(beats.Times)));
        var good = recording.GoodStretches();
        bool IsGood(int start) => good.Exists(stretch => start >= stretch.From && start + length <= stretch.To);
        var starts = beats.Times.Select(time => recording.IndexOf(time) - (int)(BeforeShare * length));
        return new([.. starts.Where(IsGood)], length);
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

/// <summary>Where each cardiac cycle that is free of bad intervals starts, and the length of one, in samples.</summary>
internal sealed record HeartCycles(int[] Starts, int Length)
{
    public int Before => (int)(BeatLocking.BeforeShare * Length);
}
