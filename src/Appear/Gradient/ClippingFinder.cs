namespace Appear.Gradient;

/// <summary>Watches raw frames for samples at the amplifier's limits, which no template can restore.</summary>
internal sealed class ClippingFinder
{
    public const string Reason = "Clipping";
    private const double BinSeconds = 0.1;

    /// <summary>A channel that clips in over this share of the volumes is bad as a whole, and marks no intervals.</summary>
    private const double BadChannelShare = 0.25;

    private readonly EegRecording raw;
    private readonly (int Channel, float Low, float High)[] watched;
    private readonly HashSet<(int Channel, int Bin)> clipped = [];
    private readonly float lowestLimit;
    private readonly int bin;

    public ClippingFinder(EegRecording raw)
    {
        (this.raw, bin) = (raw, raw.SamplesIn(BinSeconds));
        watched = [.. raw.EegChannels.Where(channel => raw.Samples.Limits(channel) is not null).Select(channel => (channel, raw.Samples.Limits(channel)!.Value.Low, raw.Samples.Limits(channel)!.Value.High))];
        lowestLimit = watched.Select(item => Math.Min(-item.Low, item.High)).DefaultIfEmpty(float.PositiveInfinity).Min();
    }

    public void Observe(int start, ReadOnlySpan<float> frames)
    {
        if (Vectors.LargestMagnitude(frames) < lowestLimit)
        {
            return;
        }

        var width = raw.Channels.Count;
        var found = new List<(int, int)>();
        foreach (var (channel, low, high) in watched)
        {
            for (var t = 0; t < frames.Length / width; t++)
            {
                if (frames[(t * width) + channel] <= low || frames[(t * width) + channel] >= high)
                {
                    found.Add((channel, (start + t) / bin));
                    t = ((((start + t) / bin) + 1) * bin) - start - 1;
                }
            }
        }

        lock (clipped)
        {
            clipped.UnionWith(found);
        }
    }

    /// <summary>For a method that does not stream the raw frames itself.</summary>
    public void ObserveAll() => Work.For(watched.Length == 0 ? 0 : (raw.SampleCount + (4 * bin) - 1) / (4 * bin), block =>
    {
        using var frames = new Scratch<float>(Math.Min(4 * bin, raw.SampleCount - (block * 4 * bin)) * raw.Channels.Count);
        raw.Samples.Read(block * 4 * bin, frames.Span);
        Observe(block * 4 * bin, frames.Span);
    });

    public EegRecording Mark(EegRecording cleaned, VolumeEpochs epochs, StepLog log)
    {
        double TimeOf(int index) => raw.TimeOf((double)index * bin);
        int[] bad = [.. clipped.GroupBy(item => item.Channel, item => Math.Floor((TimeOf(item.Bin) - epochs.Start) / epochs.Period))
            .Where(volumes => volumes.Distinct().Count() > Math.Max(2, BadChannelShare * epochs.Count)).Select(volumes => volumes.Key).Order()];
        var bins = clipped.Where(item => !bad.Contains(item.Channel)).SelectMany(item => new[] { item.Bin - 1, item.Bin, item.Bin + 1 }).ToHashSet();
        BadInterval[] intervals = [.. Vectors.Runs(bins.Count == 0 ? 0 : bins.Max() + 1, bins.Contains).Select(run => new BadInterval(TimeOf(run.From), TimeOf(run.To), Reason))];
        if (bad.Length > 0)
        {
            log.Warn($"Clipped throughout the scan, and marked as bad: {string.Join(", ", raw.Channels.At(bad))}.");
        }

        if (intervals.Length > 0)
        {
            log.Warn(Invariant($"The amplifier clipped in {intervals.Length} stretches, {intervals.Sum(interval => interval.Duration):0.#} s in all. They are marked as bad."));
        }

        return cleaned with
        {
            BadIntervals = [.. cleaned.BadIntervals.Concat(intervals).OrderBy(interval => interval.Start)],
            BadChannels = [.. cleaned.BadChannels, .. bad.Select(channel => new BadChannel(raw.Channels[channel].Name, "clipped"))],
        };
    }
}
