using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>The five labels of Mayeli et al. (2021), in the order in which they are tried.</summary>
internal static class PublishedRules
{
    private const double LeastKurtosis = 4;
    private const double OverSecondChannel = 5;
    private const double OverThirdChannel = 10;

    public static readonly ComponentRule[] All =
    [
        new(ComponentLabel.Blink, component => component.MapCriteria.Blink()),
        new(ComponentLabel.Saccade, component => component.MapCriteria.Saccade()),
        new(ComponentLabel.Bcg, Bcg),
        new(ComponentLabel.Muscle, component => component.SpectrumCriteria.IsGamma()),
        new(ComponentLabel.SingleChannel, SingleChannel),
    ];

    public static Verdict Bcg(ComponentFeatures component) =>
        component
            .SpectrumCriteria.Bcg()
            .And(component.MapCriteria.Bcg)
            .And(() => Verdict.Not("ocular", IsOcular(component)))
            .And(() => Verdict.Not("occipital alpha", IsOccipitalAlpha(component)))
            .And(() => ContributionCriteria.Bcg(component));

    /// <summary>By spectrum and map together, as aE-REMCOR has it.</summary>
    public static Verdict IsOcular(ComponentFeatures component) =>
        component
            .SpectrumCriteria.IsOcular()
            .And(() => Verdict.AnyOf(component.MapCriteria.Blink(), component.MapCriteria.Saccade()));

    public static Verdict SingleChannel(ComponentFeatures component)
    {
        double[] powers = [.. component.Map.Select(weight => weight * weight).OrderDescending()];
        return Verdict.AllOf(
            Over("power on one channel over the second", Stats.Ratio(powers[0], powers[1]), OverSecondChannel),
            Over("power on one channel over the third", Stats.Ratio(powers[0], powers[2]), OverThirdChannel),
            Over("kurtosis", component.Kurtosis, LeastKurtosis),
            Verdict.Not("alpha", component.SpectrumCriteria.PeaksInAlpha())
        );
    }

    private static Verdict IsOccipitalAlpha(ComponentFeatures component) =>
        Verdict.AllOf(component.MapCriteria.CoversOcciput(), component.SpectrumCriteria.IsAlpha());
}
