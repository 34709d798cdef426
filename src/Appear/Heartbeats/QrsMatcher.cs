namespace Appear.Heartbeats;

/// <summary>
/// Finds the beats of an ECG by their shape, and lets the rhythm decide where the shape leaves doubt. Power alone
/// will not do: in the magnet the T wave ripples as sharply as the QRS complex, and noise comes in bursts.
/// </summary>
internal sealed class QrsMatcher
{
    /// <summary>Shapes are compared in this band, which holds the QRS complex and the T wave's flanks.</summary>
    private const double ShapeLowHertz = 5;

    private const double BeforeSeconds = 0.12;
    private const double AfterSeconds = 0.2;

    /// <summary>A likeness above this is a beat whatever the rhythm, so that an irregular heart is followed.</summary>
    private const double SureLikeness = 0.7;

    /// <summary>Where a beat is due, this much will do.</summary>
    private const double DueLikeness = 0.35;

    /// <summary>
    /// A beat this much less like the template than both its neighbours may be dropped for the rhythm's sake.
    /// </summary>
    private const double DoubtMargin = 0.1;

    /// <summary>
    /// What follows a beat sooner than this may be its T wave, and needs the beats' own shape to count.
    /// </summary>
    private const double TWaveSeconds = 0.36;

    private const int Exemplars = 12;

    private readonly float[] levelled;
    private readonly double rate;
    private readonly int before;
    private readonly int length;

    public QrsMatcher(Trace ecg)
    {
        rate = ecg.SampleRate;
        before = Samples(BeforeSeconds);
        length = before + Samples(AfterSeconds);
        levelled = new ZeroPhaseFilter(rate).Pass(ShapeLowHertz, EcgDetector.QrsHighHertz, 2).Apply(ecg.Values);

        // An electrode's contact changes over a run, and the beats' size with it.
        var usual = BeatSeries.UsualPeaks(Array.ConvertAll(levelled, Math.Abs), rate);
        Epochs.Multiply(levelled, Array.ConvertAll(usual, peak => (float)Stats.Ratio(1, peak)));
    }

    /// <param name="bursts">Where the QRS band's power peaks: most of the beats, among other things.</param>
    public QrsMatches Find(int[] bursts)
    {
        if (CommonestShape(bursts) is not { } template)
        {
            return new([], []);
        }

        var likeness = Likeness(template);
        var beats = WithoutSplitters(WithoutTWaves(Matches(likeness, SureLikeness), likeness), likeness);
        if (beats.Length < BeatSeries.LeastBeats)
        {
            return new(beats, []);
        }

        var others = OfSecondShape(Unexplained(WideBursts(beats), beats));
        int[] all = [.. beats.Concat(others).Order()];
        return new([.. beats.Concat(InGaps(all, likeness, Unexplained(bursts, all))).Distinct().Order()], others);
    }

    private int Samples(double seconds) => Numbers.Round(seconds * rate);

    private bool IsInside(int beat) => beat >= before && beat - before + length <= levelled.Length;

    private float[] Mean(IEnumerable<int> beats) =>
        Epochs.Mean(levelled, [.. beats.Where(IsInside).Select(beat => beat - before)], length);

    private int[] Matches(float[] likeness, double least) =>
        Peaks.Find(likeness, least, Samples(BeatSeries.RefractorySeconds));

    /// <summary>
    /// 2 x·t / (x·x + t·t) at each sample: 1 for the template itself, and less for another shape or size.
    /// </summary>
    private float[] Likeness(float[] template)
    {
        var likeness = Vectors.Correlate(levelled, template, before);
        var energies = Vectors.Correlate(Vectors.Power(levelled), [.. Enumerable.Repeat(1f, length)], before);
        var own = Vectors.Energy(template);
        for (var t = 0; t < likeness.Length; t++)
        {
            likeness[t] = (float)Stats.Ratio(2 * likeness[t], energies[t] + own);
        }

        return likeness;
    }

