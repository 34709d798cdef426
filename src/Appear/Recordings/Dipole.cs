namespace Appear.Recordings;

/// <summary>A current source in a uniform sphere of radius 1, on a line from the centre towards an electrode.</summary>
/// <param name="Radius">From 0 at the centre to 1 at the scalp. The skull makes the cortex look about 0.7 deep.</param>
internal sealed record Dipole(Position Direction, double Radius)
{
    public static Dipole Under(string electrode, double radius) => new(TenFive.PositionOf(electrode)!, radius);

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
