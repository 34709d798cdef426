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

    /// <summary>Both lids close together, so a blink is more even than that.</summary>
    private const double BothLids = 0.5;

    /// <summary>
    /// Degrees from the nearer eye within which an electrode is near the eyes, and beyond which it is far.
    /// </summary>
    private const double NearDegrees = 42;
    private const double FarDegrees = 75;

    private static readonly Position[] Eyes = [Position.FromAngles(110, -22), Position.FromAngles(110, 22)];

    public static Verdict Blink(ComponentFeatures component, double leastShare)
    {
        var balance = FieldOf(component).Balance;
        var signal = component.Signal.ToArray();
        Vectors.Scale(signal, SignAtEyes(component));
        return IsOcular(component, isHorizontal: false)
            .And(() => Over("one lid's weight over the other's", balance, BothLids))
            .And(() => component.HasShapeOf(ComponentLabel.Blink, leastShare, signal));
    }

    public static Verdict Saccade(ComponentFeatures component, double leastShare) =>
        IsOcular(component, isHorizontal: true).And(() => component.HasShapeOf(ComponentLabel.Saccade, leastShare));

    public static int SignAtEyes(ComponentFeatures component)
    {
        var field = FieldOf(component);
        return field.Left + field.Right < 0 ? -1 : 1;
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
        var degrees = Array.ConvertAll(sites, site => Eyes.Min(site.DegreesTo));
        double Strongest(Func<int, bool> where) =>
            component.CentredMap.At(Vectors.Indices(sites.Length, where)).DefaultIfEmpty().MaxBy(Math.Abs);

        var left = Strongest(i => degrees[i] <= NearDegrees && sites[i].X <= 0);
        var right = Strongest(i => degrees[i] <= NearDegrees && sites[i].X >= 0);
        var near = Math.Max(Math.Abs(left), Math.Abs(right));
        var elsewhere = Math.Abs(Strongest(i => degrees[i] > NearDegrees));
        var far = Math.Abs(Strongest(i => degrees[i] > FarDegrees));
        return new(
            left,
            right,
            Stats.Ratio(near, elsewhere),
            Stats.Ratio(near, far),
            Stats.Ratio(left * right, near * near)
        );
    }

    private sealed record EyeField(double Left, double Right, double Dominance, double Falloff, double Balance);
}
