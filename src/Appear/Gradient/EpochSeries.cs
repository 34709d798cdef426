namespace Appear.Gradient;

/// <summary>Every channel's epochs as harmonics, aligned below one sample, and which of the epochs are still.</summary>
internal sealed class EpochSeries
{
    /// <summary>An epoch holds a movement if its power in this band is this many times the median epoch's.</summary>
    public const double MovementLowHertz = 0.5;
    public const double MovementHighHertz = 7;
    private const double MovementRatio = 2;

    /// <summary>Timing is read above this frequency, where the artifact dwarfs the EEG.</summary>
    public const double TimingLowHertz = 30;

    /// <summary>Epochs are sought this far from their triggers, besides the triggers' own jitter.</summary>
    private const double ShiftLimitSeconds = 0.001;

    /// <summary>Preserved events stay out of the templates while this share of the still epochs is left.</summary>
    private const double LeastFreeShare = 0.25;

    /// <summary>Identical epochs still differ by rounding, by this share of their power.</summary>
    private const double RoundingShare = 1e-12;

    private readonly VolumeEpochs epochs;

    /// <param name="rows">The electrodes' samples, from time <paramref name="origin"/>.</param>
    /// <param name="highestHertz">Harmonics above this are left, since the output will not hold them.</param>
    public EpochSeries(float[][] rows, double origin, double rate, VolumeEpochs epochs, double highestHertz)
    {
        this.epochs = epochs;
        Shifts = new double[epochs.Count];
        Harmonics = (int)Math.Min((highestHertz * epochs.Period) + 1, Fft.SizeFor(epochs.Period * rate) / 2);
        var onsets = Array.ConvertAll(epochs.Onsets, onset => (onset - origin) * rate);
        Channels = Work.Map(rows.Length, row => new VolumeHarmonics(
            rows[row],
            onsets,
            epochs.Period * rate,
            Harmonics
        ));
        Still = StillEpochs();
    }

    public VolumeHarmonics[] Channels { get; }

    /// <summary>Seconds from each epoch's stated onset to its true one.</summary>
    public double[] Shifts { get; }

    public int Harmonics { get; }

    /// <summary>
    /// Aligns as if every harmonic were as noisy. Where the artifact's size varies, its strongest harmonics would
    /// otherwise count for least.
    /// </summary>
    public bool TakesNoiseForWhite { get; init; }

    /// <summary>The whole epochs that templates may learn from.</summary>
    public int[] Still { get; private set; }

    /// <param name="jitter">Seconds by which the triggers strayed from the onsets.</param>
    public void Align(double jitter)
    {
        if (MayBeUneven(jitter))
        {
            AlignCoarsely(jitter + ShiftLimitSeconds);
        }

        AlignFinely();
        AlignFinely();
    }

    /// <summary>For after the rows have changed.</summary>
    public void FindStillAgain() => Still = StillEpochs();

    public static bool MayBeUneven(double jitter) => jitter > ShiftLimitSeconds / 2;

    public void LeaveOut(EegRecording raw, StepLog log)
    {
        bool IsFree(int epoch) =>
            !raw.Preserved.Any(preserved =>
                preserved.Touches(epochs.Onsets[epoch], epochs.Onsets[epoch] + epochs.Period)
            );
        var free = Array.FindAll(Still, IsFree);
        if (free.Length >= Math.Max(2, LeastFreeShare * Still.Length))
        {
            Still = free;
        }
        else
        {
            Preservation.WarnIfIgnored(raw, "Too few volumes are free of events, so the template", log);
        }
    }

    public int Harmonic(double hertz) => Math.Min(Harmonics, (int)Math.Ceiling(hertz * epochs.Period));

    /// <summary>Each harmonic's mean over the still epochs, and the inverse of its variance.</summary>
    public HarmonicMoments Moments(VolumeHarmonics channel)
    {
        var mean = channel.Mean(Still);
        var variance = new float[Harmonics];
        var deviation = new float[2 * Harmonics];
        var share = Vectors.Table(Harmonics, _ => 1.0 / (Still.Length - 1)).ToSingles();
        foreach (var epoch in Still)
        {
            channel.Rows[epoch].CopyTo(deviation, 0);
            Vectors.AddScaled(deviation, mean, -1);
            VolumeHarmonics.AddInPhase(variance, deviation, deviation, share);
        }

        var floor = RoundingShare * Vectors.Energy(mean);
        var precision = Vectors.Table(Harmonics, k => k == 0 ? 0 : Stats.Ratio(1, variance[k] + floor));
        return new(mean, precision.ToSingles());
    }

    private int[] StillEpochs()
    {
        var slow = Harmonic(MovementLowHertz)..Harmonic(MovementHighHertz);
        double SlowPower(float[] row) => Vectors.Energy(row.AsSpan(slow)) + Vectors.Energy(row.AsSpan(Harmonics)[slow]);
        var power = Vectors.Table(epochs.Count, epoch => Channels.Sum(channel => SlowPower(channel.Rows[epoch])));
        var limit = MovementRatio * Stats.Median(power.At(epochs.Whole));
        return [.. epochs.Whole.Where(epoch => power[epoch] <= limit)];
    }

    /// <summary>Finds each epoch's shift against one model epoch, for volumes that may truly be uneven.</summary>
    private void AlignCoarsely(double limit)
    {
        const double StepSeconds = 0.0004;
        var model = Still[Still.Length / 2];
        var weights = Vectors.Table(Harmonics, k => k < Harmonic(TimingLowHertz) ? 0 : 1).ToSingles();
        var quadratures = Array.ConvertAll(Channels, channel => VolumeHarmonics.Quadrature(channel.Rows[model]));
        var steps = (int)(limit / StepSeconds);
        var trials = Vectors.Table((2 * steps) + 1, i => (i - steps) * StepSeconds);
        var rotations = Array.ConvertAll(trials, shift => VolumeHarmonics.Rotation(Harmonics, -shift / epochs.Period));
        double BestShift(int epoch)
        {
            if (!epochs.Whole.Contains(epoch))
            {
                return 0;
            }

            var cross = new float[2 * Harmonics];
            foreach (var (channel, quadrature) in Channels.Zip(quadratures))
            {
                VolumeHarmonics.AddInPhase(cross, channel.Rows[epoch], channel.Rows[model], weights);
                VolumeHarmonics.AddInPhase(cross.AsSpan(Harmonics), channel.Rows[epoch], quadrature, weights);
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
        var frequencies = VolumeHarmonics.Both(Vectors.Table(Harmonics, RadiansPerSecond).ToSingles());
        (double Curvature, double[] Slopes) Fit(int channel)
        {
            var (mean, precision) = Moments(Channels[channel]);
            var derivative = Epochs.Product(VolumeHarmonics.Quadrature(mean), frequencies);
            var weighted = TakesNoiseForWhite
                ? derivative
                : Epochs.Product(derivative, VolumeHarmonics.Both(precision));
            var slopes = Array.ConvertAll(Channels[channel].Rows, row => Vectors.Dot(weighted, row));
            return (Vectors.Dot(weighted, derivative), slopes);
        }

        var fits = Work.Map(Channels.Length, Fit);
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
            Shifts[epoch] += seconds[epoch];
            var rotation = VolumeHarmonics.Rotation(Harmonics, seconds[epoch] / epochs.Period);
            foreach (var channel in Channels)
            {
                VolumeHarmonics.Rotate(channel.Rows[epoch], rotation);
            }
        }

        Work.For(epochs.Count, ShiftEpoch);
    }
}
