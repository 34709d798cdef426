using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>The published tests of a component's scalp map (Wong et al. 2016). Areas are shares of the disc, arcs of its rim.</summary>
internal sealed class MapCriteria(ScalpMap map)
{
    private const double Primary = 0.3, Secondary = 0.1, Core = 2.0 / 3;

    /// <summary>Up to this many regions this small are ignored.</summary>
    private const int MinorRegions = 2;
    private const double MinorArea = 0.025, MinorNeutralArea = 0.04;

    private const double BcgLargerArea = 0.25;

    /// <summary>The line between two poles passes the middle within this for a rotation, and beyond it for the eyes.</summary>
    private const double AxisOffset = 0.3;

    private const double MotionLargerArea = 0.10, MotionLargerArc = 0.25, MotionSmallerArea = 0.05, MotionSmallerArc = 0.08, MotionSecondaryArea = 0.10, MotionSecondaryArc = 0.12;
    private const double BlinkLeastArc = 0.18, BlinkMostArc = 0.44, BlinkCoreArc = 0.45, BlinkCoreArea = 0.25, BlinkDegreesAboveEars = 10, BlinkEdgeChords = 1.75;

    /// <summary>The source says only that a blink's area is near that of the segment under its arc; this factor is ours.</summary>
    private const double BlinkSegmentFactor = 2.5;

    private const double MostTiltDegrees = 35;
    private const double SaccadeRadius = 0.9, SaccadeDegrees = 35, SaccadeSmallerArc = 0.30, SaccadeLargerArc = 0.40, SaccadeArea = 0.40, SaccadeAreaFactor = 3, SaccadeNeutralArea = 0.45;

    /// <summary>The occipital template is everything within this many radii of O1, Oz or O2.</summary>
    private const double OccipitalRadius = 0.15, OccipitalUnipolar = 0.4, OccipitalBipolar = 0.91;

    private static readonly ScalpPoint[] OccipitalSites = Array.ConvertAll(["O1", "Oz", "O2"], name => ScalpPoint.Of(TenFive.PositionOf(name)!));
    private static readonly MapRegion Occipital = MapRegion.Disc.Where(point => OccipitalSites.Any(site => site.DistanceTo(point) <= OccipitalRadius));
    private readonly Dictionary<(int, double), List<MapRegion>> regions = [];

    /// <summary>The polarity with the larger primary area.</summary>
    private int Larger => Regions(1, Primary).Sum(region => region.Area) >= Regions(-1, Primary).Sum(region => region.Area) ? 1 : -1;

    public Verdict Bcg() => Verdict.AllOf(
        AtMost("neutral regions", Major(MapRegion.Disc.Parts(pixel => Math.Abs(map.Pixels[pixel]) <= Secondary), MinorNeutralArea).Count, 1),
        Verdict.AnyOf(OneRegionAndArc("larger primary", Regions(Larger, Primary)), OneRegionAndArc("larger secondary", Regions(Larger, Secondary))),
        Over("area of the larger secondary region", Regions(Larger, Secondary).FirstOrDefault()?.Area ?? 0, BcgLargerArea),
        OneRegionAndArc("smaller primary", Regions(-Larger, Primary)));

    public Verdict Motion() => Bcg().And(() =>
    {
        MapRegion larger = Regions(Larger, Primary)[0], smaller = Regions(-Larger, Primary)[0], wider = Regions(-Larger, Secondary)[0];
        return Verdict.AllOf(
            AtMost("distance of the poles' axis from the middle", Offset(larger.Centre, smaller.Centre), AxisOffset),
            Covers("larger region", larger, MotionLargerArea, MotionLargerArc),
            Verdict.AnyOf(Covers("smaller region", smaller, MotionSmallerArea, MotionSmallerArc), Covers("smaller secondary region", wider, MotionSecondaryArea, MotionSecondaryArc)));
    });

