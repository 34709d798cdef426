using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>Blinks and saccades: a field that peaks beside the eyes, with the waveform that an eye can make.</summary>
internal static class EyeRules
{
    /// <summary>Eyes move slowly and in bursts: this share of the power up to 30 Hz is under 6 Hz.</summary>
    private const double SlowShare = 0.5;
    private const double SlowHertz = 6;
    private const double BlinkKurtosis = 2;
    private const double SaccadeKurtosis = 0.5;

    /// <summary>
    /// An eye's field peaks beside it and fades with distance, by these ratios; a rotation's is nearly as strong
    /// elsewhere.
    /// </summary>
    private const double Dominance = 1.2;
    private const double Falloff = 2.5;

    /// <summary>The weaker side has at least this share of the stronger side's weight.</summary>
    private const double BothEyes = 0.25;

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

    /// <summary>Whether a component carries some sure events of the eyes.</summary>
    public static Verdict Carries(ComponentFeatures component, List<(int From, int To)> events)
    {
        Range[] spans = [.. events.Select(span => span.From..span.To)];
        return AdaptiveRules
            .During("eye events", component, spans, component.Signal, component.Run.Channels, EventRatio, EventShare)
            .And(() => Over("weight near the eyes over far from them", FieldOf(component).Falloff, Falloff));
    }

    /// <summary>The map and the slowness, which are enough to suspect the eyes and not enough to remove.</summary>
    public static Verdict IsOcular(ComponentFeatures component, bool isHorizontal)
    {
        const string BalanceMeasure = "one eye's weight over the other's";
        var field = FieldOf(component);
        return Verdict.AllOf(
            Over("weight near the eyes over elsewhere", field.Dominance, Dominance),
            Over("weight near the eyes over far from them", field.Falloff, Falloff),
            isHorizontal
                ? Under(BalanceMeasure, field.Balance, -BothEyes)
                : Over(BalanceMeasure, field.Balance, BothEyes),
            IsSlow(component),
            Over("kurtosis", component.Kurtosis, isHorizontal ? SaccadeKurtosis : BlinkKurtosis)
        );
    }

    private static Evidence IsSlow(ComponentFeatures component)
    {
        var share = Stats.Ratio(component.Spectrum.Power(0, SlowHertz), component.Spectrum.Power(0, Bands.Beta.High));
        return Over("share of power under 6 Hz", share, SlowShare);
    }

    private static EyeField FieldOf(ComponentFeatures component)
    {
        var sites = component.Run.PlacedPositions;
        var degrees = Array.ConvertAll(sites, site => EyeEvents.Eyes.Min(site.DegreesTo));
        double Strongest(Func<int, bool> where) =>
            component.CentredMap.At(Vectors.Indices(sites.Length, where)).DefaultIfEmpty().MaxBy(Math.Abs);

        var left = Strongest(i => degrees[i] <= EyeEvents.NearDegrees && sites[i].X <= 0);
        var right = Strongest(i => degrees[i] <= EyeEvents.NearDegrees && sites[i].X >= 0);
        var near = Math.Max(Math.Abs(left), Math.Abs(right));
        var elsewhere = Math.Abs(Strongest(i => degrees[i] > EyeEvents.NearDegrees));
        var far = Math.Abs(Strongest(i => degrees[i] > EyeEvents.FarDegrees));
        return new(Stats.Ratio(near, elsewhere), Stats.Ratio(near, far), Stats.Ratio(left * right, near * near));
    }

    private sealed record EyeField(double Dominance, double Falloff, double Balance);
}
