using Appear.Motion;

namespace Appear.Heartbeats;

/// <summary>
/// Finds heartbeats in the EEG with a matched filter: the mean beat, on the mixtures of channels in which it stands
/// out most from everything else. It can start from another source's beats or from nothing.
/// </summary>
internal sealed class BcgMatcher
{
    /// <summary>The BCG follows its R wave by the usual delay, to within this.</summary>
    private const double MostRetimingSeconds = 0.035;

    /// <summary>Above blinks and head movements, below muscle.</summary>
    private const double LowHertz = 3.5;

    private const double RateHertz = 125;
    private const int Principal = 12;
    public const int Mixtures = 4;

    /// <summary>The template's reach around the BCG's peak, in periods and at most in seconds.</summary>
    public const double BeforeShare = 0.25;
    private const double AfterShare = 0.45;
    private const double LongestTemplateSeconds = 0.6;

    /// <summary>
    /// Scores are 1 for the mean beat. A peak is a beat above the first, or above the second where one is due.
    /// </summary>
    private const double BeatScore = 0.5;
    private const double DueScore = 0.2;

    /// <summary>Added to the score where another source saw a beat.</summary>
    private const float SourceBonus = 0.35f;

    /// <summary>
    /// Noise also gives peaks that resemble their own mean, but not in rhythm, nor with this share of the power.
    /// </summary>
    private const double LeastLockedShare = 0.35;
    private const double UnmistakableLockedShare = 0.7;

    /// <summary>No sample counts for more than this many times the run's usual peak.</summary>
    private const float OutlierRatio = 1.5f;
    private const double UsualPeakQuantile = 0.97;

    /// <summary>The BCG's peak is sought from this share of a period before the beat.</summary>
    public const double EarliestShare = 0.35;

    /// <summary>No mixture is taken to have less than this share of its power off the beats.</summary>
    private const double LeastUnlockedShare = 0.1;

    /// <summary>A missed beat is sought within this share of a period of where it is due.</summary>
    private const double DueSlackShare = 0.15;

    private readonly float[][] rows;
    private readonly double start;
    private readonly double rate;
    private readonly Matrix covariance;

    private BcgMatcher(float[][] rows, double start, double rate)
    {
        this.rows = rows;
        this.start = start;
        this.rate = rate;
        covariance = Algebra.Products(rows);
    }

    /// <summary>Null for EEG that is flat or too short to show a rhythm.</summary>
    public static BcgMatcher? For(EegRecording recording)
    {
        var stride = Math.Max(1, (int)(recording.SampleRate / RateHertz));
        if (recording.GoodEegChannels.Length == 0 || recording.Duration < BeatSeries.LeastBeats)
        {
            return null;
        }

        var filter = new ZeroPhaseFilter(recording.SampleRate).Pass(LowHertz, RotationEvidence.BcgHighHertz);
        var band = filter.Apply(recording.WorkingRows().At(recording.GoodEegChannels), stride: stride);
        if (Algebra.Whiten(Algebra.Products(band), Principal) is not var (_, patterns))
        {
            return null;
        }

        var rows = Algebra.Mix(patterns.NormalizeColumns(2).Transpose(), band);
        var power = Vectors.Power(rows);
        var limit = OutlierRatio * OutlierRatio * (float)Stats.Quantile(Stats.Thinned(power), UsualPeakQuantile);
        var damping = Array.ConvertAll(power, value => value > limit ? MathF.Sqrt(limit / value) : 1);
        foreach (var row in rows)
        {
            Epochs.Multiply(row, damping);
        }

        return new(rows, recording.Start, recording.SampleRate / stride);
    }

    /// <summary>The times of the BCG's peaks, or null where the EEG shows no heartbeat.</summary>
    public DetectedBeats? Find()
    {
        const int Passes = 3;
        var period = Period();
        var beats = FromExemplar(period);
        Template? template = null;
        for (var pass = 0; pass < Passes && beats.Length >= BeatSeries.LeastBeats; pass++)
        {
            template = Learn(beats);
            if (template is null)
            {
                return null;
            }

            beats = Select(template.Score, pass == 0 ? period : BeatSeries.Period(beats), []);
        }

        if (beats.Length < BeatSeries.LeastBeats || template is not { LockedShare: >= LeastLockedShare })
        {
            return null;
        }

        var isRhythmic = BeatSeries.Irregularity(beats) <= Rhythm.MostIrregularity;
        var isUnmistakable = template.LockedShare >= UnmistakableLockedShare;
        return isRhythmic || isUnmistakable ? new(beats, new(template.Mixture, rate, start)) : null;
    }

