using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>
/// The published tests of a component's scalp map (Wong et al. 2016). Areas are shares of the disc, arcs of its rim.
/// </summary>
internal sealed class MapCriteria(ScalpMap map)
{
    private const double Primary = 0.3;
    private const double Secondary = 0.1;
    private const double Core = 2.0 / 3;

    /// <summary>Up to this many regions this small are ignored.</summary>
    private const int MinorRegions = 2;
    private const double MinorArea = 0.025;
    private const double MinorNeutralArea = 0.04;

    private const double BcgLargerArea = 0.25;

    /// <summary>
    /// The line between two poles passes the middle within this for a rotation, and beyond it for the eyes.
    /// </summary>
    private const double AxisOffset = 0.3;

    private const double MotionLargerArea = 0.10;
    private const double MotionLargerArc = 0.25;
    private const double MotionSmallerArea = 0.05;
    private const double MotionSmallerArc = 0.08;
    private const double MotionSecondaryArea = 0.10;
    private const double MotionSecondaryArc = 0.12;
    private const double BlinkLeastArc = 0.18;
    private const double BlinkMostArc = 0.44;
    private const double BlinkCoreArc = 0.45;
    private const double BlinkCoreArea = 0.25;
    private const double BlinkDegreesAboveEars = 10;
    private const double BlinkEdgeChords = 1.75;

    /// <summary>
    /// The source says only that a blink's area is near that of the segment under its arc; this factor is ours.
    /// </summary>
    private const double BlinkSegmentFactor = 2.5;

    private const double MostTiltDegrees = 35;
    private const double SaccadeRadius = 0.9;
    private const double SaccadeDegrees = 35;
    private const double SaccadeSmallerArc = 0.30;
    private const double SaccadeLargerArc = 0.40;
    private const double SaccadeArea = 0.40;
    private const double SaccadeAreaFactor = 3;
    private const double SaccadeNeutralArea = 0.45;

    /// <summary>The occipital template is everything within this many radii of O1, Oz or O2.</summary>
    private const double OccipitalRadius = 0.15;
    private const double OccipitalUnipolar = 0.4;
    private const double OccipitalBipolar = 0.91;

    private static readonly ScalpPoint[] OccipitalSites = Array.ConvertAll(["O1", "Oz", "O2"], name =>
        ScalpPoint.Of(TenFive.PositionOf(name)!)
    );
    private static readonly MapRegion Occipital = MapRegion.Disc.Where(point =>
        OccipitalSites.Any(site => site.DistanceTo(point) <= OccipitalRadius)
    );
    private readonly Dictionary<(int, double), List<MapRegion>> regions = [];

    /// <summary>The polarity with the larger primary area.</summary>
    private int Larger =>
        Regions(1, Primary).Sum(region => region.Area) >= Regions(-1, Primary).Sum(region => region.Area) ? 1 : -1;

    public Verdict Bcg()
    {
        var neutral = Major(MapRegion.Disc.Parts(pixel => Math.Abs(map.Pixels[pixel]) <= Secondary), MinorNeutralArea);
        var primary = Regions(Larger, Primary);
        var secondary = Regions(Larger, Secondary);
        return Verdict.AllOf(
            AtMost("neutral regions", neutral.Count, 1),
            Verdict.AnyOf(OneRegionAndArc("larger primary", primary), OneRegionAndArc("larger secondary", secondary)),
            Over("area of the larger secondary region", secondary.FirstOrDefault()?.Area ?? 0, BcgLargerArea),
            OneRegionAndArc("smaller primary", Regions(-Larger, Primary))
        );
    }

    public Verdict Motion() => Bcg().And(OpposedPoles);

    public Verdict Blink()
    {
        var atNose = map.Pixels[map.PixelAt(ScalpPoint.Nose)];
        Verdict strong = Over("strength at the nose", Math.Abs(atNose), Core);
        if (!strong.Holds || RegionAt(ScalpPoint.Nose) is not { } patch)
        {
            return strong with { Holds = false };
        }

        var cores = patch.Parts(pixel => Math.Sign(atNose) * map.Pixels[pixel] > Core);
        var frontalPatch = Verdict.AllOf(
            strong,
            Exactly("frontal arcs", patch.ArcCount, 1),
            AtLeast("frontal arc", patch.Arc, BlinkLeastArc),
            AtMost("frontal arc", patch.Arc, BlinkMostArc),
            Exactly("cores", cores.Count, 1)
        );
        return frontalPatch.And(() => BlinkShape(patch, cores[0]));
    }

