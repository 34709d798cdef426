using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>Blinks and saccades: a field that peaks beside the eyes, in a component that carries their events.</summary>
internal static class EyeRules
{
    /// <summary>
    /// An eye's field peaks beside it and fades with distance, by these ratios; a rotation's is nearly as strong
    /// elsewhere.
    /// </summary>
    private const double Dominance = 1.2;
    private const double Falloff = 2.5;

    /// <summary>A component is the eyes' if it is this many times stronger in their events, and has this share of them.</summary>
    private const double EventRatio = 5;
    private const double EventShare = 0.01;

    /// <summary>A component whose power rises this many times with each beat is nearly all BCG.</summary>
    private const double BcgRatio = 4;

    public static EyeView ViewOf(RunFeatures run)
    {
        var bcg = Vectors.Indices(run.Components.Length, i => run.Components[i].Locking?.PeakRatio > BcgRatio);
        return new(run.Positions, run.Recording.Ica!.Without(bcg));
    }

    /// <summary>Whether a component carries one kind of sure event of the eyes, and more of that than of the other.</summary>
    public static Verdict Carries(
        ComponentFeatures component,
        List<(int From, int To)> events,
        List<(int From, int To)> others
    )
    {
        double Power(List<(int From, int To)> spans) =>
            spans.Count == 0 ? 0 : Stats.Mean(Vectors.Power(Epochs.Join(component.Signal, spans)));
        Range[] spans = [.. events.Select(span => span.From..span.To)];
        return AdaptiveRules
            .During("eye events", component, spans, component.Signal, component.Run.Channels, EventRatio, EventShare)
            .And(() => FadesWithDistance(component))
            .And(() =>
                Under("power in the other kind over that in these", Stats.Ratio(Power(others), Power(events)), 1)
            );
    }

    /// <summary>The map alone, which is enough to suspect the eyes and not enough to remove.</summary>
    public static Verdict IsOcular(ComponentFeatures component) =>
        Verdict.AllOf(
            Over("weight near the eyes over elsewhere", NearOverBeyond(component, EyeEvents.NearDegrees), Dominance),
            FadesWithDistance(component)
        );

    private static Evidence FadesWithDistance(ComponentFeatures component) =>
        Over("weight near the eyes over far from them", NearOverBeyond(component, EyeEvents.FarDegrees), Falloff);

    /// <summary>The map's largest weight near the eyes, over its largest beyond some degrees from them.</summary>
    private static double NearOverBeyond(ComponentFeatures component, double beyond)
    {
        var degrees = Array.ConvertAll(component.Run.PlacedPositions, site => EyeEvents.Eyes.Min(site.DegreesTo));
        double Largest(Func<double, bool> where) =>
            component.CentredMap.Where((_, i) => where(degrees[i])).DefaultIfEmpty().Max(Math.Abs);
        return Stats.Ratio(Largest(angle => angle <= EyeEvents.NearDegrees), Largest(angle => angle > beyond));
    }
}
