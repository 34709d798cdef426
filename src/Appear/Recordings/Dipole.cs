namespace Appear.Recordings;

/// <summary>A current source in a uniform sphere of radius 1, on a line from the centre towards an electrode.</summary>
/// <param name="Radius">From 0 at the centre to 1 at the scalp. The skull makes the cortex look about 0.7 deep.</param>
internal sealed record Dipole(Position Direction, double Radius)
{
    public static Dipole Under(string electrode, double radius) => new(TenFive.PositionOf(electrode)!, radius);

    /// <summary>Places spread evenly through the upper head.</summary>
    public static IEnumerable<Dipole> Grid()
    {
        const int Directions = 60;
        const double GoldenDegrees = 137.508;
        const double LowestHeight = -0.4;
        double[] radii = [0.25, 0.45, 0.6, 0.75];
        Position Spiral(int i) =>
            Position.FromAngles(
                double.RadiansToDegrees(Math.Acos(double.Lerp(1, LowestHeight, (i + 0.5) / Directions))),
                i * GoldenDegrees
            );
        return radii.SelectMany(radius => Enumerable.Range(0, Directions).Select(i => new Dipole(Spiral(i), radius)));
    }

    /// <summary>Orthonormal columns that span the maps of every moment, each about its mean.</summary>
    public Matrix Basis(Position[] sites)
    {
        double[] Centred(Position moment)
        {
            var map = Array.ConvertAll(sites, site => Potential(site, moment));
            var mean = map.Average();
            return Array.ConvertAll(map, value => value - mean);
        }

        return Algebra.FromColumns(
            Algebra.Orthonormal([Centred(new(1, 0, 0)), Centred(new(0, 1, 0)), Centred(new(0, 0, 1))])
        );
    }

    /// <summary>
    /// The potential at a site r of a moment m at the source s, with d = r − s (Frank 1952):
    /// m · (2d / |d|³ + (r + d / |d|) / (|d| + r · d)).
    /// </summary>
    public double Potential(Position site, Position moment)
    {
        var offset = new Position(
            site.X - (Radius * Direction.X),
            site.Y - (Radius * Direction.Y),
            site.Z - (Radius * Direction.Z)
        );
        var distance = Math.Sqrt(offset.Dot(offset));
        var direct = 2 * moment.Dot(offset) / Math.Pow(distance, 3);
        var boundary = (moment.Dot(site) + (moment.Dot(offset) / distance)) / (distance + site.Dot(offset));
        return direct + boundary;
    }

    /// <summary>The map of a moment that points outwards, as on the crown of a gyrus, with a peak of 1.</summary>
    public double[] RadialMap(IEnumerable<Position> sites) =>
        [.. sites.Select(site => Potential(site, Direction) / Potential(Direction, Direction))];
}
