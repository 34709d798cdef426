namespace Appear.Gradient;

/// <summary>
/// The tips of the artifact may touch the amplifier's limit for a sample or two in every slice. The amplifier's
/// low-pass makes the signal smooth over so short a time, so a polynomial through the samples on each side restores
/// them.
/// </summary>
internal sealed class FilledPeaks(SampleSource clipped, int[] channels)
    : SampleSource(clipped.ChannelCount, clipped.Length)
{
    /// <summary>A longer run at the limit cannot be restored.</summary>
    public const int MostSamples = 3;

    private const int SideSamples = 4;
    private const int Margin = MostSamples + SideSamples;

    private readonly float lowestLimit = channels
        .Select(clipped.Limits)
        .Min(limits => Math.Min(-limits?.Low ?? float.MaxValue, limits?.High ?? float.MaxValue));

    public override bool NeedsCheck => clipped.NeedsCheck;

    public override (float Low, float High)? Limits(int channel) => clipped.Limits(channel);

    public override void ReadUnchecked(int start, Span<float> frames)
    {
        clipped.ReadUnchecked(start, frames);
        if (Vectors.LargestMagnitude(frames) < lowestLimit)
        {
            return;
        }

        var count = frames.Length / ChannelCount;
        var from = Math.Max(0, start - Margin);
        var length = Math.Min(Length, start + count + Margin) - from;
        var wider = new float[length * ChannelCount];
        clipped.ReadUnchecked(from, wider);
        foreach (var channel in channels)
        {
            if (clipped.Limits(channel) is { } limits)
            {
                Fill(wider, length, channel, limits);
            }
        }

        wider.AsSpan((start - from) * ChannelCount, frames.Length).CopyTo(frames);
    }

    private void Fill(float[] frames, int length, int channel, (float Low, float High) limits)
    {
        float At(int t) => frames[(t * ChannelCount) + channel];
        bool IsClipped(int t) => At(t) <= limits.Low || At(t) >= limits.High;
        foreach (var (from, to) in Vectors.Runs(length, IsClipped))
        {
            if (to - from > MostSamples || from < SideSamples || to + SideSamples > length)
            {
                continue;
            }

            var around = Enumerable.Range(from - SideSamples, SideSamples).Concat(Enumerable.Range(to, SideSamples));
            int[] known = [.. around.Where(t => !IsClipped(t))];
            var curve = MathNet.Numerics.Interpolate.Polynomial(
                known.Select(t => (double)(t - from)),
                known.Select(t => (double)At(t))
            );
            for (var t = from; t < to; t++)
            {
                // The true value lay beyond the limit.
                var estimate = (float)curve.Interpolate(t - from);
                frames[(t * ChannelCount) + channel] =
                    At(t) > 0 ? Math.Max(At(t), estimate) : Math.Min(At(t), estimate);
            }
        }
    }
}
