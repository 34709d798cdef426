using System.Runtime.CompilerServices;
using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>The published tests of what taking a component out does to the channels (Wong et al. 2016).</summary>
internal static class ContributionCriteria
{
    private const double ActiveSds = 0.1;
    private const double QuietSds = 4;
    private const double QuietWindowSeconds = 10;
    private const double MeanScale = 0.97;
    private const double OneSidedScale = 0.95;
    private const double LeastKurtosis = 5;
    private const double SpikeSds = 4;
    private const double SpikeSeconds = 0.04;
    private const double SpikeScale = 0.9;
    private const double SpikeMicrovolts = 200;
    private const double SpikeShareOfLargest = 0.25;

    /// <summary>
    /// The share of a spike's peak that must go rises between these as the components' mean kurtosis does between
    /// those.
    /// </summary>
    private static readonly double[] PeakShares = [1.0 / 3, 0.45];
    private static readonly double[] MeanKurtoses = [5, 15];

    private const int LeastChannels = 6;
    private const int LeastSharing = 2;

    /// <summary>Fz, Cz, Pz, FC1, FC2, CP1 and CP2 lie within this of the vertex and the midline.</summary>
    private const double VertexDegrees = 50;
    private const double MidlineDistance = 0.55;

    public static Verdict Bcg(ComponentFeatures component)
    {
        var run = component.Run;
        (double Positive, double Negative) ScalesOf(float[] row, int channel) =>
            Scales(
                row,
                component.Signal,
                (float)component.Map[channel],
                ActiveSds * component.Sd,
                QuietSds * run.QuietSds[channel]
            );
        var (positive, negative) = run
            .Channels.Select(ScalesOf)
            .OrderByDescending(scale => Math.Min(scale.Positive, scale.Negative) < OneSidedScale)
            .ThenBy(scale => scale.Positive + scale.Negative)
            .First();
        return Verdict.AllOf(
            Under("magnitude left on the best channel", (positive + negative) / 2, MeanScale),
            Under("magnitude left for one sign", Math.Min(positive, negative), OneSidedScale)
        );
    }

    public static Verdict RapidMotion(ComponentFeatures component) =>
        Verdict
            .AllOf(Over("kurtosis", component.Kurtosis, LeastKurtosis))
            .And(() => AtLeast("outer channels whose spikes it explains", ChannelsExplained(component), LeastChannels));

    /// <summary>A channel's smallest SD over 10 s.</summary>
    public static double QuietSd(float[] row, double rate)
    {
        var length = (int)Math.Min(row.Length, QuietWindowSeconds * rate);
        return Enumerable.Range(0, row.Length / length).Min(i => Stats.Moments(row.AsSpan(i * length, length)).Sd);
    }

    private static bool IsOuter(Position? place) =>
        place is not null && (place.DegreesFromVertex > VertexDegrees || Math.Abs(place.X) > MidlineDistance);

    /// <summary>How many outer channels share a spike with another, which taking the component out reduces.</summary>
    private static int ChannelsExplained(ComponentFeatures component)
    {
        var run = component.Run;
        var signal = component.Signal;
        var peakShare = Stats.Interpolate(MeanKurtoses, PeakShares, run.Components.Average(other => other.Kurtosis));
        var outer = Vectors.Indices(run.Positions.Length, channel => IsOuter(run.Positions[channel]));
        var sds = outer.ToDictionary(channel => channel, channel => Stats.Moments(run.Channels[channel]).Sd);
        var largest = outer.ToDictionary(
            channel => channel,
            channel => Vectors.LargestMagnitude(run.Channels[channel])
        );
        bool IsReduced(int channel, int from, int to)
        {
            var before = run.Channels[channel][from..to];
            float[] after = [.. before];
            Vectors.AddScaled(after, signal.AsSpan(from), -component.Map[channel]);
            var peak = Peaks.Highest(Vectors.Power(before));
            double height = Math.Abs(before[peak]);
            var taken = height - Math.Abs(after[peak]);
            return height > SpikeSds * sds[channel]
                && after.Sum(Math.Abs) < SpikeScale * before.Sum(Math.Abs)
                && taken > peakShare * height
                && taken > Math.Min(SpikeMicrovolts, SpikeShareOfLargest * largest[channel]);
        }

        var explained = new HashSet<int>();
        var spikes = Vectors.Runs(signal.Length, t => Math.Abs(signal[t]) > SpikeSds * component.Sd);
        foreach (
            var (from, to) in spikes.Where(spike => spike.To - spike.From > SpikeSeconds * run.Recording.SampleRate)
        )
        {
            var sharing = Array.FindAll(outer, channel => IsReduced(channel, from, to));
            if (sharing.Length >= LeastSharing)
            {
                explained.UnionWith(sharing);
            }
        }

        return explained.Count;
    }

    /// <summary>
    /// The channel's mean magnitude without the component over that with it, where the component is positive and where
    /// negative.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private static (double Positive, double Negative) Scales(
        float[] channel,
        float[] signal,
        float weight,
        double active,
        double quiet
    )
    {
        Span<double> sums = stackalloc double[4];
        for (var t = 0; t < signal.Length; t++)
        {
            if (Math.Abs(signal[t]) > active && Math.Abs(channel[t]) < quiet)
            {
                var side = signal[t] > 0 ? 0 : 2;
                sums[side] += Math.Abs(channel[t] - (weight * signal[t]));
                sums[side + 1] += Math.Abs(channel[t]);
            }
        }

        return (sums[1] > 0 ? sums[0] / sums[1] : 1, sums[3] > 0 ? sums[2] / sums[3] : 1);
    }
}
