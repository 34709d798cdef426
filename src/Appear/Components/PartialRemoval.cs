using System.Runtime.CompilerServices;

namespace Appear.Components;

/// <summary>
/// Separates the artifact in a component from the brain signal that leaks into it. Brain signal is a steady
/// background, so the artifact is the Wiener estimate of whatever stands above that background.
/// </summary>
internal static class PartialRemoval
{
    private const double WindowSeconds = 0.5;
    private const double HighestBcgHertz = 25;
    private const int Overlap = 4;
    private const int BackgroundFrames = 1500;

    /// <summary>
    /// Power must be this many times the background before any of it goes, since the background itself fluctuates.
    /// </summary>
    private const double Margin = 2;

    /// <summary>
    /// Above this, brain power only falls with frequency, at least this steeply; steady muscle does not.
    /// </summary>
    private const double FallingFromHertz = 14;
    private const double LeastFallExponent = 1;

    /// <summary>
    /// A beat's power may be some times the usual before the rest is taken for a brain event: the more times, between
    /// these two, the more of the component is BCG.
    /// </summary>
    private const double LeastBeatMargin = 2;
    private const double MostBeatMargin = 10;
    private const double EventSeconds = 0.1;

    public static float[] ArtifactIn(
        float[] signal,
        ComponentLabel label,
        EegRecording recording,
        RemovalLimits? limits = null
    )
    {
        // After a crop, the evidence for a label may be gone.
        var hasEvidence = label switch
        {
            ComponentLabel.Motion => recording.Movements.Any(),
            ComponentLabel.Bcg => BeatLocking.IsMeasurable(recording),
            _ => true,
        };
        if (limits is not null && !hasEvidence)
        {
            return new float[signal.Length];
        }

        var artifact = Estimate(signal, label, recording);
        if (limits is null)
        {
            return artifact;
        }

        if (label is ComponentLabel.Blink or ComponentLabel.Saccade or ComponentLabel.SingleChannel)
        {
            var signed = signal.ToArray();
            Vectors.Scale(signed, label == ComponentLabel.Blink ? limits.Sign : 1);
            var shaped = new Bursts(signed, recording.SampleRate, label).Within(artifact);

            // In a movement, whatever its shape, the burst is the movement's.
            artifact =
            [
                .. shaped
                    .Zip(artifact, MovementShares(recording))
                    .Select(at => float.Lerp(at.First, at.Second, at.Third)),
            ];
        }

        var above = new ZeroPhaseFilter(recording.SampleRate).Pass(limits.KeptBelowHertz, double.PositiveInfinity, 4);
        return limits.KeptBelowHertz > 0 ? above.Apply(artifact) : artifact;
    }

    private static float[] Estimate(float[] signal, ComponentLabel label, EegRecording recording)
    {
        var cycles = BeatLocking.Cycles(recording);
        if (label == ComponentLabel.Bcg && BeatLocking.Of(signal, recording, cycles) is { } locking)
        {
            // The BCG is itself a movement of the head, so larger movements show in the same components.
            var locked = ByCardiacPhase(signal, locking, recording);
            var pulse = new ZeroPhaseFilter(recording.SampleRate).Pass(0, HighestBcgHertz).Apply(locked);
            Vectors.AddScaled(pulse, InMovements(Less(signal, pulse), recording), 1);
            return pulse;
        }

        if (label == ComponentLabel.LineNoise)
        {
            var spectrum = SpectrumCriteria.Estimator(recording.SampleRate).Of(signal);
            var notches = new ZeroPhaseFilter(recording.SampleRate);
            foreach (var hertz in AdaptiveRules.LinesIn(spectrum, recording))
            {
                notches.Stop(hertz - AdaptiveRules.LineHalfWidthHertz, hertz + AdaptiveRules.LineHalfWidthHertz);
            }

            return Less(signal, notches.Apply(signal));
        }

        return label == ComponentLabel.Motion && recording.Movements.Any()
            ? InMovements(signal, recording)
            : ByTimeAndFrequency(signal, recording.SampleRate, isSteady: label == ComponentLabel.Muscle);
    }

    /// <summary>Between movements such a component is brain, bursts and all.</summary>
    private static float[] InMovements(float[] signal, EegRecording recording)
    {
        var artifact = ByTimeAndFrequency(signal, recording.SampleRate, isSteady: false);
        Epochs.Multiply(artifact, MovementShares(recording));
        return artifact;
    }

    /// <summary>For each sample 1 in a movement, fading to 0 beside it.</summary>
    private static float[] MovementShares(EegRecording recording)
    {
        var still = Vectors.MovingMean(recording.MaskOutside(recording.Movements), recording.SamplesIn(EventSeconds));
        return Array.ConvertAll(still, share => Math.Clamp(2 * (1 - share), 0, 1));
    }

