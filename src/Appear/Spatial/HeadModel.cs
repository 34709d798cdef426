namespace Appear.Spatial;

/// <summary>
/// What a brain's maps look like: the covariance over the channels of independent dipoles all through a sphere, with
/// some noise of each electrode's own. A channel without a position is taken to share nothing with the others.
/// </summary>
internal sealed class HeadModel
{
    private static readonly double[] Radii = [0.45, 0.6, 0.75];

    /// <summary>The electrodes' own noise has one of these shares of the dipoles' power.</summary>
    private static readonly double[] NoiseShares = [0.001, 0.003, 0.01, 0.03, 0.1];

    /// <summary>Each stage of a run asks for the same one.</summary>
    private static HeadModel? latest;

    private readonly Matrix dipoles;

    /// <summary>The dipoles' principal maps as rows, from the smoothest to the finest.</summary>
    private readonly Matrix axes;

    private readonly Position?[] sites;

    private HeadModel(Position?[] sites)
    {
        this.sites = sites;
        var placed = Vectors.Indices(sites.Length, channel => sites[channel] is not null);
        dipoles = Algebra.Identity(sites.Length);
        if (placed.Length >= Position.LeastForMap)
        {
            double[][] maps = [.. DipoleGrid.LeadField(sites.At(placed)!, Radii)];
            var byChannel = Work.Map(placed.Length, row => Array.ConvertAll(maps, map => (float)map[row]));
            var covariance = Algebra.Products(byChannel).Through(Algebra.Centring(placed.Length));
            var meanPower = covariance.Trace() / placed.Length;
            foreach (var (row, column, value) in covariance.EnumerateIndexed())
            {
                dipoles[placed[row], placed[column]] = Stats.Ratio(value, meanPower);
            }
        }

        axes = Algebra.Eigen(dipoles).Vectors.Transpose();
    }

    public static HeadModel Of(Position?[] sites) =>
        latest is { } known && known.sites.SequenceEqual(sites) ? known : latest = new(sites);

    /// <summary>For dipoles of unit power on the mean channel. The reference adds one signal to every channel.</summary>
    public Matrix Covariance(double noiseShare) => dipoles + (noiseShare * Algebra.Identity(dipoles.RowCount)) + 1;

    /// <summary>
    /// The brain's covariance in one band. Its size and its noise are fitted to the data outside an artifact's maps, by
    /// medians, so that a few strong sources do not count.
    /// </summary>
    public Matrix BrainIn(Matrix covariance, Matrix artifactMaps)
    {
        var count = dipoles.RowCount;
        var unseen = Algebra.Basis(artifactMaps.Append(Algebra.Build(count, 1, (_, _) => 1)));
        var outside = axes - Algebra.Product(Algebra.Product(axes, unseen), unseen.Transpose());
        double[] PowersOf(Matrix sources) =>
            Algebra.Product(outside, sources).PointwiseMultiply(outside).RowSums().ToArray();
        var measured = PowersOf(covariance);
        var ofDipoles = PowersOf(dipoles);
        var ofNoise = PowersOf(Algebra.Identity(count));
        var seen = Vectors.Indices(count, axis => ofNoise[axis] > Algebra.RankTolerance && measured[axis] > 0);

        Fit FitWith(double noise)
        {
            var logs = Array.ConvertAll(seen, i => Math.Log(measured[i] / (ofDipoles[i] + (noise * ofNoise[i]))));
            var median = Stats.Median(logs.DefaultIfEmpty());
            return new(Math.Exp(median), noise, logs.Sum(log => Math.Abs(log - median)));
        }

        var best = NoiseShares.Select(FitWith).MinBy(fit => fit.Misfit)!;

        // Rounded to single precision, because the last bit of a logarithm depends on the platform.
        return (float)best.Power * Covariance(best.NoiseShare);
    }

    private sealed record Fit(double Power, double NoiseShare, double Misfit);
}
