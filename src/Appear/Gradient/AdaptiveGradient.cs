namespace Appear.Gradient;

/// <summary>
/// Subtracts the artifact after decimation, which commutes with subtraction and leaves a tenth of the samples.
/// An epoch's artifact is the mean of all other still epochs, scaled to it, plus what the epochs with the same head
/// position share beyond that mean. Each harmonic is subtracted only as far as it stands above the EEG in its own
/// estimate, because a template is otherwise a copy of other epochs' heartbeats.
/// </summary>
internal sealed class AdaptiveGradient
{
    /// <summary>
    /// In a shorter epoch the BCG leaks into the artifact's harmonics, and passes for a change of its size.
    /// </summary>
    private const double LeastEpochSeconds = 0.75;

    /// <summary>An epoch holds a movement if its power in this band is this many times the median epoch's.</summary>
    private const double MovementLowHertz = 0.5;
    private const double MovementHighHertz = 7;
    private const double MovementRatio = 2;

    /// <summary>Timing is read above this frequency, where the artifact dwarfs the EEG.</summary>
    private const double TimingLowHertz = 30;

    /// <summary>Epochs are sought this far from their triggers, besides the triggers' own jitter.</summary>
    private const double ShiftLimitSeconds = 0.001;

    /// <summary>How far the artifact's size is expected to change with the head's position.</summary>
    private const double ScaleSd = 0.05;

    /// <summary>
    /// Being this far apart in time counts like a head position that differs by the noise of measuring it.
    /// </summary>
    private const double NeighbourSeconds = 60;

    /// <summary>
    /// A harmonic's mean must have this many times the power that chance gives it. The channels share one BCG, so
    /// pooling them steadies it little.
    /// </summary>
    private const double ChanceMargin = 2;

    /// <summary>One channel alone must show a harmonic this much more clearly than all channels together.</summary>
    private const double LoneChannelPenalty = 4;

    /// <summary>Preserved events stay out of the templates while this share of the still epochs is left.</summary>
    private const double LeastFreeShare = 0.25;

    /// <summary>Identical epochs still differ by rounding, by this share of their power.</summary>
    private const double RoundingShare = 1e-12;

    private readonly VolumeEpochs epochs;
    private readonly VolumeHarmonics[] channels;
    private readonly double[] shifts;
    private readonly int harmonics;
    private readonly AdaptiveSettings settings;
    private readonly double? sliceHertz;
    private int[] still;

    /// <param name="rows">The electrodes' samples, from time <paramref name="origin"/>.</param>
    private AdaptiveGradient(
        float[][] rows,
        double origin,
        double rate,
        VolumeEpochs epochs,
        AdaptiveSettings settings,
        double? sliceHertz
    )
    {
        this.epochs = epochs;
        this.settings = settings;
        this.sliceHertz = sliceHertz;
        shifts = new double[epochs.Count];
        harmonics = (int)Math.Min((settings.HighestHertz * epochs.Period) + 1, Fft.SizeFor(epochs.Period * rate) / 2);
        var onsets = Array.ConvertAll(epochs.Onsets, onset => (onset - origin) * rate);
        channels = Work.Map(rows.Length, row => new VolumeHarmonics(
            rows[row],
            onsets,
            epochs.Period * rate,
            harmonics
        ));
        still = StillEpochs();
    }

    /// <summary>Short volumes are joined, unless they may be uneven and each need aligning.</summary>
    public static VolumeEpochs EpochsOf(EegRecording recording) =>
        VolumeEpochs.Of(recording, MayBeUneven(recording.Scan!.Jitter) ? 0 : LeastEpochSeconds);

    /// <summary>Changes the rows in place.</summary>
    public static GradientFindings Subtract(
        float[][] rows,
        double origin,
        double rate,
        EegRecording raw,
        AdaptiveSettings settings,
        StepLog log
    )
    {
        var epochs = EpochsOf(raw);
        var model = new AdaptiveGradient(rows, origin, rate, epochs, settings, raw.Scan!.SliceFrequency);
        log.Infer("MovedEpochs", epochs.Whole.Length - model.still.Length);
        model.LeaveOut(raw, log);
        if (MayBeUneven(raw.Scan.Jitter))
        {
            model.AlignCoarsely(raw.Scan.Jitter + ShiftLimitSeconds);
        }

        model.AlignFinely();
        model.AlignFinely();
        log.Infer("LargestShiftMicroseconds", Math.Round(1e6 * model.shifts.Max(Math.Abs), 1));
        var (artifacts, findings) = model.Artifacts();
        void SubtractFrom(int channel)
        {
            for (var epoch = 0; epoch < epochs.Count; epoch++)
            {
                var (from, to) = epochs.Samples(epoch, origin, rate, rows[channel].Length);
                var onset = (epochs.Onsets[epoch] + model.shifts[epoch] - origin) * rate;
                model.channels[channel].Subtract(artifacts(channel, epoch), onset, rows[channel], from, to);
            }
        }

        Work.For(rows.Length, SubtractFrom);
        return findings;
    }