    /// <summary>
    /// Retimes a source's beats on the BCG, drops its false ones and adds those it missed. Their mean delay stays.
    /// </summary>
    public double[] Refine(double[] source, bool isRWaves)
    {
        var beats = source;
        double delay = 0;
        for (var pass = 0; pass < 2; pass++)
        {
            var template = Learn(beats, isRWaves && pass == 0);
            if (template is not { LockedShare: >= LeastLockedShare / 2 })
            {
                return source;
            }

            var lag = pass == 0 ? template.Lag : delay;
            var period = BeatSeries.Period(beats);
            beats = Select(template.Score, period, [.. source.Select(time => time + lag)]);
            if (beats.Length < BeatSeries.LeastBeats)
            {
                return source;
            }

            // With a very steady heart, the beat before would fit as well.
            delay = BeatSeries.Delay(source, beats, lag - (period / 2), lag + (period / 2));
        }

        // An R wave is exact, and a weak or an early beat's BCG can match the template half a cycle away.
        double NearItsSource(double time)
        {
            var nearest = source[Stats.Nearest(source, time)];
            var isSameBeat = isRWaves && Math.Abs(time - nearest) < BeatSeries.RefractorySeconds;
            return isSameBeat ? Math.Clamp(time, nearest - MostRetimingSeconds, nearest + MostRetimingSeconds) : time;
        }

        return [.. beats.Select(time => NearItsSource(time - delay)).Distinct()];
    }

    /// <summary>
    /// Whether the mean at these beats stands out further than at the same beats played faster or slower.
    /// </summary>
    public bool IsLockedTo(double[] beats)
    {
        const double OverChance = 2;
        double[] speeds = [0.87, 0.93, 1.07, 1.13];
        double LockedShare(double speed)
        {
            double[] played = [.. beats.Select(time => beats[0] + ((time - beats[0]) * speed))];
            var mean = MeanAround(played, 0, Samples(BeatSeries.Period(beats)));
            return Algebra.Contrast(Algebra.Products(mean), covariance)?.Ratios[0] ?? 0;
        }

        return beats.Length >= BeatSeries.LeastBeats && LockedShare(1) > OverChance * speeds.Average(LockedShare);
    }

    private int Samples(double seconds) => Numbers.Round(seconds * rate);

    /// <summary>
    /// In each stretch, the shortest lag at which the waveform all but repeats; then the median of those.
    /// </summary>
    private double Period()
    {
        const double StretchSeconds = 5;
        const double NearlyBest = 0.75;
        const int Stretches = 24;
        var length = Samples(StretchSeconds);
        var longest = Samples(BeatSeries.LongestPeriodSeconds);
        var shortest = Samples(BeatSeries.ShortestPeriodSeconds);
        var top = rows.Take(Mixtures).ToArray();
        double PeriodIn(int stretch)
        {
            var from = (int)((long)stretch * (rows[0].Length - length - longest) / Stretches);
            double Likeness(int lag) => top.Sum(row => Vectors.Dot(row.AsSpan(from, length), row.AsSpan(from + lag)));
            var likeness = Vectors.Table(longest, lag => lag < shortest ? 0 : Likeness(lag)).ToSingles();
            var best = likeness.Max();
            var first = Array.FindIndex(likeness, value => value >= NearlyBest * best);
            return Peaks.Highest(likeness, first, first + (shortest * 2 / 3)) / rate;
        }

        return Stats.Median(Work.Map(Stretches, PeriodIn));
    }

    private (int Before, int Length) Extent(double period)
    {
        var scale = Math.Min(period, LongestTemplateSeconds / (BeforeShare + AfterShare));
        return (Samples(BeforeShare * scale), Samples((BeforeShare + AfterShare) * scale));
    }

    /// <summary>
    /// Tries single bursts of power as templates, and keeps the beats of the one that recurs most faithfully.
    /// </summary>
    private double[] FromExemplar(double period)
    {
        const int Exemplars = 8;
        const double TrialSeconds = 90;
        const double SpacingShare = 0.65;
        var (before, length) = Extent(period);
        var span = Math.Min(rows[0].Length, Samples(TrialSeconds));
        var middle = (rows[0].Length - span) / 2;
        var top = rows.Take(Mixtures).Select(row => row[middle..(middle + span)]).ToArray();
        var power = Vectors.MovingMean(Vectors.Power(top), before / 2);
        var spacing = Samples(SpacingShare * period);
        var inside = Peaks.Find(power, 0, spacing).Where(peak => peak >= before && peak + length < span);
        int[] bursts = [.. inside.OrderBy(peak => power[peak])];
        if (bursts.Length < BeatSeries.LeastBeats / 2)
        {
            return [];
        }

        // Exemplars come from the middle half of the bursts by size.
        (int[] Peaks, double Quality) Try(int trial)
        {
            var from = bursts[(bursts.Length / 4) + (trial * bursts.Length / (2 * Exemplars))] - before;
            float[][] exemplar = [.. top.Select(row => row[from..(from + length)])];
            var score = Score(top, exemplar, before);
            var peaks = Peaks.Find(score, 0, spacing);
            var size = Math.Sqrt(exemplar.Sum(row => Vectors.Energy(row)));
            return (peaks, peaks.Sum(peak => score[peak]) * size);
        }

        var best = Work.Map(Exemplars, Try).MaxBy(trial => trial.Quality);
        return [.. best.Peaks.Select(peak => start + ((middle + peak) / rate))];
    }

