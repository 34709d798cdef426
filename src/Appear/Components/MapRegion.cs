using System.Runtime.CompilerServices;

namespace Appear.Components;

/// <summary>An 8-connected set of pixels on the published 101 × 101 map.</summary>
internal sealed class MapRegion(int[] pixels)
{
    private const int Size = ScalpMap.PublishedSize;
    private const double RimRadius = 0.8;

    /// <summary>Regions up to this share of the disc are specks.</summary>
    private const double SpeckShare = 0.001;

    private static readonly ScalpPoint[] Points = Array.ConvertAll(Vectors.Indices(Size * Size), pixel =>
        ScalpMap.PointOf(pixel, Size)
    );
    private static readonly bool[] InDisc = Array.ConvertAll(Points, ScalpMap.IsInDisc);
    private static readonly bool[] InRim = Array.ConvertAll(Points, point =>
        ScalpMap.IsInDisc(point) && point.Radius >= RimRadius
    );
    private static readonly int RimPixels = InRim.Count(inside => inside);

    public static MapRegion Disc { get; } = new(Vectors.Indices(Size * Size, pixel => InDisc[pixel]));

    public int[] Pixels => pixels;

    /// <summary>The share of the disc.</summary>
    public double Area => (double)pixels.Length / Disc.Pixels.Length;

    /// <summary>The share of the rim.</summary>
    public double Arc => (double)pixels.Count(pixel => InRim[pixel]) / RimPixels;

    public int ArcCount => Parts(pixel => InRim[pixel]).Count;

    public IEnumerable<ScalpPoint> Places => pixels.Select(pixel => Points[pixel]);

    public ScalpPoint Centre => new(Places.Average(point => point.X), Places.Average(point => point.Y));

    public MapRegion Where(Func<ScalpPoint, bool> holds) => new(Array.FindAll(pixels, pixel => holds(Points[pixel])));

    /// <summary>The length, in radii, of the border that it shares with the rest of the disc.</summary>
    public double InnerEdge()
    {
        var own = pixels.ToHashSet();
        bool IsOutside(int pixel) => (uint)pixel < InDisc.Length && InDisc[pixel] && !own.Contains(pixel);
        int[] steps = [-1, 1, -Size, Size];
        var sides = pixels.Sum(pixel => steps.Count(step => IsOutside(pixel + step)));

        // Pixel sides overstate a curve's length by 4/π on average.
        return sides * (2.0 / (Size - 1)) * Math.PI / 4;
    }

    /// <summary>The connected parts in which a test holds, largest first and without specks.</summary>
    [MethodImpl(Vectors.Hot)]
    public List<MapRegion> Parts(Func<int, bool> holds)
    {
        var open = new bool[Size * Size];
        foreach (var pixel in pixels)
        {
            open[pixel] = holds(pixel);
        }

        var parts = new List<MapRegion>();
        var queue = new int[pixels.Length];
        foreach (var seed in pixels)
        {
            var count = open[seed] ? 1 : 0;
            queue[0] = seed;
            open[seed] = false;
            for (var next = 0; next < count; next++)
            {
                var (row, column) = Math.DivRem(queue[next], Size);
                for (var y = Math.Max(0, row - 1); y <= Math.Min(Size - 1, row + 1); y++)
                {
                    for (var x = Math.Max(0, column - 1); x <= Math.Min(Size - 1, column + 1); x++)
                    {
                        if (open[(y * Size) + x])
                        {
                            open[(y * Size) + x] = false;
                            queue[count++] = (y * Size) + x;
                        }
                    }
                }
            }

            if (count > SpeckShare * Disc.Pixels.Length)
            {
                parts.Add(new(queue[..count]));
            }
        }

        return [.. parts.OrderByDescending(part => part.Pixels.Length)];
    }
}
