namespace Appear.Bcg;

/// <summary>
/// Average artifact subtraction (Allen et al. 1998) and the optimal basis set (Niazy et al. 2005), channel by channel.
/// </summary>
internal static class PublishedBcg
{
    /// <summary>
    /// An epoch starts this share of a period before the BCG's peak, and runs to the next, for at most the second
    /// share.
    /// </summary>
    private const double BeforeShare = 0.35;
    private const double LongestShare = 1.25;

    public static float[][] SubtractAverage(float[][] rows, CardiacCycle cycle, int beats) =>
        Subtract(rows, cycle, epochs => beat => Mean(epochs[CardiacCycle.Window(beat, beats, epochs.Length)]));

    public static float[][] SubtractBasis(float[][] rows, CardiacCycle cycle, int components) =>
        Subtract(rows, cycle, epochs => BasisFit(epochs, components));

    private static float[] Mean(float[][] epochs)
    {
        var mean = new float[epochs[0].Length];
        foreach (var epoch in epochs)
        {
            Vectors.AddScaled(mean, epoch, 1.0 / epochs.Length);
        }

        return mean;
    }

    /// <summary>Fits the mean beat and the first principal components of the beats to each one.</summary>
    private static Func<int, float[]> BasisFit(float[][] epochs, int components)
    {
        var mean = Mean(epochs);
        float[] DeviationsAt(int lag) => Array.ConvertAll(epochs, epoch => epoch[lag] - mean[lag]);
        var covariance = Algebra.Products(Array.ConvertAll(Vectors.Indices(mean.Length), DeviationsAt));
        var principal = Algebra.Eigen(covariance).Vectors.ToColumnArrays().Take(components);
        var basis = Algebra.Orthonormal(principal.Prepend(mean.ToDoubles())).ConvertAll(vector => vector.ToSingles());
        return beat =>
        {
            var fit = new float[mean.Length];
            foreach (var vector in basis)
            {
                Vectors.AddScaled(fit, vector, Vectors.Dot(vector, epochs[beat]));
            }

            return fit;
        };
    }

    /// <summary>Samples that no beat reaches, as where one was missed, stay as they are.</summary>
    /// <param name="model">Given a channel's epochs, gives the artifact of any one of them.</param>
    private static float[][] Subtract(float[][] rows, CardiacCycle cycle, Func<float[][], Func<int, float[]>> model)
    {
        var before = (int)(BeforeShare * cycle.Period);
        var starts = Array.ConvertAll(cycle.Centres, centre => Numbers.Round(centre) - before);
        var length = (int)(LongestShare * cycle.Period) + 1;
        float[] Epoch(float[] row, int start)
        {
            var epoch = Vectors.Table(length, lag => row[Vectors.Mirror(start + lag, row.Length)]).ToSingles();
            Vectors.Scale(epoch, 1, -Stats.Mean(epoch.AsSpan(0, Math.Max(1, (int)cycle.Period))));
            return epoch;
        }

        float[] Cleaned(int channel)
        {
            var artifact = model(Array.ConvertAll(starts, start => Epoch(rows[channel], start)));
            float[] cleaned = [.. rows[channel]];
            for (var beat = 0; beat < starts.Length; beat++)
            {
                var untilNext = beat + 1 < starts.Length ? starts[beat + 1] - starts[beat] : length;
                Epochs.Put(cleaned, artifact(beat).AsSpan(0, Math.Min(length, untilNext)), starts[beat], -1);
            }

            return cleaned;
        }

        return Work.Map(rows.Length, Cleaned);
    }
}
