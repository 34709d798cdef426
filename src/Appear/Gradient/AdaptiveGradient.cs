namespace Appear.Gradient;

/// <summary>
/// Subtracts the artifact after decimation, which commutes with subtraction and leaves a tenth of the samples.
/// An epoch's artifact is the mean of all other still epochs, scaled to it, plus what the epochs with the same head
/// position share beyond that mean. Each harmonic is subtracted only as far as it stands above the EEG in its own
/// estimate, because a template is otherwise a copy of other epochs' heartbeats.
/// </summary>
internal sealed class AdaptiveGradient
{
    /// <summary>In a shorter epoch the BCG leaks into the artifact's harmonics, and passes for a change of its size.</summary>
    private const double LeastEpochSeconds = 0.75;

    /// <summary>An epoch holds a movement if its power in this band is this many times the median epoch's.</summary>
    private const double MovementLowHertz = 0.5, MovementHighHertz = 7, MovementRatio = 2;

    /// <summary>Timing is read above this frequency, where the artifact dwarfs the EEG.</summary>
    private const double TimingLowHertz = 30;

    /// <summary>Epochs are sought this far from their triggers, besides the triggers' own jitter.</summary>
    private const double ShiftLimitSeconds = 0.001;

    /// <summary>How far the artifact's size is expected to change with the head's position.</summary>
    private const double ScaleSd = 0.05;

    /// <summary>Being this far apart in time counts like a head position that differs by the noise of measuring it.</summary>
    private const double NeighbourSeconds = 60;

    /// <summary>A harmonic's mean must have this many times the power that chance gives it. The channels share one BCG, so pooling them steadies it little.</summary>
    private const double ChanceMargin = 2;

    /// <summary>One channel alone must show a harmonic this much more clearly than all channels together.</summary>
    private const double LoneChannelPenalty = 4;

    private readonly VolumeEpochs epochs;
    private readonly VolumeHarmonics[] channels;
    private readonly double[] shifts;
    private readonly int harmonics;
    private readonly int[] still;

    /// <param name="rows">The electrodes' samples, from time <paramref name="origin"/>.</param>
    /// <param name="highestHertz">Harmonics above this are left, since the output will not hold them.</param>
    private AdaptiveGradient(float[][] rows, double origin, double rate, VolumeEpochs epochs, double highestHertz)
    {
        (this.epochs, shifts) = (epochs, new double[epochs.Count]);
        harmonics = (int)Math.Min(highestHertz * epochs.Period + 1, Fft.SizeFor(epochs.Period * rate) / 2);
        var onsets = Array.ConvertAll(epochs.Onsets, onset => (onset - origin) * rate);
        channels = Work.Map(rows.Length, row => new VolumeHarmonics(rows[row], onsets, epochs.Period * rate, harmonics));
        still = StillEpochs();
    }

    /// <summary>Short volumes are joined, unless they may be uneven and each need aligning.</summary>
    public static VolumeEpochs EpochsOf(EegRecording recording) => VolumeEpochs.Of(recording, MayBeUneven(recording.Scan!.Jitter) ? 0 : LeastEpochSeconds);

    /// <summary>Changes the rows in place.</summary>
    /// <param name="jitter">Seconds by which the triggers strayed from the onsets.</param>
    public static void Subtract(float[][] rows, double origin, double rate, VolumeEpochs epochs, double highestHertz, double jitter, int neighbours, StepLog log)
    {
        var model = new AdaptiveGradient(rows, origin, rate, epochs, highestHertz);
        if (MayBeUneven(jitter))
        {
            model.AlignCoarsely(jitter + ShiftLimitSeconds);
        }

        model.AlignFinely();
        model.AlignFinely();
        log.Infer("MovedEpochs", epochs.Whole.Length - model.still.Length);
        log.Infer("LargestShiftMicroseconds", Math.Round(1e6 * model.shifts.Max(Math.Abs), 1));
        var artifacts = model.Artifacts(neighbours);
        Work.For(rows.Length, channel =>
        {
            for (var epoch = 0; epoch < epochs.Count; epoch++)
            {
                var (from, to) = epochs.Samples(epoch, origin, rate, rows[channel].Length);
                model.channels[channel].Subtract(artifacts(channel, epoch), (epochs.Onsets[epoch] + model.shifts[epoch] - origin) * rate, rows[channel], from, to);
            }
        });
    }

    private static bool MayBeUneven(double jitter) => jitter > ShiftLimitSeconds / 2;

    private static float[] Times(float[] values, float[] weights)
    {
        float[] product = [.. values];
        Epochs.Multiply(product, weights);
        return product;
    }

    private int Harmonic(double hertz) => Math.Min(harmonics, (int)Math.Ceiling(hertz * epochs.Period));