    public Verdict Saccade()
    {
        ScalpPoint left = ScalpPoint.At(SaccadeRadius, -SaccadeDegrees);
        ScalpPoint right = ScalpPoint.At(SaccadeRadius, SaccadeDegrees);
        double atLeft = map.Pixels[map.PixelAt(left)];
        double atRight = map.Pixels[map.PixelAt(right)];
        var weaker = atLeft * atRight < 0 ? Math.Min(Math.Abs(atLeft), Math.Abs(atRight)) : 0;
        Verdict opposite = Over("opposite strength beside the eyes", weaker, Primary);
        if (!opposite.Holds || RegionAt(left) is not { } a || RegionAt(right) is not { } b)
        {
            return opposite with { Holds = false };
        }

        var tilt = Degrees(Math.Abs(a.Centre.Y - b.Centre.Y), Math.Abs(a.Centre.X - b.Centre.X));
        var neutralArea = ShareOf(MapRegion.Disc, strength => strength <= Primary);
        return Verdict.AllOf(
            opposite,
            Over("distance of the poles' axis from the middle", Offset(a.Centre, b.Centre), AxisOffset),
            Under("tilt of the axis in degrees", tilt, MostTiltDegrees),
            Under("smaller arc", Math.Min(a.Arc, b.Arc), SaccadeSmallerArc),
            Under("larger arc", Math.Max(a.Arc, b.Arc), SaccadeLargerArc),
            Under("larger area", Math.Max(a.Area, b.Area), SaccadeArea),
            Under("factor between the areas", Math.Max(a.Area / b.Area, b.Area / a.Area), SaccadeAreaFactor),
            Over("neutral area", neutralArea, SaccadeNeutralArea)
        );
    }

    public Verdict CoversOcciput()
    {
        var isBipolar = Regions(-Larger, Primary).Count > 0;
        var overlap = ShareOf(Occipital, strength => strength > Primary);
        return Over("overlap with the occipital template", overlap, isBipolar ? OccipitalBipolar : OccipitalUnipolar);
    }

    private static double Degrees(double opposite, double adjacent) =>
        double.RadiansToDegrees(Math.Atan2(opposite, adjacent));

    private static Verdict BlinkShape(MapRegion patch, MapRegion core)
    {
        var angle = 2 * Math.PI * patch.Arc;
        var segmentArea = (angle - Math.Sin(angle)) / (2 * Math.PI);
        var segments = patch.Area / segmentArea;
        var chord = 2 * Math.Sin(angle / 2);
        var aboveEars = core.Places.Min(point => Degrees(point.Y, Math.Abs(point.X)));
        return Verdict.AllOf(
            AtLeast("core's share of the arc", core.Arc / patch.Arc, BlinkCoreArc),
            AtLeast("core's share of the area", core.Area / patch.Area, BlinkCoreArea),
            Over("core's degrees above the ears", aboveEars, BlinkDegreesAboveEars),
            AtMost("degrees off the midline", Degrees(Math.Abs(patch.Centre.X), patch.Centre.Y), MostTiltDegrees),
            AtMost("factor between area and segment", Math.Max(segments, 1 / segments), BlinkSegmentFactor),
            Under("inner edge in chords", patch.InnerEdge() / chord, BlinkEdgeChords)
        );
    }

    private static List<MapRegion> Major(List<MapRegion> largestFirst, double minorArea) =>
        largestFirst[..^Math.Min(MinorRegions, largestFirst.Count(region => region.Area <= minorArea))];

    private static Verdict OneRegionAndArc(string name, List<MapRegion> found) =>
        Verdict
            .AllOf(Exactly($"{name} regions", found.Count, 1))
            .And(() => Exactly($"{name} arcs", found[0].ArcCount, 1));

    private static Verdict Covers(string name, MapRegion region, double area, double arc) =>
        Verdict.AllOf(Over($"area of the {name}", region.Area, area), Over($"arc of the {name}", region.Arc, arc));

    /// <summary>How far from the middle the line through two points passes.</summary>
    private static double Offset(ScalpPoint a, ScalpPoint b) =>
        Stats.Ratio(Math.Abs((a.X * b.Y) - (a.Y * b.X)), a.DistanceTo(b));

    private Verdict OpposedPoles()
    {
        var larger = Regions(Larger, Primary)[0];
        var smaller = Regions(-Larger, Primary)[0];
        var wider = Regions(-Larger, Secondary)[0];
        return Verdict.AllOf(
            AtMost("distance of the poles' axis from the middle", Offset(larger.Centre, smaller.Centre), AxisOffset),
            Covers("larger region", larger, MotionLargerArea, MotionLargerArc),
            Verdict.AnyOf(
                Covers("smaller region", smaller, MotionSmallerArea, MotionSmallerArc),
                Covers("smaller secondary region", wider, MotionSecondaryArea, MotionSecondaryArc)
            )
        );
    }

    private double ShareOf(MapRegion region, Func<double, bool> holds) =>
        region.Pixels.Count(pixel => holds(Math.Abs(map.Pixels[pixel]))) / (double)region.Pixels.Length;

    private List<MapRegion> Regions(int sign, double threshold)
    {
        if (!regions.TryGetValue((sign, threshold), out var found))
        {
            found = Major(MapRegion.Disc.Parts(pixel => sign * map.Pixels[pixel] > threshold), MinorArea);
            regions[(sign, threshold)] = found;
        }

        return found;
    }

    private MapRegion? RegionAt(ScalpPoint point)
    {
        var pixel = map.PixelAt(point);
        return Regions(Math.Sign(map.Pixels[pixel]), Primary).Find(region => region.Pixels.Contains(pixel));
    }
}
