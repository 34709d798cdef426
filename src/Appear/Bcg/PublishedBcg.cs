namespace Appear.Bcg;

/// <summary>Average artifact subtraction (Allen et al. 1998) and the optimal basis set (Niazy et al. 2005), channel by channel.</summary>
internal static class PublishedBcg
{
    /// <summary>An epoch starts this share of a period before the BCG's peak, and runs to the next, for at most the second share.</summary>
    private const double BeforeShare = 0.35, LongestShare = 1.25;

    public static float[][] SubtractAverage(float[][] rows, CardiacCycle cycle, int beats) => Subtract(rows, cycle, epochs => beat =>
    {
        var window = epochs[CardiacCycle.Window(beat, beats, epochs.Length)];
        var template = new float[epochs[0].Length];
        Array.ForEach(window, epoch => Vectors.AddScaled(template, epoch, 1.0 / window.Length));
        return template;
    });

    /// <summary>Fits the mean beat and the first principal components of the beats to each one.</summary>
    public static float[][] SubtractBasis(float[][] rows, CardiacCycle cycle, int components) => Subtract(rows, cycle, epochs =>
    {
        var mean = new float[epochs[0].Length];
        Array.ForEach(epochs, epoch => Vectors.AddScaled(mean, epoch, 1.0 / epochs.Length));
        var byLag = Array.ConvertAll(Vectors.Indices(mean.Length), lag => Array.ConvertAll(epochs, epoch => epoch[lag] - mean[lag]));
        var principal = Algebra.Eigen(Algebra.Products(byLag)).Vectors.EnumerateColumns().Take(components).Select(column => column.ToArray());
        var basis = Algebra.Orthonormal(principal.Prepend(mean.ToDoubles())).ConvertAll(vector => vector.ToSingles());
        return beat =>
        {
            var fit = new float[mean.Length];
            basis.ForEach(vector => Vectors.AddScaled(fit, vector, Vectors.Dot(vector, epochs[beat])));
            return fit;
        };
    });

    /// <summary>Samples that no beat reaches, as where one was missed, stay as they are.</summary>
    /// <param name="model">Given a channel's epochs, gives the artifact of any one of them.</param>
    private static float[][] Subtract(float[][] rows, CardiacCycle cycle, Func<float[][], Func<int, float[]>> model)
    {
        var starts = Array.ConvertAll(cycle.Centres, centre => Numbers.Round(centre) - (int)(BeforeShare * cycle.Period));
        var length = (int)(LongestShare * cycle.Period) + 1;
        return Work.Map(rows.Length, channel =>
        {
            var epochs = Array.ConvertAll(starts, start =>
            {
                var epoch = Vectors.Table(length, lag => rows[channel][Vectors.Mirror(start + lag, rows[channel].Length)]).ToSingles();
                Vectors.Scale(epoch, 1, -Stats.Mean(epoch.AsSpan(0, Math.Max(1, (int)cycle.Period))));
                return epoch;
            });
            var artifact = model(epochs);
            float[] cleaned = [.. rows[channel]];
            for (var beat = 0; beat < starts.Length; beat++)
            {
                Epochs.Put(cleaned, artifact(beat).AsSpan(0, beat + 1 < starts.Length ? Math.Min(length, starts[beat + 1] - starts[beat]) : length), starts[beat], -1);
            }

            return cleaned;
        });
    }
}