    private int[] StillEpochs()
    {
        var slow = Harmonic(MovementLowHertz)..Harmonic(MovementHighHertz);
        var power = Vectors.Table(epochs.Count, epoch => channels.Sum(channel =>
            Vectors.Energy(channel.Rows[epoch].AsSpan(slow)) + Vectors.Energy(channel.Rows[epoch].AsSpan(harmonics)[slow])));
        var limit = MovementRatio * Stats.Median(power.At(epochs.Whole));
        return [.. epochs.Whole.Where(epoch => power[epoch] <= limit)];
    }

    /// <summary>Each harmonic's mean over the still epochs, and the inverse of its variance.</summary>
    private (float[] Mean, float[] Precision) Moments(VolumeHarmonics channel)
    {
        var mean = channel.Mean(still);
        float[] variance = new float[harmonics], deviation = new float[2 * harmonics], share = Vectors.Table(harmonics, _ => 1.0 / (still.Length - 1)).ToSingles();
        foreach (var epoch in still)
        {
            channel.Rows[epoch].CopyTo(deviation, 0);
            Vectors.AddScaled(deviation, mean, -1);
            VolumeHarmonics.AddInPhase(variance, deviation, deviation, share);
        }

        // Identical epochs still differ by rounding.
        var floor = 1e-12 * Vectors.Energy(mean);
        return (mean, Vectors.Table(harmonics, k => k == 0 ? 0 : Stats.Ratio(1, variance[k] + floor)).ToSingles());
    }

    /// <summary>Finds each epoch's shift against one model epoch, for volumes that may truly be uneven.</summary>
    private void AlignCoarsely(double limit)
    {
        const double StepSeconds = 0.0004;
        var model = still[still.Length / 2];
        var weights = Vectors.Table(harmonics, k => k < Harmonic(TimingLowHertz) ? 0 : 1).ToSingles();
        var quadratures = Array.ConvertAll(channels, channel => VolumeHarmonics.Quadrature(channel.Rows[model]));
        var trials = Vectors.Table((2 * (int)(limit / StepSeconds)) + 1, i => (i - (int)(limit / StepSeconds)) * StepSeconds);
        var rotations = Array.ConvertAll(trials, shift => VolumeHarmonics.Rotation(harmonics, -shift / epochs.Period));
        Shift(Work.Map(epochs.Count, epoch =>
        {
            var cross = new float[2 * harmonics];
            foreach (var (channel, quadrature) in channels.Zip(quadratures))
            {
                VolumeHarmonics.AddInPhase(cross, channel.Rows[epoch], channel.Rows[model], weights);
                VolumeHarmonics.AddInPhase(cross.AsSpan(harmonics), channel.Rows[epoch], quadrature, weights);
            }

            return epochs.Whole.Contains(epoch) ? trials[Peaks.Highest(rotations.Select(rotation => Vectors.Dot(cross, rotation)).ToSingles())] : 0;
        }));
    }

    /// <summary>One Gauss-Newton step on each epoch's shift: a small shift adds the mean's derivative.</summary>
    private void AlignFinely()
    {
        var radiansPerSecond = VolumeHarmonics.Both(Vectors.Table(harmonics, k => k < Harmonic(TimingLowHertz) ? 0 : 2 * Math.PI * k / epochs.Period).ToSingles());
        var fits = Work.Map(channels.Length, channel =>
        {
            var (mean, precision) = Moments(channels[channel]);
            var derivative = Times(VolumeHarmonics.Quadrature(mean), radiansPerSecond);
            var weighted = Times(derivative, VolumeHarmonics.Both(precision));
            return (Curvature: Vectors.Dot(weighted, derivative), Slopes: Vectors.Table(epochs.Count, epoch => Vectors.Dot(weighted, channels[channel].Rows[epoch])));
        });
        var curvature = fits.Sum(fit => fit.Curvature);
        Shift(Vectors.Table(epochs.Count, epoch => epochs.Whole.Contains(epoch)
            ? Math.Clamp(-Stats.Ratio(fits.Sum(fit => fit.Slopes[epoch]), curvature), -ShiftLimitSeconds, ShiftLimitSeconds)
            : 0));
    }

    private void Shift(double[] seconds) => Work.For(epochs.Count, epoch =>
    {
        shifts[epoch] += seconds[epoch];
        var rotation = VolumeHarmonics.Rotation(harmonics, seconds[epoch] / epochs.Period);
        Array.ForEach(channels, channel => VolumeHarmonics.Rotate(channel.Rows[epoch], rotation));
    });

