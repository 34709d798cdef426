namespace Appear.Spatial;

/// <summary>The frames of a run from which a remover is learned. A long run gives evenly spread stretches.</summary>
internal sealed class FrameSample
{
    private const int MostStretches = 16;
    private const int StretchFrames = 128;

    /// <summary>Fewer frames than this, about ten seconds, show no covariance.</summary>
    private const int LeastFrames = 40;

    /// <summary>No frame counts for more than this many times the median one, so that rare events teach nothing.</summary>
    private const double OutlierRatio = 2;

    private FrameSample(FrameBands frames, BandTerms[] bands)
    {
        Frames = frames;
        Bands = bands;
        Covariances = Array.ConvertAll(bands, band => band.Covariance());
    }

    public FrameBands Frames { get; }

    public BandTerms[] Bands { get; }

    public Matrix[] Covariances { get; }

    /// <summary>Null where there is too little to learn from.</summary>
    /// <param name="usable">For each sample 1, or 0 where nothing is to be learned.</param>
    /// <param name="watched">Filters (rows) in whose signals a frame may be an outlier; by default all.</param>
    public static FrameSample? Of(FrameBands frames, float[][] rows, float[] usable, Matrix? watched = null)
    {
        bool IsUsable(int frame) => frame > 0 && !usable.AsSpan((frame - 1) * frames.Hop, 2 * frames.Hop).Contains(0);
        var stretches = Vectors.Indices(usable.Length / frames.Hop, IsUsable).Chunk(StretchFrames).ToArray();
        var count = Math.Min(MostStretches, stretches.Length);
        int[] chosen = [.. Vectors.Indices(count).SelectMany(i => stretches[i * stretches.Length / count])];
        if (chosen.Length < LeastFrames || frames.Count == 0)
        {
            return null;
        }

        var bands = frames.Analyse(rows, chosen);
        var powers = Vectors.Sum(bands.Select(band => (watched is null ? band : band.Mixed(watched)).Power()));
        var limit = OutlierRatio * Stats.Median(powers.ToDoubles());
        if (limit == 0)
        {
            return null;
        }

        var shares = Array.ConvertAll(powers, power => limit / Math.Max(limit, power));
        var meanShare = shares.Average();
        var weights = Array.ConvertAll(shares, share => (float)Math.Sqrt(share / meanShare));
        Work.For(rows.Length, row => Array.ForEach(bands, band => band.Multiply(row, weights)));
        return new(frames, bands);
    }
}