    /// <summary>
    /// The mean beat, and of the rest as much as the power at that moment of the cycle exceeds the quiet part's.
    /// </summary>
    private static float[] ByCardiacPhase(float[] signal, BeatLocking locking, EegRecording recording)
    {
        var length = locking.Power.Length;
        var fade = Epochs.Taper(length, Math.Max(1, length / 16));
        var cycles = BeatLocking.Cycles(recording);
        var mean = Epochs.Mean(signal, cycles.Starts, length);
        Vectors.Scale(mean, 1, -Stats.Mean(mean));
        Epochs.Multiply(mean, fade);
        float[] rest = [.. signal];
        var excess = new float[signal.Length];
        int[] starts = [.. recording.Heartbeats!.Times.Select(time => recording.IndexOf(time) - locking.Before)];
        foreach (var start in starts)
        {
            Epochs.Put(rest, mean, start, -1);
        }

        var left = BeatLocking.Of(rest, recording, cycles)!;
        var profile = Array.ConvertAll(left.Power, power => (float)Math.Max(0, Stats.Ratio(power, left.Floor) - 1));
        Epochs.Multiply(profile, fade);
        foreach (var start in starts)
        {
            Epochs.Put(excess, profile, start);
        }

        var reach = recording.SamplesIn(EventSeconds);
        var power = Vectors.MovingMean(Vectors.Power(rest), reach);
        var margin = Math.Clamp(left.PeakRatio, LeastBeatMargin, MostBeatMargin);
        var usualExcess = Vectors.MovingMean(excess, reach);
        for (var t = 0; t < rest.Length; t++)
        {
            var overUsual = Stats.Ratio(power[t], margin * left.Floor * (1 + usualExcess[t]));
            var gain = excess[t] / (1 + excess[t]) / Math.Max(1, overUsual);
            rest[t] *= (float)(1 - gain);
        }
        return Less(signal, rest);
    }

    private static float[] Less(float[] signal, float[] kept)
    {
        float[] removed = [.. signal];
        Vectors.AddScaled(removed, kept, -1);
        return removed;
    }

    [MethodImpl(Vectors.Hot)]
    private static float[] ByTimeAndFrequency(float[] signal, double rate, bool isSteady)
    {
        var size = Fft.SizeFor(WindowSeconds * rate * 0.75);
        var hop = size / Overlap;
        var bins = (size / 2) + 1;
        var frames = (signal.Length / hop) + Overlap;
        var window = Array.ConvertAll(Welch.Hann(size), Math.Sqrt);
        var buffer = new double[size + 2];
        var power = new float[frames * bins];
        for (var frame = 0; frame < frames; frame++)
        {
            var spectrum = Transform(signal, ((frame + 1) * hop) - size, window, buffer);
            for (var k = 0; k < bins; k++)
            {
                power[(frame * bins) + k] = (float)spectrum[k].Power();
            }
        }

        var background = Background(power, bins, rate / size, isSteady);
        var artifact = new float[signal.Length];
        var ratios = new double[bins + 2];
        for (var frame = 0; frame < frames; frame++)
        {
            Work.ThrowIfCancelled();
            var start = ((frame + 1) * hop) - size;
            var before = Math.Max(0, frame - 1) * bins;
            var after = Math.Min(frames - 1, frame + 1) * bins;
            for (var k = 0; k < bins; k++)
            {
                var sum = power[before + k] + power[(frame * bins) + k] + power[after + k];
                ratios[k + 1] = sum / (3 * background[k]);
            }

            ratios[0] = ratios[1];
            ratios[^1] = ratios[^2];
            var spectrum = Transform(signal, start, window, buffer);
            for (var k = 0; k < bins; k++)
            {
                var ratio = (ratios[k] + (2 * ratios[k + 1]) + ratios[k + 2]) / 4;
                spectrum[k] *= ratio > Margin ? 1 - (Margin / ratio) : 0;
            }

            Fft.Inverse(buffer);
            for (var t = Math.Max(0, start); t < Math.Min(signal.Length, start + size); t++)
            {
                artifact[t] += (float)(buffer[t - start] * window[t - start] * 2 / Overlap);
            }
        }

        return artifact;
    }

    [MethodImpl(Vectors.Hot)]
    private static Span<System.Numerics.Complex> Transform(float[] signal, int start, double[] window, double[] buffer)
    {
        for (var t = 0; t < window.Length; t++)
        {
            buffer[t] = window[t] * signal[Vectors.Mirror(start + t, signal.Length)];
        }

        return Fft.Forward(buffer);
    }

    /// <summary>
    /// The mean power of the quiet frames, from a low quantile: that of Gaussian noise is exponentially distributed.
    /// </summary>
    private static double[] Background(float[] power, int bins, double resolution, bool isSteady)
    {
        const double QuietShare = 0.25;
        var frames = power.Length / bins;
        var count = Math.Min(frames, BackgroundFrames);
        var falling = Math.Min(bins - 1, (int)(FallingFromHertz / resolution));
        double MeanPower(int k)
        {
            var powers = Vectors.Table(count, i => power[((long)i * frames / count * bins) + k]);
            return 1e-30 + (Stats.Quantile(powers, QuietShare) / -Math.Log(1 - QuietShare));
        }

        var background = Vectors.Table(bins, MeanPower);

        // The lowest bin has one degree of freedom, not two, so its quantile reads too low.
        background[0] = Math.Max(background[0], background[1]);
        for (var k = falling + 1; isSteady && k < bins; k++)
        {
            background[k] = Math.Min(background[k], background[k - 1] * Math.Pow((k - 1.0) / k, LeastFallExponent));
        }

        // A steady artifact is always there, so it needs no margin against false alarms.
        return Vectors.Table(bins, k => isSteady && k > falling ? background[k] / Margin : background[k]);
    }
}