    private static float[] Score(float[][] signals, float[][] template, int before)
    {
        var score = new float[signals[0].Length];
        var energy = template.Sum(row => Vectors.Energy(row));
        foreach (var part in Work.Map(signals.Length, row => Vectors.Correlate(signals[row], template[row], before)))
        {
            Vectors.AddScaled(score, part, Stats.Ratio(1, energy));
        }

        return score;
    }

    private float[][] MeanAround(double[] beats, double lagSamples, int length)
    {
        var means = Vectors.Zeros(rows.Length, length);
        foreach (var (mean, row) in means.Zip(rows))
        {
            foreach (var beat in beats)
            {
                Epochs.Take(mean, row, ((beat - start) * rate) + lagSamples, 1.0 / beats.Length);
            }
        }

        return means;
    }

    private Template? Learn(double[] beats, bool isRWaves = false)
    {
        var period = BeatSeries.Period(beats);
        var (before, length) = Extent(period);

        // The BCG comes after an R wave and about with a pulse, so its peak is sought over one period around that.
        var earliest = isRWaves ? 0 : -Samples(Math.Min(EarliestShare * period, BeatSeries.LongestDelaySeconds / 2));
        var cyclePower = Vectors.Power(MeanAround(beats, earliest, Samples(period)));
        var lag = earliest + Peaks.Highest(Vectors.MovingMean(cyclePower, before / 2));
        var mean = MeanAround(beats, lag - before, length);
        var locked = Algebra.Products(mean) * (length / (period * rate));
        if (Algebra.Contrast(locked, covariance) is not { } contrast)
        {
            return null;
        }

        // Each mixture is weighted by the inverse of what is not locked to the beats in it.
        var top = contrast.Top(Math.Min(Mixtures, contrast.Ratios.Length));
        var unlocked = Array.ConvertAll(top.Ratios, ratio => Math.Sqrt(Math.Max(LeastUnlockedShare, 1 - ratio)));
        var filters = Algebra.Build(top.Ratios.Length, rows.Length, (i, j) => top.Filters[i, j] / unlocked[i]);
        var mixtures = Algebra.Mix(filters, rows);
        var score = Score(mixtures, Algebra.Mix(filters, mean), before);
        var chanceShare = (double)rows.Length / beats.Length / 4;
        return new(score, mixtures[0], lag / rate, top.Ratios[0] - chanceShare);
    }

    /// <param name="expected">Where another source puts the BCG's peaks.</param>
    private double[] Select(float[] score, double period, double[] expected)
    {
        float[] helped = [.. score];
        var reach = Samples(BeatSeries.MatchSeconds);
        var places = expected.Select(time => Samples(time - start));
        foreach (var index in places.Where(index => index >= 0 && index < score.Length))
        {
            helped[Peaks.Highest(score, index - reach, index + reach + 1)] += SourceBonus;
        }

        List<double> beats = [.. Peaks.Find(helped, BeatScore, Samples(BeatSeries.Refractory(period)))];
        if (beats.Count < BeatSeries.LeastBeats)
        {
            return [];
        }

        bool IsWeakest(double left, double middle, double right) =>
            helped[(int)middle] < Math.Min(helped[(int)left], helped[(int)right]);
        beats = BeatSeries.WithoutSplitters(beats, IsWeakest);

        var missed = BeatSeries
            .Due(beats)
            .Select(due =>
                Peaks.Highest(
                    helped,
                    (int)due.At - (int)(DueSlackShare * due.Period),
                    (int)due.At + (int)(DueSlackShare * due.Period)
                )
            );
        var peaks = beats.Select(beat => (int)beat).Concat(missed.Where(peak => helped[peak] > DueScore));
        return [.. peaks.Order().Select(peak => start + (Peaks.Refine(score, peak) / rate))];
    }

    /// <param name="Lag">
    /// Seconds from the beats that it was learned from to the BCG's peak, where the score peaks.
    /// </param>
    /// <param name="LockedShare">The share of the best mixture's power that the mean beat explains.</param>
    private sealed record Template(float[] Score, float[] Mixture, double Lag, double LockedShare);
}