    private static bool MayBeUneven(double jitter) => jitter > ShiftLimitSeconds / 2;

    private void LeaveOut(EegRecording raw, StepLog log)
    {
        bool IsFree(int epoch) =>
            !raw.Preserved.Any(preserved =>
                preserved.Touches(epochs.Onsets[epoch], epochs.Onsets[epoch] + epochs.Period)
            );
        var free = Array.FindAll(still, IsFree);
        if (free.Length >= Math.Max(2, LeastFreeShare * still.Length))
        {
            still = free;
        }
        else
        {
            Preservation.WarnIfIgnored(raw, "Too few volumes are free of events, so the template", log);
        }
    }

    private int Harmonic(double hertz) => Math.Min(harmonics, (int)Math.Ceiling(hertz * epochs.Period));

    private int[] StillEpochs()
    {
        var slow = Harmonic(MovementLowHertz)..Harmonic(MovementHighHertz);
        double SlowPower(float[] row) => Vectors.Energy(row.AsSpan(slow)) + Vectors.Energy(row.AsSpan(harmonics)[slow]);
        var power = Vectors.Table(epochs.Count, epoch => channels.Sum(channel => SlowPower(channel.Rows[epoch])));
        var limit = MovementRatio * Stats.Median(power.At(epochs.Whole));
        return [.. epochs.Whole.Where(epoch => power[epoch] <= limit)];
    }

    /// <summary>Each harmonic's mean over the still epochs, and the inverse of its variance.</summary>
    private HarmonicMoments Moments(VolumeHarmonics channel)
    {
        var mean = channel.Mean(still);
        var variance = new float[harmonics];
        var deviation = new float[2 * harmonics];
        var share = Vectors.Table(harmonics, _ => 1.0 / (still.Length - 1)).ToSingles();
        foreach (var epoch in still)
        {
            channel.Rows[epoch].CopyTo(deviation, 0);
            Vectors.AddScaled(deviation, mean, -1);
            VolumeHarmonics.AddInPhase(variance, deviation, deviation, share);
        }

        var floor = RoundingShare * Vectors.Energy(mean);
        var precision = Vectors.Table(harmonics, k => k == 0 ? 0 : Stats.Ratio(1, variance[k] + floor));
        return new(mean, precision.ToSingles());
    }

    /// <summary>Finds each epoch's shift against one model epoch, for volumes that may truly be uneven.</summary>
    private void AlignCoarsely(double limit)
    {
        const double StepSeconds = 0.0004;
        var model = still[still.Length / 2];
        var weights = Vectors.Table(harmonics, k => k < Harmonic(TimingLowHertz) ? 0 : 1).ToSingles();
        var quadratures = Array.ConvertAll(channels, channel => VolumeHarmonics.Quadrature(channel.Rows[model]));
        var steps = (int)(limit / StepSeconds);
        var trials = Vectors.Table((2 * steps) + 1, i => (i - steps) * StepSeconds);
        var rotations = Array.ConvertAll(trials, shift => VolumeHarmonics.Rotation(harmonics, -shift / epochs.Period));
        double BestShift(int epoch)
        {
            if (!epochs.Whole.Contains(epoch))
            {
                return 0;
            }

            var cross = new float[2 * harmonics];
            foreach (var (channel, quadrature) in channels.Zip(quadratures))
            {
                VolumeHarmonics.AddInPhase(cross, channel.Rows[epoch], channel.Rows[model], weights);
                VolumeHarmonics.AddInPhase(cross.AsSpan(harmonics), channel.Rows[epoch], quadrature, weights);
            }

            var likeness = rotations.Select(rotation => Vectors.Dot(cross, rotation)).ToSingles();
            return trials[Peaks.Highest(likeness)];
        }

        Shift(Work.Map(epochs.Count, BestShift));
    }

