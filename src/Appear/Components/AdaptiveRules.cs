using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>
/// Our labels. They ask for direct evidence where there is any, such as power locked to the heartbeat, and judge
/// maps at the electrodes, so that they hold for any montage and reference.
/// </summary>
internal static class AdaptiveRules
{
    /// <summary>A component is BCG if its power peaks this far above the cycle's quiet part, beyond doubt.</summary>
    private const double LockedRatio = 1.3;
    private const double LockedStandardErrors = 5;

    /// <summary>Eyes and head move slowly and in bursts: this share of the power up to 30 Hz is under 6 Hz.</summary>
    private const double SlowShare = 0.5;
    private const double SlowHertz = 6;
    private const double BurstKurtosis = 2;

    /// <summary>
    /// An eye's field peaks beside it and fades with distance, by these ratios; a rotation's is nearly as strong
    /// elsewhere.
    /// </summary>
    private const double EyeDominance = 1.2;
    private const double EyeFalloff = 2.5;

    /// <summary>The weaker side has at least this share of the stronger side's weight.</summary>
    private const double BothEyes = 0.25;

    /// <summary>
    /// Degrees from the nearer eye within which an electrode is near the eyes, and beyond which it is far.
    /// </summary>
    private const double NearEyeDegrees = 42;
    private const double FarEyeDegrees = 75;

    /// <summary>
    /// Brain spectra fall with frequency. Muscle's is flat or rises: 30-60 Hz has at least this ratio of the density in
    /// 4-13 Hz.
    /// </summary>
    private const double MuscleRatio = 0.8;

    /// <summary>
    /// A muscle lies outside the skull, so this share of its map's power is on the few electrodes over it.
    /// </summary>
    private const double FocalShare = 0.6;

    /// <summary>
    /// The share of a component's power that lies in narrow lines, which stand this far above their surroundings.
    /// </summary>
    private const double LineShare = 0.25;
    private const double LineProminence = 4;
    private const double LowestLineHertz = 14;

    public const double LineHalfWidthHertz = 1;

    /// <summary>
    /// A head movement's component is this many times stronger in the bad intervals than outside, and carries this
    /// share of them.
    /// </summary>
    private const double MovementRatio = 10;
    private const double MovementShare = 0.05;

    private static readonly Position[] Eyes = [Position.FromAngles(110, -22), Position.FromAngles(110, 22)];

    public static readonly ComponentRule[] All =
    [
        new(ComponentLabel.Blink, component => Ocular(component, isHorizontal: false)),
        new(ComponentLabel.Saccade, component => Ocular(component, isHorizontal: true)),
        new(ComponentLabel.LineNoise, LineNoise),
        new(ComponentLabel.Muscle, Muscle),
        new(ComponentLabel.SingleChannel, PublishedRules.SingleChannel),
        new(ComponentLabel.Bcg, Bcg),
        new(ComponentLabel.Motion, component =>
            InMovements(component, component.Signal, component.Run.Channels, MovementRatio, MovementShare)
                .And(() => Verdict.Not("alpha", component.SpectrumCriteria.PeaksInAlpha()))
        ),
    ];

    public static Removal RemovalOf(ComponentFeatures component, ComponentLabel label) =>
        label == ComponentLabel.Bcg && component.Locking is null ? Removal.Whole : Removal.Partial;

    public static Verdict Ocular(ComponentFeatures component, bool isHorizontal)
    {
        var sites = component
            .Run.PlacedPositions.Zip(component.CentredMap, (position, weight) =>
                (position.X, Weight: weight, Degrees: Eyes.Min(position.DegreesTo))
            )
            .ToArray();
        double Strongest(Func<double, bool> side) =>
            sites
                .Where(site => site.Degrees <= NearEyeDegrees && side(site.X))
                .Select(site => site.Weight)
                .DefaultIfEmpty()
                .MaxBy(Math.Abs);
        double Beyond(double degrees) =>
            sites.Where(site => site.Degrees > degrees).Select(site => Math.Abs(site.Weight)).DefaultIfEmpty().Max();
        var left = Strongest(x => x <= 0);
        var right = Strongest(x => x >= 0);
        var near = Math.Max(Math.Abs(left), Math.Abs(right));
        var balance = Stats.Ratio(left * right, Math.Max(left * left, right * right));
        return Verdict.AllOf(
            Over("weight near the eyes over elsewhere", Stats.Ratio(near, Beyond(NearEyeDegrees)), EyeDominance),
            Over("weight near the eyes over far from them", Stats.Ratio(near, Beyond(FarEyeDegrees)), EyeFalloff),
            isHorizontal
                ? Under("one eye's weight over the other's", balance, -BothEyes)
                : Over("one eye's weight over the other's", balance, BothEyes),
            IsSlow(component),
            Over("kurtosis", component.Kurtosis, isHorizontal ? BurstKurtosis / 4 : BurstKurtosis)
        );
    }

