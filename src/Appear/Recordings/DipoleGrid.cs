namespace Appear.Recordings;

/// <summary>The maps that single sources in the brain can give at some electrodes, each about its mean.</summary>
internal sealed class DipoleGrid
{
    private const int Directions = 60;
    private const double GoldenDegrees = 137.508;
    private const double LowestHeight = -0.4;

    private static readonly double[] Radii = [0.25, 0.45, 0.6, 0.75];
    private static readonly Position[] Moments = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];

    /// <summary>For each place, orthonormal maps that span every moment.</summary>
    private readonly float[][][] bases;

    public DipoleGrid(Position[] sites)
    {
        bases = [.. LeadField(sites, Radii).Chunk(Moments.Length).Select(maps => Orthonormal(maps.Select(Centred)))];
    }

    /// <summary>The maps of three unit moments at each place, on shells of the given radii.</summary>
    public static IEnumerable<double[]> LeadField(Position[] sites, double[] radii)
    {
        static Position Spiral(int i)
        {
            var height = Stats.Between(1, LowestHeight, (i + 0.5) / Directions);
            return Position.FromAngles(double.RadiansToDegrees(Math.Acos(height)), i * GoldenDegrees);
        }

        foreach (var radius in radii)
        {
            foreach (var direction in Vectors.Indices(Directions))
            {
                var dipole = new Dipole(Spiral(direction), radius);
                foreach (var moment in Moments)
                {
                    yield return Array.ConvertAll(sites, site => dipole.Potential(site, moment));
                }
            }
        }
    }

    /// <summary>The share of the power of some maps, together, that the best place explains.</summary>
    public double ShareOfOne(double[][] maps)
    {
        var centred = Array.ConvertAll(maps, Centred);
        return Stats.Ratio(
            bases.Max(basis => centred.Sum(map => Explained(basis, map))),
            centred.Sum(map => Vectors.Energy(map))
        );
    }

    /// <summary>The same for one map and two places, each chosen in turn as the best partner of the other.</summary>
    public double ShareOfTwo(double[] map)
    {
        const int Turns = 3;
        var centred = Centred(map);
        var place = bases.MaxBy(basis => Explained(basis, centred))!;
        double explained = 0;
        for (var turn = 0; turn < Turns; turn++)
        {
            var partner = place;
            var withPartner = Array.ConvertAll(bases, basis => Explained(Orthonormal([.. partner, .. basis]), centred));
            explained = withPartner.Max();
            place = bases[Array.IndexOf(withPartner, explained)];
        }

        return Stats.Ratio(explained, Vectors.Energy(centred));
    }

    private static double Explained(float[][] basis, float[] map) =>
        basis.Sum(vector => Math.Pow(Vectors.Dot(vector, map), 2));

    private static float[] Centred(double[] map)
    {
        var centred = map.ToSingles();
        Vectors.Scale(centred, 1, -map.Average());
        return centred;
    }

    /// <summary>In single precision, since a fit needs hundreds of these.</summary>
    private static float[][] Orthonormal(IEnumerable<float[]> maps)
    {
        const double Dependent = 1e-6;
        var basis = new List<float[]>();
        foreach (var map in maps)
        {
            float[] rest = [.. map];
            foreach (var earlier in basis)
            {
                Vectors.AddScaled(rest, earlier, -Vectors.Dot(earlier, rest));
            }

            if (Vectors.Energy(rest) > Dependent * Vectors.Energy(map))
            {
                Vectors.Scale(rest, 1 / Math.Sqrt(Vectors.Energy(rest)));
                basis.Add(rest);
            }
        }

        return [.. basis];
    }
}