    /// <summary>One Gauss-Newton step on each epoch's shift: a small shift adds the mean's derivative.</summary>
    private void AlignFinely()
    {
        double RadiansPerSecond(int k) => k < Harmonic(TimingLowHertz) ? 0 : 2 * Math.PI * k / epochs.Period;
        var frequencies = VolumeHarmonics.Both(Vectors.Table(harmonics, RadiansPerSecond).ToSingles());
        (double Curvature, double[] Slopes) Fit(int channel)
        {
            var (mean, precision) = Moments(channels[channel]);
            var derivative = Epochs.Product(VolumeHarmonics.Quadrature(mean), frequencies);
            var weighted = Epochs.Product(derivative, VolumeHarmonics.Both(precision));
            var slopes = Array.ConvertAll(channels[channel].Rows, row => Vectors.Dot(weighted, row));
            return (Vectors.Dot(weighted, derivative), slopes);
        }

        var fits = Work.Map(channels.Length, Fit);
        var curvature = fits.Sum(fit => fit.Curvature);
        var steps = new double[epochs.Count];
        foreach (var epoch in epochs.Whole)
        {
            var slope = fits.Sum(fit => fit.Slopes[epoch]);
            steps[epoch] = Math.Clamp(-Stats.Ratio(slope, curvature), -ShiftLimitSeconds, ShiftLimitSeconds);
        }

        Shift(steps);
    }

    private void Shift(double[] seconds)
    {
        void ShiftEpoch(int epoch)
        {
            shifts[epoch] += seconds[epoch];
            var rotation = VolumeHarmonics.Rotation(harmonics, seconds[epoch] / epochs.Period);
            foreach (var channel in channels)
            {
                VolumeHarmonics.Rotate(channel.Rows[epoch], rotation);
            }
        }

        Work.For(epochs.Count, ShiftEpoch);
    }

    /// <summary>
    /// Gives the artifact of any channel and epoch e. At each harmonic,
    /// <code>
    /// artifact[e] = gain × ((1 + scale[e]) × mean − rest[e] / (n − 1)) + localGain × mean of rest[neighbours of e]
    /// rest[e]     = x[e] − mean − scale[e] × gain × mean
    /// </code>
    /// The mean is over the n still epochs, and the term rest[e] / (n − 1) takes a still epoch back out of it.
    /// The harmonics' rows are left holding the rest.
    /// </summary>
    private (Func<int, int, float[]> Artifacts, GradientFindings Findings) Artifacts()
    {
        var moments = Work.Map(channels.Length, channel => Moments(channels[channel]));
        var means = Array.ConvertAll(moments, moment => moment.Mean);
        var steady = SteadyResponses.Find(channels, means, still, epochs.Period, sliceHertz);
        var strengths = Array.ConvertAll(moments, Strength);
        var pooled = Vectors.Table(harmonics, k => strengths.Average(strength => strength[k]));
        var gains = Array.ConvertAll(strengths, strength => Gains(strength, pooled));
        foreach (var response in steady)
        {
            Spare(response, moments, gains, pooled);
        }

        var scales = Vectors.Zeros(epochs.Count, channels.Length);
        var precisions = Work.Map(channels.Length, channel =>
            FitScales(channel, moments[channel], gains[channel], scales)
        );
        var neighbours = Neighbours(scales, precisions, settings.Neighbours);
        var localGains = LocalGains(neighbours, moments, pooled);
        var isStill = still.ToHashSet();

        float[] Artifact(int channel, int epoch)
        {
            var artifact = new float[2 * harmonics];
            Vectors.AddScaled(artifact, means[channel], 1 + scales[epoch][channel]);
            if (isStill.Contains(epoch))
            {
                Vectors.AddScaled(artifact, channels[channel].Rows[epoch], -1.0 / (still.Length - 1));
            }

            Epochs.Multiply(artifact, gains[channel]);
            var local = channels[channel].Mean(neighbours[epoch]);
            Epochs.Multiply(local, localGains);
            Vectors.AddScaled(artifact, local, 1);
            return artifact;
        }

        double[] steadyHertz = [.. steady.Select(response => response.Harmonic / epochs.Period)];
        return (Artifact, new(HeadMotion.Of(channels, means, epochs), steadyHertz));
    }

    /// <summary>
    /// Only the artifact's part of this harmonic's mean is subtracted, and nothing is learned from it.
    /// </summary>
    private void Spare(SteadyResponse response, HarmonicMoments[] moments, float[][] gains, double[] pooled)
    {
        var k = response.Harmonic;
        pooled[k] = 0;
        foreach (var (channel, (mean, precision)) in moments.Index())
        {
            precision[k] = 0;
            foreach (var (term, index) in new[] { k, harmonics + k }.Index())
            {
                mean[index] = (float)response.Artifact[channel, term];
                gains[channel][index] = 1;
            }
        }
    }

    /// <summary>The mean's power over one epoch's noise, by harmonic.</summary>
    private float[] Strength(HarmonicMoments moments)
    {
        var strength = new float[harmonics];
        VolumeHarmonics.AddInPhase(strength, moments.Mean, moments.Mean, moments.Precision);
        return strength;
    }

