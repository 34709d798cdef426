namespace Appear.Gradient;

/// <summary>
/// A moving-mean template and the optimal basis set (Niazy et al. 2005), at the raw rate, a section at a time.
/// </summary>
internal sealed class PublishedGradient(EegRecording raw, VolumeEpochs epochs, int templateEpochs)
{
    private const int SectionEpochs = 60;
    private const int MostBasisComponents = 4;
    private const double BasisHighPassHertz = 70;

    /// <summary>A principal component is artifact if its eigenvalue is this many times the median one.</summary>
    private const double BasisEigenvalueRatio = 3;

    /// <summary>How many raw values are held at once.</summary>
    private const int SectionValues = 1 << 25;

    /// <summary>One more than the period, since unsynchronised volumes differ by a sample.</summary>
    private readonly int length = raw.SamplesIn(epochs.Period) + 1;

    /// <summary>
    /// Gives the corrected samples at the decimator's rate, from raw sample <paramref name="first"/> up to <paramref
    /// name="end"/>.
    /// </summary>
    public float[][] Subtract(Decimator decimator, int first, int end)
    {
        var output = Vectors.Zeros(raw.Channels.Count, (end - first + decimator.Factor - 1) / decimator.Factor);
        var sections = Math.Max(1, Numbers.Round((double)epochs.Count / SectionEpochs));
        int FirstEpoch(int section) => section * epochs.Count / sections;
        int Boundary(int section)
        {
            if (section == 0)
            {
                return 0;
            }

            if (section == sections)
            {
                return output[0].Length;
            }

            return Math.Clamp((Onset(FirstEpoch(section)) - first) / decimator.Factor, 0, output[0].Length);
        }
        for (var section = 0; section < sections; section++)
        {
            // The decimator reads a little of the neighbouring epochs, so they are corrected too.
            var ownFrom = Math.Max(0, FirstEpoch(section) - 1);
            int[] own = [.. Enumerable.Range(0, epochs.Count).Take(ownFrom..(FirstEpoch(section + 1) + 1))];
            var from = first + (Boundary(section) * decimator.Factor);
            var to = Math.Min(end, first + (Boundary(section + 1) * decimator.Factor));
            if (to <= from)
            {
                continue;
            }

            var templatesFrom = Math.Min(Onset(own[0]), Onset(Window(own[0])[0]));
            var templatesTo = Math.Max(Onset(own[^1]), Onset(Window(own[^1])[^1])) + length;
            var origin = Math.Max(0, Math.Min(from - decimator.Reach, templatesFrom));
            var count = Math.Min(raw.SampleCount, Math.Max(to + decimator.Reach, templatesTo)) - origin;
            foreach (var channels in Vectors.Indices(raw.Channels.Count).Chunk(Math.Max(1, SectionValues / count)))
            {
                var isAll = channels.Length == raw.Channels.Count;
                var rows = raw.Samples.Part(origin, count, isAll ? null : channels).Rows();
                Work.For(rows.Length, row => Correct(rows[row], origin, own, raw.Channels[channels[row]]));
                var decimated = decimator.Run(new MemorySamples(rows), from - origin, to - origin);
                foreach (var (channel, row) in channels.Zip(decimated))
                {
                    row.CopyTo(output[channel], Boundary(section));
                }
            }
        }

        return output;
    }

    private static void SubtractBasis(float[][] residuals, ZeroPhaseFilter highPass)
    {
        var high = highPass.Apply(residuals);
        var (values, vectors) = Algebra.Eigen(Algebra.Products(high));
        var limit = BasisEigenvalueRatio * Math.Abs(Stats.Median(values));
        var count = Math.Min(MostBasisComponents, values.Count(value => value > limit));
        if (count > 0)
        {
            var scores = vectors.Columns(Vectors.Indices(count));
            Algebra.AddMixed(residuals, -scores, Algebra.Mix(scores.Transpose(), high));
        }
    }

    private int Onset(int epoch) => raw.IndexOf(epochs.Onsets[epoch]);

    /// <summary>
    /// The whole epochs around one, itself among them. At the ends of the scan the window stops moving.
    /// </summary>
    private int[] Window(int epoch)
    {
        var size = Math.Min(templateEpochs, epochs.Whole.Length);
        var from = Math.Clamp(epoch - epochs.Whole[0] - (size / 2), 0, epochs.Whole.Length - size);
        return epochs.Whole[from..(from + size)];
    }

    private void Correct(float[] row, int origin, int[] own, Channel channel)
    {
        if (!channel.IsElectrode)
        {
            return;
        }

        var residuals = Vectors.Zeros(own.Length, length);
        var spans = Array.ConvertAll(own, epoch =>
            epochs.Samples(epoch, raw.TimeOf(origin), raw.SampleRate, row.Length)
        );

        // The part of an epoch in which the scanner ran.
        Span<float> Artifact(float[] epoch, int i)
        {
            var from = Math.Clamp(spans[i].From + origin - Onset(own[i]), 0, length);
            var to = Math.Clamp(spans[i].To + origin - Onset(own[i]), 0, length);
            return epoch.AsSpan(from..to);
        }

        var template = new float[length];
        var sum = new float[length];
        int[] held = [];
        foreach (var (i, epoch) in own.Index())
        {
            Work.ThrowIfCancelled();
            var window = Window(epoch);
            foreach (var entering in window.Except(held))
            {
                Epochs.Take(sum, row, Onset(entering) - origin);
            }

            foreach (var leaving in held.Except(window))
            {
                Epochs.Take(sum, row, Onset(leaving) - origin, -1);
            }

            held = window;
            sum.CopyTo(template, 0);

            // The artifact has no offset of its own, and the channel's must not be fitted or subtracted.
            Vectors.Scale(template, 1.0 / window.Length, -Stats.Mean(sum.AsSpan(1)) / window.Length);
            Epochs.Take(residuals[i], row, Onset(epoch) - origin);
            Span<float> model = Artifact(template, i);
            Span<float> data = Artifact(residuals[i], i);
            var covariance = model.IsEmpty
                ? 0
                : Vectors.Dot(model, data) - (model.Length * Stats.Mean(model) * Stats.Mean(data));
            var isFitted = channel.Kind != ChannelKind.Ecg && epochs.Whole.Contains(epoch);
            Vectors.AddScaled(data, model, isFitted ? -Stats.Ratio(covariance, Vectors.Energy(model)) : -1);
        }

        float[][] whole = [.. residuals.Where((_, i) => epochs.Whole.Contains(own[i]))];
        if (channel.Kind != ChannelKind.Ecg && whole.Length > 0 && raw.SampleRate > 2 * BasisHighPassHertz)
        {
            var highPass = new ZeroPhaseFilter(raw.SampleRate).Pass(BasisHighPassHertz, double.PositiveInfinity);
            SubtractBasis(whole, highPass);
        }

        for (var i = 0; i < own.Length; i++)
        {
            Artifact(residuals[i], i).CopyTo(row.AsSpan(spans[i].From));
        }
    }
}