    /// <summary>
    /// Tries single bursts as templates, and gives the mean match of the one that recurs most faithfully.
    /// </summary>
    private float[]? CommonestShape(int[] bursts)
    {
        var inside = Array.FindAll(bursts, IsInside);
        if (inside.Length == 0)
        {
            return null;
        }

        (int[] Matches, double Merit) Try(int trial)
        {
            var exemplar = Mean([inside[trial * inside.Length / Exemplars]]);
            var likeness = Likeness(exemplar);
            var matches = Matches(likeness, SureLikeness);
            return (
                matches,
                matches.Sum(match => likeness[match] - SureLikeness) * Math.Sqrt(Vectors.Energy(exemplar))
            );
        }

        return Mean(Work.Map(Exemplars, Try).MaxBy(trial => trial.Merit).Matches);
    }

    /// <summary>
    /// Drops a poorer match that cuts one usual interval in two. An ectopic beat is followed by a pause.
    /// </summary>
    private static int[] WithoutSplitters(int[] matches, float[] likeness)
    {
        bool IsPoorest(double left, double middle, double right) =>
            likeness[(int)middle] < Math.Min(likeness[(int)left], likeness[(int)right]) - DoubtMargin;
        return [.. BeatSeries.WithoutSplitters([.. matches], IsPoorest).Select(beat => (int)beat)];
    }

    private int[] WithoutTWaves(int[] matches, float[] likeness)
    {
        bool IsTWave(int match, int earlier) =>
            match - earlier < TWaveSeconds * rate && likeness[match] < likeness[earlier] - DoubtMargin;
        return [.. matches.Where((match, i) => i == 0 || !IsTWave(match, matches[i - 1]))];
    }

    private int[] Unexplained(int[] bursts, int[] beats)
    {
        double[] known = [.. beats];
        return Array.FindAll(bursts, burst =>
            Math.Abs(known[Stats.Nearest(known, burst)] - burst) > TWaveSeconds * rate
        );
    }

    /// <summary>A ventricular complex is so wide that the QRS band misses it, but it is as large as the others.</summary>
    private int[] WideBursts(int[] beats)
    {
        var power = Vectors.MovingMean(Vectors.Power(levelled), Samples(EcgDetector.QrsSeconds / 2));
        var usual = Stats.Median(
            beats.Select(beat => (double)power[Peaks.Highest(power, beat - before, beat + before)])
        );
        return Peaks.Find(power, EcgDetector.QrsShare * usual, Samples(TWaveSeconds));
    }

    /// <summary>Each at the largest deflection of that shape.</summary>
    private int[] OfSecondShape(int[] bursts)
    {
        if (bursts.Length < BeatSeries.LeastBeats || CommonestShape(bursts) is not { } template)
        {
            return [];
        }

        double[] known = [.. bursts];
        bool IsAtBurst(int match) =>
            Math.Abs(known[Stats.Nearest(known, match)] - match) < BeatSeries.MatchSeconds * rate;
        var matches = Array.FindAll(Matches(Likeness(template), Rhythm.LeastSameness), IsAtBurst);
        var summit = Peaks.Highest(Vectors.Power(template)) - before;
        var isCommon = matches.Length >= Math.Max(BeatSeries.LeastBeats, bursts.Length / 2);
        return isCommon ? Array.ConvertAll(matches, match => match + summit) : [];
    }

    /// <summary>Where a beat is due: a fair match, or else a burst of any shape.</summary>
    private static IEnumerable<int> InGaps(int[] beats, float[] likeness, int[] bursts)
    {
        const double MatchReachShare = 0.2;
        const double BurstReachShare = 0.45;
        foreach (var (due, period) in BeatSeries.Due([.. beats.Select(beat => (double)beat)]))
        {
            var reach = (int)(MatchReachShare * period);
            var match = Peaks.Highest(likeness, (int)due - reach, (int)due + reach);
            var near = Array.FindAll(bursts, burst => Math.Abs(burst - due) < BurstReachShare * period);
            if (likeness[match] > DueLikeness)
            {
                yield return match;
            }
            else if (near.Length > 0)
            {
                yield return near.MinBy(burst => Math.Abs(burst - due));
            }
        }
    }
}

/// <param name="Usual">Samples, each at the same point of the usual complex.</param>
/// <param name="OfSecondShape">The peaks of complexes that the usual one cannot time.</param>
internal sealed record QrsMatches(int[] Usual, int[] OfSecondShape);