    /// <summary>Gives the artifact of any channel and epoch. The harmonics' rows are left holding what the scaled mean does not explain.</summary>
    private Func<int, int, float[]> Artifacts(int neighbourCount)
    {
        var moments = Work.Map(channels.Length, channel => Moments(channels[channel]));

        // The mean's power over an epoch's noise, by channel and harmonic.
        var strength = Array.ConvertAll(moments, moment =>
        {
            var ratio = new float[harmonics];
            VolumeHarmonics.AddInPhase(ratio, moment.Mean, moment.Mean, moment.Precision);
            return ratio;
        });
        var pooled = Vectors.Table(harmonics, k => strength.Average(ratio => ratio[k]));
        var gains = Array.ConvertAll(strength, ratio => VolumeHarmonics.Both(
            Vectors.Table(harmonics, k => 1 - (ChanceMargin / Math.Max(ChanceMargin, still.Length * Math.Max(pooled[k], ratio[k] / LoneChannelPenalty)))).ToSingles()));

        var isStill = new bool[epochs.Count];
        Array.ForEach(still, epoch => isStill[epoch] = true);
        var scales = Vectors.Zeros(epochs.Count, channels.Length);
        var precisions = new double[channels.Length];
        Work.For(channels.Length, channel =>
        {
            var template = Times(moments[channel].Mean, gains[channel]);
            var weighted = Times(template, VolumeHarmonics.Both(moments[channel].Precision));
            precisions[channel] = Vectors.Dot(weighted, template) + (1 / (ScaleSd * ScaleSd));
            for (var epoch = 0; epoch < epochs.Count; epoch++)
            {
                var row = channels[channel].Rows[epoch];
                Vectors.AddScaled(row, moments[channel].Mean, -1);
                scales[epoch][channel] = epochs.Whole.Contains(epoch) ? (float)(Vectors.Dot(weighted, row) / precisions[channel]) : 0;
                Vectors.AddScaled(row, template, -scales[epoch][channel]);
            }
        });

        var neighbours = Neighbours(scales, precisions, neighbourCount);
        var localGains = LocalGains(neighbours, moments, pooled);
        return (channel, epoch) =>
        {
            float[] artifact = new float[2 * harmonics], local = channels[channel].Mean(neighbours[epoch]);
            Vectors.AddScaled(artifact, moments[channel].Mean, 1 + scales[epoch][channel]);

            // Takes the epoch back out of the mean.
            Vectors.AddScaled(artifact, channels[channel].Rows[epoch], isStill[epoch] ? -1.0 / (still.Length - 1) : 0);
            Epochs.Multiply(artifact, gains[channel]);
            Epochs.Multiply(local, localGains);
            Vectors.AddScaled(artifact, local, 1);
            return artifact;
        };
    }

    /// <summary>The artifact's size on each channel tells the head's position. An epoch is never its own neighbour.</summary>
    private int[][] Neighbours(float[][] scales, double[] precisions, int count)
    {
        const int Reach = 4;
        var spread = precisions.Select(Math.Sqrt).ToSingles();
        var positions = Array.ConvertAll(scales, scale => Times(scale, spread));
        var norms = Array.ConvertAll(positions, position => Vectors.Energy(position));
        double Distance(int a, int b) => norms[a] + norms[b] - (2 * Vectors.Dot(positions[a], positions[b]));
        var noise = Stats.Median(still.Zip(still.Skip(1), Distance));
        return Work.Map(epochs.Count, int[] (epoch) =>
        {
            var nearest = Array.BinarySearch(still, epoch) is var found && found < 0 ? ~found : found;
            int[] others = [.. still.Take(Math.Max(0, nearest - (Reach * count))..(nearest + (Reach * count))).Where(other => other != epoch)];
            Array.Sort(Array.ConvertAll(others, other => Stats.Ratio(Distance(epoch, other), noise) + Math.Pow((epoch - other) * epochs.Period / NeighbourSeconds, 2)), others);
            return others[..Math.Min(count, others.Length)];
        });
    }

    /// <summary>
    /// How well the neighbours predict what is left of an epoch, by harmonic. Only harmonics above one epoch's noise
    /// can drift visibly; elsewhere a steady pulse could pass for drift.
    /// </summary>
    private float[] LocalGains(int[][] neighbours, (float[] Mean, float[] Precision)[] moments, double[] strength)
    {
        var sums = Work.Map(channels.Length, channel =>
        {
            float[] shared = new float[harmonics], own = new float[harmonics];
            foreach (var epoch in still)
            {
                var local = channels[channel].Mean(neighbours[epoch]);
                VolumeHarmonics.AddInPhase(shared, channels[channel].Rows[epoch], local, moments[channel].Precision);
                VolumeHarmonics.AddInPhase(own, local, local, moments[channel].Precision);
            }

            return (Shared: shared, Own: own);
        });
        return VolumeHarmonics.Both(Vectors.Table(harmonics, k =>
            strength[k] < 1 ? 0 : Math.Clamp(Stats.Ratio(sums.Sum(sum => sum.Shared[k]), sums.Sum(sum => sum.Own[k])), 0, 1)).ToSingles());
    }
}
