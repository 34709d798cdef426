using System.Runtime.CompilerServices;
using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>The published tests of what taking a component out does to the channels (Wong et al. 2016).</summary>
internal static class ContributionCriteria
{
    private const double ActiveSds = 0.1, QuietSds = 4, QuietWindowSeconds = 10, MeanScale = 0.97, OneSidedScale = 0.95;
    private const double LeastKurtosis = 5, SpikeSds = 4, SpikeSeconds = 0.04, SpikeScale = 0.9, SpikeMicrovolts = 200, SpikeShareOfLargest = 0.25;

    /// <summary>The share of a spike's peak that must go rises between these as the components' mean kurtosis does between those.</summary>
    private static readonly double[] PeakShares = [1.0 / 3, 0.45], MeanKurtoses = [5, 15];

    private const int LeastChannels = 6, LeastSharing = 2;

    /// <summary>Fz, Cz, Pz, FC1, FC2, CP1 and CP2 lie within this of the vertex and the midline.</summary>
    private const double VertexDegrees = 50, MidlineDistance = 0.55;

    public static Verdict Bcg(ComponentFeatures component)
    {
        var run = component.Run;
        var scales = run.Channels.Select((row, channel) => Scales(row, component.Signal, (float)component.Map[channel], ActiveSds * component.Sd, QuietSds * run.QuietSds[channel])).ToArray();
        var (positive, negative) = scales.OrderByDescending(scale => Math.Min(scale.Positive, scale.Negative) < OneSidedScale).ThenBy(scale => scale.Positive + scale.Negative).First();
        return Verdict.AllOf(
            Under("magnitude left on the best channel", (positive + negative) / 2, MeanScale),
            Under("magnitude left for one sign", Math.Min(positive, negative), OneSidedScale));
    }

    public static Verdict RapidMotion(ComponentFeatures component) => Verdict.AllOf(Over("kurtosis", component.Kurtosis, LeastKurtosis)).And(() =>
    {
        var (run, signal) = (component.Run, component.Signal);
        var peakShare = Stats.Interpolate(MeanKurtoses, PeakShares, run.Components.Average(other => other.Kurtosis));
        var outer = run.Positions.Index().Where(site => site.Item is { } place && (place.DegreesFromVertex > VertexDegrees || Math.Abs(place.X) > MidlineDistance))
            .Select(site => (Channel: site.Index, Stats.Moments(run.Channels[site.Index]).Sd, Largest: Vectors.LargestMagnitude(run.Channels[site.Index]))).ToArray();
        var spikes = Vectors.Runs(signal.Length, t => Math.Abs(signal[t]) > SpikeSds * component.Sd).Where(spike => spike.To - spike.From > SpikeSeconds * run.Recording.SampleRate);
        var reduced = spikes.Select(spike => outer.Where(site =>
        {
            var before = run.Channels[site.Channel][spike.From..spike.To];
            float[] after = [.. before];
            Vectors.AddScaled(after, signal.AsSpan(spike.From), -component.Map[site.Channel]);
            var peak = Peaks.Highest(Vectors.Power(before));
            double height = Math.Abs(before[peak]), taken = height - Math.Abs(after[peak]);
            return height > SpikeSds * site.Sd && after.Sum(Math.Abs) < SpikeScale * before.Sum(Math.Abs)
                && taken > peakShare * height && taken > Math.Min(SpikeMicrovolts, SpikeShareOfLargest * site.Largest);
        }).ToArray());
        return AtLeast("outer channels whose spikes it explains", reduced.Where(sites => sites.Length >= LeastSharing).SelectMany(sites => sites).Distinct().Count(), LeastChannels);
    });

    /// <summary>A channel's smallest SD over 10 s.</summary>
    public static double QuietSd(float[] row, double rate)
    {
        var length = (int)Math.Min(row.Length, QuietWindowSeconds * rate);
        return Enumerable.Range(0, row.Length / length).Min(i => Stats.Moments(row.AsSpan(i * length, length)).Sd);
    }

    /// <summary>The channel's mean magnitude without the component over that with it, where the component is positive and where negative.</summary>
    [MethodImpl(Vectors.Hot)]
    private static (double Positive, double Negative) Scales(float[] channel, float[] signal, float weight, double active, double quiet)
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