    public static Evidence IsSlow(ComponentFeatures component) =>
        Over(
            "share of power under 6 Hz",
            Stats.Ratio(component.Spectrum.Power(0, SlowHertz), component.Spectrum.Power(0, Bands.Beta.High)),
            SlowShare
        );

    /// <summary>Without heartbeats, only the published evidence is left.</summary>
    private static Verdict Bcg(ComponentFeatures component)
    {
        if (component.Locking is { } locking)
        {
            return Verdict.AllOf(
                Over("beat-locked power over the quiet part", locking.PeakRatio, LockedRatio),
                Over("its standard errors", locking.Significance, LockedStandardErrors)
            );
        }

        return component.Run.Recording.Scan is null ? new(false, []) : PublishedRules.Bcg(component);
    }

    private static Verdict Muscle(ComponentFeatures component)
    {
        var fast = component.Spectrum.In(
            Bands.Gamma.Low,
            Math.Min(Bands.Gamma.High, component.Run.Recording.PassBand.High)
        );
        double[] powers = [.. component.CentredMap.Select(weight => weight * weight).OrderDescending()];
        return Verdict.AllOf(
            Over(
                "30-60 Hz density over 4-13 Hz",
                Stats.Ratio(
                    Stats.Median(fast.DefaultIfEmpty()),
                    Stats.Median(component.Spectrum.In(Bands.Theta.Low, Bands.Alpha.High))
                ),
                MuscleRatio
            ),
            Over(
                "share of the map on a tenth of the channels",
                Stats.Ratio(powers[..Math.Max(2, powers.Length / 10)].Sum(), powers.Sum()),
                FocalShare
            )
        );
    }

    /// <summary>
    /// Only lines that the mains or the scanner can make count: a steady response to flicker is brain.
    /// </summary>
    public static double[] LinesIn(Spectrum spectrum, EegRecording recording) =>
        [
            .. Gradient
                .Lines.Possible(recording.Scan, Resampler.PassShare * recording.SampleRate)
                .Where(hertz => hertz >= LowestLineHertz && spectrum.Prominence(hertz) > LineProminence),
        ];

    private static Verdict LineNoise(ComponentFeatures component)
    {
        var spectrum = component.Spectrum;
        var lines = LinesIn(component.Spectrum, component.Run.Recording);
        var inLines = spectrum
            .Frequencies()
            .Zip(spectrum.Density)
            .Where(bin => lines.Any(line => Math.Abs(bin.First - line) < LineHalfWidthHertz))
            .Sum(bin => bin.Second);
        return Over("share of power in mains and slice lines", Stats.Ratio(inLines, spectrum.Density.Sum()), LineShare);
    }

    /// <summary>
    /// Whether a component is far stronger in the bad intervals than between them, and carries a share of their power.
    /// </summary>
    public static Verdict InMovements(
        ComponentFeatures component,
        float[] signal,
        float[][] channels,
        double leastRatio,
        double leastShare
    )
    {
        var recording = component.Run.Recording;
        var moves = recording
            .BadIntervals.Select(bad =>
                Math.Max(0, recording.IndexOf(bad.Start))..Math.Min(recording.SampleCount, recording.IndexOf(bad.End))
            )
            .ToArray();
        double During(float[] row) =>
            Stats.Ratio(
                moves.Sum(move => Vectors.Energy(row.AsSpan(move))),
                moves.Sum(move => move.End.Value - move.Start.Value)
            );

        // Robust, because the lesser movements are not marked.
        var power = During(signal);
        var usual = Stats.RobustSd(Stats.Thinned(signal));
        return Verdict
            .AllOf(Over("power in bad intervals over the usual", Stats.Ratio(power, usual * usual), leastRatio))
            .And(() =>
                Over(
                    "share of the bad intervals' power",
                    Stats.Ratio(power * component.Map.Sum(weight => weight * weight), channels.Sum(During)),
                    leastShare
                )
            );
    }
}
