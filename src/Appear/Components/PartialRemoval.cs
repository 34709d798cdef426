using Appear.Gradient;

namespace Appear.Components;

/// <summary>
/// Separates the artifact in a component from the brain signal that leaks into it. Brain signal is a steady
/// background, so the artifact is the Wiener estimate of whatever stands above that background.
/// </summary>
internal static class PartialRemoval
{
    /// <summary>
    /// Above this, brain power only falls with frequency, at least this steeply; steady muscle does not.
    /// </summary>
    private const double LeastFallExponent = 1;

    public static float[] ArtifactIn(
        float[] signal,
        ComponentLabel label,
        EegRecording recording,
        RemovalLimits? limits = null
    )
    {
        var isRuled = limits is not null;
        var artifact = label switch
        {
            ComponentLabel.Bcg when BeatLocking.IsMeasurable(recording) => Bcg(signal, recording),
            ComponentLabel.Motion when recording.Movements.Any() => InMovements(signal, recording),

            // After a crop, the evidence for these labels may be gone.
            ComponentLabel.Bcg
            or ComponentLabel.Motion
            or ComponentLabel.Blink
            or ComponentLabel.Saccade when isRuled => new float[signal.Length],
            ComponentLabel.SingleChannel when isRuled => Pops(signal, recording),
            ComponentLabel.LineNoise => Lines(signal, recording),
            ComponentLabel.Muscle => Muscle(signal, recording),
            _ => AboveBackground(signal, recording),
        };
        if (limits is not { KeptBelowHertz: > 0 })
        {
            return artifact;
        }

        return new ZeroPhaseFilter(recording.SampleRate)
            .Pass(limits.KeptBelowHertz, double.PositiveInfinity, 4)
            .Apply(artifact);
    }

    private static float[] AboveBackground(float[] signal, EegRecording recording)
    {
        var spectrum = new ShortTimeSpectrum(signal, recording.SampleRate);
        return spectrum.Above(spectrum.Background());
    }

    /// <summary>The BCG is itself a movement of the head, so larger movements show in the same components.</summary>
    private static float[] Bcg(float[] signal, EegRecording recording)
    {
        var locked = CardiacShare.Of(signal, recording, BeatLocking.Cycles(recording));
        var pulse = new ZeroPhaseFilter(recording.SampleRate).Pass(0, CoilMaps.HighestBcgHertz).Apply(locked);
        Vectors.AddScaled(pulse, InMovements(Less(signal, pulse), recording), 1);
        return pulse;
    }

    private static float[] Muscle(float[] signal, EegRecording recording)
    {
        var spectrum = new ShortTimeSpectrum(signal, recording.SampleRate);
        var background = spectrum.Background();
        var falling = (int)(Bands.Beta.Low / spectrum.Resolution);
        for (var k = falling + 1; k < background.Length; k++)
        {
            background[k] = Math.Min(background[k], background[k - 1] * Math.Pow((k - 1.0) / k, LeastFallExponent));
        }

        // A steady artifact is always there, so it needs no margin against false alarms.
        return spectrum.Above([
            .. background.Select((power, k) => k > falling ? power / ShortTimeSpectrum.Margin : power),
        ]);
    }

    private static float[] Lines(float[] signal, EegRecording recording)
    {
        var spectrum = SpectrumCriteria.Estimator(recording.SampleRate).Of(signal);
        var notches = new ZeroPhaseFilter(recording.SampleRate);
        foreach (var hertz in AdaptiveRules.LinesIn(spectrum, recording))
        {
            notches.Stop(hertz - AdaptiveRules.LineHalfWidthHertz, hertz + AdaptiveRules.LineHalfWidthHertz);
        }

        return Less(signal, notches.Apply(signal));
    }

    /// <summary>The bursts with the shape of an electrode's pop, and any burst in a movement.</summary>
    private static float[] Pops(float[] signal, EegRecording recording)
    {
        var all = AboveBackground(signal, recording);
        var shaped = new Bursts(signal, recording.SampleRate, ComponentLabel.SingleChannel).Within(all);
        Vectors.AddScaled(shaped, Epochs.Product(Less(all, shaped), MovementShares(recording)), 1);
        return shaped;
    }

    /// <summary>Between movements such a component is brain, bursts and all.</summary>
    private static float[] InMovements(float[] signal, EegRecording recording) =>
        Epochs.Product(AboveBackground(signal, recording), MovementShares(recording));

    /// <summary>For each sample 1 in a movement, fading to 0 beside it.</summary>
    private static float[] MovementShares(EegRecording recording)
    {
        var still = Vectors.MovingMean(
            recording.MaskOutside(recording.Movements),
            recording.SamplesIn(Preservation.FadeSeconds)
        );
        return Array.ConvertAll(still, share => Math.Clamp(2 * (1 - share), 0, 1));
    }

    public static float[] Less(float[] signal, float[] kept)
    {
        float[] removed = [.. signal];
        Vectors.AddScaled(removed, kept, -1);
        return removed;
    }
}