    public Verdict Blink()
    {
        var atNose = map.Pixels[map.PixelAt(ScalpPoint.Nose)];
        Verdict strong = Over("strength at the nose", Math.Abs(atNose), Core);
        if (!strong.Holds || RegionAt(ScalpPoint.Nose) is not { } patch)
        {
            return strong with { Holds = false };
        }

        var cores = patch.Parts(pixel => Math.Sign(atNose) * map.Pixels[pixel] > Core);
        var angle = 2 * Math.PI * patch.Arc;
        var segments = patch.Area / ((angle - Math.Sin(angle)) / (2 * Math.PI));
        return Verdict.AllOf(strong, Exactly("frontal arcs", patch.ArcCount, 1), AtLeast("frontal arc", patch.Arc, BlinkLeastArc), AtMost("frontal arc", patch.Arc, BlinkMostArc), Exactly("cores", cores.Count, 1))
            .And(() => Verdict.AllOf(
                AtLeast("core's share of the arc", cores[0].Arc / patch.Arc, BlinkCoreArc),
                AtLeast("core's share of the area", cores[0].Area / patch.Area, BlinkCoreArea),
                Over("core's degrees above the ears", cores[0].Places.Min(point => double.RadiansToDegrees(Math.Atan2(point.Y, Math.Abs(point.X)))), BlinkDegreesAboveEars),
                AtMost("degrees off the midline", double.RadiansToDegrees(Math.Atan2(Math.Abs(patch.Centre.X), patch.Centre.Y)), MostTiltDegrees),
                AtMost("factor between area and segment", Math.Max(segments, 1 / segments), BlinkSegmentFactor),
                Under("inner edge in chords", patch.InnerEdge() / (2 * Math.Sin(angle / 2)), BlinkEdgeChords)));
    }

    public Verdict Saccade()
    {
        ScalpPoint left = ScalpPoint.At(SaccadeRadius, -SaccadeDegrees), right = ScalpPoint.At(SaccadeRadius, SaccadeDegrees);
        double atLeft = map.Pixels[map.PixelAt(left)], atRight = map.Pixels[map.PixelAt(right)];
        Verdict opposite = Over("opposite strength beside the eyes", atLeft * atRight < 0 ? Math.Min(Math.Abs(atLeft), Math.Abs(atRight)) : 0, Primary);
        return !opposite.Holds || (RegionAt(left), RegionAt(right)) is not ({ } a, { } b) ? opposite with { Holds = false } : Verdict.AllOf(
            opposite,
            Over("distance of the poles' axis from the middle", Offset(a.Centre, b.Centre), AxisOffset),
            Under("tilt of the axis in degrees", double.RadiansToDegrees(Math.Atan2(Math.Abs(a.Centre.Y - b.Centre.Y), Math.Abs(a.Centre.X - b.Centre.X))), MostTiltDegrees),
            Under("smaller arc", Math.Min(a.Arc, b.Arc), SaccadeSmallerArc),
            Under("larger arc", Math.Max(a.Arc, b.Arc), SaccadeLargerArc),
            Under("larger area", Math.Max(a.Area, b.Area), SaccadeArea),
            Under("factor between the areas", Math.Max(a.Area / b.Area, b.Area / a.Area), SaccadeAreaFactor),
            Over("neutral area", MapRegion.Disc.Pixels.Count(pixel => Math.Abs(map.Pixels[pixel]) <= Primary) / (double)MapRegion.Disc.Pixels.Length, SaccadeNeutralArea));
    }

    public Verdict CoversOcciput() => Over(
        "overlap with the occipital template",
        Occipital.Pixels.Count(pixel => Math.Abs(map.Pixels[pixel]) > Primary) / (double)Occipital.Pixels.Length,
        Regions(-Larger, Primary).Count > 0 ? OccipitalBipolar : OccipitalUnipolar);

    private static List<MapRegion> Major(List<MapRegion> largestFirst, double minorArea) =>
        largestFirst[..^Math.Min(MinorRegions, largestFirst.Count(region => region.Area <= minorArea))];

    private static Verdict OneRegionAndArc(string name, List<MapRegion> found) =>
        Verdict.AllOf(Exactly($"{name} regions", found.Count, 1)).And(() => Exactly($"{name} arcs", found[0].ArcCount, 1));

    private static Verdict Covers(string name, MapRegion region, double area, double arc) =>
        Verdict.AllOf(Over($"area of the {name}", region.Area, area), Over($"arc of the {name}", region.Arc, arc));

    /// <summary>How far from the middle the line through two points passes.</summary>
    private static double Offset(ScalpPoint a, ScalpPoint b) => Stats.Ratio(Math.Abs((a.X * b.Y) - (a.Y * b.X)), a.DistanceTo(b));

    private List<MapRegion> Regions(int sign, double threshold) => regions.TryGetValue((sign, threshold), out var known) ? known
        : regions[(sign, threshold)] = Major(MapRegion.Disc.Parts(pixel => sign * map.Pixels[pixel] > threshold), MinorArea);

    private MapRegion? RegionAt(ScalpPoint point) =>
        Regions(Math.Sign(map.Pixels[map.PixelAt(point)]), Primary).Find(region => region.Pixels.Contains(map.PixelAt(point)));
}
