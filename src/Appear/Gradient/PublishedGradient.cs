namespace Appear.Gradient;

/// <summary>A moving-mean template and the optimal basis set (Niazy et al. 2005), at the raw rate, a section at a time.</summary>
internal sealed class PublishedGradient(EegRecording raw, VolumeEpochs epochs, int templateEpochs)
{
    private const int SectionEpochs = 60, MostBasisComponents = 4;
    private const double BasisHighPassHertz = 70;

    /// <summary>A principal component is artifact if its eigenvalue is this many times the median one.</summary>
    private const double BasisEigenvalueRatio = 3;

    /// <summary>How many raw values are held at once.</summary>
    private const int SectionValues = 1 << 25;

    /// <summary>One more than the period, since unsynchronised volumes differ by a sample.</summary>
    private readonly int length = raw.SamplesIn(epochs.Period) + 1;

    /// <summary>Gives the corrected samples at the decimator's rate, from raw sample <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public float[][] Subtract(Decimator decimator, int first, int end)
    {
        var output = Vectors.Zeros(raw.Channels.Count, (end - first + decimator.Factor - 1) / decimator.Factor);
        var sections = Math.Max(1, Numbers.Round((double)epochs.Count / SectionEpochs));
        int Boundary(int section) => section == 0 ? 0 : section == sections ? output[0].Length
            : Math.Clamp((Onset(section * epochs.Count / sections) - first) / decimator.Factor, 0, output[0].Length);
        for (var section = 0; section < sections; section++)
        {
            // The decimator reads a little of the neighbouring epochs, so they are corrected too.
            int[] own = [.. Enumerable.Range(0, epochs.Count).Take(Math.Max(0, (section * epochs.Count / sections) - 1)..(((section + 1) * epochs.Count / sections) + 1))];
            int from = first + (Boundary(section) * decimator.Factor), to = Math.Min(end, first + (Boundary(section + 1) * decimator.Factor));
            var origin = Math.Max(0, Math.Min(from - decimator.Reach, Math.Min(Onset(own[0]), Onset(Window(own[0])[0]))));
            var count = Math.Min(raw.SampleCount, Math.Max(to + decimator.Reach, Math.Max(Onset(own[^1]), Onset(Window(own[^1])[^1])) + length)) - origin;
            foreach (var channels in Vectors.Indices(to > from ? raw.Channels.Count : 0).Chunk(Math.Max(1, SectionValues / count)))
            {
                var rows = raw.Samples.Part(origin, count, channels.Length == raw.Channels.Count ? null : channels).Rows();
                Work.For(rows.Length, row => Correct(rows[row], origin, own, raw.Channels[channels[row]]));
                foreach (var (channel, row) in channels.Zip(decimator.Run(new MemorySamples(rows), from - origin, to - origin)))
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
        var count = Math.Min(MostBasisComponents, values.Count(value => value > BasisEigenvalueRatio * Math.Abs(Stats.Median(values))));
        if (count > 0)
        {
            var scores = vectors.Columns(Vectors.Indices(count));
            Algebra.AddMixed(residuals, -scores, Algebra.Mix(scores.Transpose(), high));
        }
    }

    private int Onset(int epoch) => raw.IndexOf(epochs.Onsets[epoch]);

    /// <summary>The whole epochs around one, itself among them. At the ends of the scan the window stops moving.</summary>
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
        var spans = Array.ConvertAll(own, epoch => epochs.Samples(epoch, raw.TimeOf(origin), raw.SampleRate, row.Length));
        Span<float> Artifact(float[] epoch, int i) => epoch.AsSpan()[Math.Clamp(spans[i].From + origin - Onset(own[i]), 0, length)..Math.Clamp(spans[i].To + origin - Onset(own[i]), 0, length)];
        var template = new float[length];
        var sum = new float[length];
        int[] held = [];
        foreach (var (i, epoch) in own.Index())
        {
            Work.ThrowIfCancelled();
            var window = Window(epoch);
            foreach (var (other, sign) in window.Except(held).Select(other => (other, 1)).Concat(held.Except(window).Select(other => (other, -1))))
            {
                Epochs.Take(sum, row, Onset(other) - origin, sign);
            }

            held = window;
            sum.CopyTo(template, 0);

            // The artifact has no offset of its own, and the channel's must not be fitted or subtracted.
            Vectors.Scale(template, 1.0 / window.Length, -Stats.Mean(sum.AsSpan(1)) / window.Length);
            Epochs.Take(residuals[i], row, Onset(epoch) - origin);
            Span<float> model = Artifact(template, i), data = Artifact(residuals[i], i);
            var covariance = model.IsEmpty ? 0 : Vectors.Dot(model, data) - (model.Length * Stats.Mean(model) * Stats.Mean(data));
            var isFitted = channel.Kind != ChannelKind.Ecg && epochs.Whole.Contains(epoch);
            Vectors.AddScaled(data, model, isFitted ? -Stats.Ratio(covariance, Vectors.Energy(model)) : -1);
        }

        float[][] whole = [.. residuals.Where((_, i) => epochs.Whole.Contains(own[i]))];
        if (channel.Kind != ChannelKind.Ecg && whole.Length > 0 && raw.SampleRate > 2 * BasisHighPassHertz)
        {
            SubtractBasis(whole, new ZeroPhaseFilter(raw.SampleRate).Pass(BasisHighPassHertz, double.PositiveInfinity));
        }

        for (var i = 0; i < own.Length; i++)
        {
            Artifact(residuals[i], i).CopyTo(row.AsSpan(spans[i].From));
        }
    }
}