    /// <summary>
    /// A Wiener gain, 1 − margin / (n × strength), since chance alone gives a mean of n a strength of 1 / n.
    /// </summary>
    private float[] Gains(float[] strength, double[] pooled)
    {
        double Gain(int k)
        {
            var overChance =
                still.Length / settings.ChanceRatio * Math.Max(pooled[k], strength[k] / LoneChannelPenalty);
            return 1 - (ChanceMargin / Math.Max(ChanceMargin, overChance));
        }

        return VolumeHarmonics.Both(Vectors.Table(harmonics, Gain).ToSingles());
    }

    /// <summary>
    /// Fits each epoch's scale by weighted least squares, leaves the rest in its row, and gives the fit's precision.
    /// </summary>
    private double FitScales(int channel, HarmonicMoments moments, float[] gains, float[][] scales)
    {
        var template = Epochs.Product(moments.Mean, gains);
        var weighted = Epochs.Product(template, VolumeHarmonics.Both(moments.Precision));
        var precision = Vectors.Dot(weighted, template) + (1 / (ScaleSd * ScaleSd));
        foreach (var (epoch, row) in channels[channel].Rows.Index())
        {
            Vectors.AddScaled(row, moments.Mean, -1);
            scales[epoch][channel] = epochs.Whole.Contains(epoch) ? (float)(Vectors.Dot(weighted, row) / precision) : 0;
            Vectors.AddScaled(row, template, -scales[epoch][channel]);
        }

        return precision;
    }

    /// <summary>
    /// The artifact's size on each channel tells the head's position. An epoch is never its own neighbour.
    /// </summary>
    private int[][] Neighbours(float[][] scales, double[] precisions, int count)
    {
        const int CandidatesPerNeighbour = 4;
        var reach = CandidatesPerNeighbour * count;
        var spread = precisions.Select(Math.Sqrt).ToSingles();
        var positions = Array.ConvertAll(scales, scale => Epochs.Product(scale, spread));
        var norms = Array.ConvertAll(positions, position => Vectors.Energy(position));
        double Distance(int a, int b) => norms[a] + norms[b] - (2 * Vectors.Dot(positions[a], positions[b]));
        var noise = Stats.Median(still.Zip(still.Skip(1), Distance));
        double Cost(int a, int b) =>
            Stats.Ratio(Distance(a, b), noise) + Math.Pow((a - b) * epochs.Period / NeighbourSeconds, 2);

        int[] Nearest(int epoch)
        {
            var found = Array.BinarySearch(still, epoch);
            var place = found < 0 ? ~found : found;
            int[] others = [.. still.Take(Math.Max(0, place - reach)..(place + reach)).Where(other => other != epoch)];
            Array.Sort(Array.ConvertAll(others, other => Cost(epoch, other)), others);
            return others[..Math.Min(count, others.Length)];
        }

        return Work.Map(epochs.Count, Nearest);
    }

    /// <summary>
    /// How well the neighbours predict what is left of an epoch, by harmonic. Only harmonics above one epoch's noise
    /// can drift visibly; elsewhere a steady pulse could pass for drift.
    /// </summary>
    private float[] LocalGains(int[][] neighbours, HarmonicMoments[] moments, double[] strength)
    {
        (float[] Shared, float[] Own) Sums(int channel)
        {
            var shared = new float[harmonics];
            var own = new float[harmonics];
            foreach (var epoch in still)
            {
                var local = channels[channel].Mean(neighbours[epoch]);
                VolumeHarmonics.AddInPhase(shared, channels[channel].Rows[epoch], local, moments[channel].Precision);
                VolumeHarmonics.AddInPhase(own, local, local, moments[channel].Precision);
            }

            return (shared, own);
        }

        var sums = Work.Map(channels.Length, Sums);
        double Slope(int k) => Stats.Ratio(sums.Sum(sum => sum.Shared[k]), sums.Sum(sum => sum.Own[k]));
        var gains = Vectors.Table(harmonics, k => strength[k] < 1 ? 0 : Math.Clamp(Slope(k), 0, 1));
        return VolumeHarmonics.Both(gains.ToSingles());
    }

    private sealed record HarmonicMoments(float[] Mean, float[] Precision);
}

/// <summary>
/// What the adaptive method learns besides the artifact. <see cref="GradientSummary"/> explains each.
/// </summary>
internal sealed record GradientFindings(Trace? HeadMotion, double[] SteadyHertz);

/// <param name="HighestHertz">Harmonics above this are left, since the output will not hold them.</param>
/// <param name="ChanceRatio">How many times more the mean varies by chance than that of as many plain epochs.</param>
internal sealed record AdaptiveSettings(double HighestHertz, int Neighbours, double ChanceRatio);
