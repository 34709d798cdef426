namespace Appear.Heartbeats;

/// <summary>What hearts can do, and comparisons between series of beat times.</summary>
internal static class BeatSeries
{
    /// <summary>An ectopic beat at 130 a minute comes no sooner than this.</summary>
    public const double RefractorySeconds = 0.26;

    public const double ShortestPeriodSeconds = 0.38;
    public const double LongestPeriodSeconds = 1.8;
    public const int LeastBeats = 8;

    /// <summary>Two beats this close are the same one.</summary>
    public const double MatchSeconds = 0.05;

    /// <summary>The R wave, the BCG and the pulse of one beat lie no further apart than this.</summary>
    public const double LongestDelaySeconds = 0.7;

    /// <summary>
    /// An interval this many times the usual one has lost a beat. The pause after an ectopic beat is shorter.
    /// </summary>
    public const double GapRatio = 1.6;

    /// <summary>Two series from one heart share at least this much of their beats. Others stay under a half.</summary>
    public const double LeastMatch = 0.6;

    /// <summary>An interval is judged against this many on each side.</summary>
    private const int NeighbourIntervals = 8;

    /// <summary>No beat comes sooner after another than this share of the period.</summary>
    public const double RefractoryShare = 0.45;

    public static double Period(IReadOnlyList<double> times) => Stats.Median(Stats.Steps(times));

    /// <summary>The usual interval around each interval.</summary>
    public static double[] LocalPeriods(IReadOnlyList<double> times) =>
        Stats.MovingMedian(Stats.Steps(times), NeighbourIntervals);

    /// <summary>
    /// The typical change from one interval to the next, as a share of the period. Hearts stay far below 0.2.
    /// </summary>
    public static double Irregularity(IReadOnlyList<double> times) =>
        Stats.Median(Stats.Steps(Stats.Steps(times)).Select(Math.Abs)) / Period(times);

    /// <summary>Where beats are due in the gaps of a series.</summary>
    public static IEnumerable<DueBeat> Due(IReadOnlyList<double> times)
    {
        var periods = LocalPeriods(times);
        foreach (var (i, gap) in Stats.Steps(times).Index())
        {
            var intervals = gap > GapRatio * periods[i] ? Numbers.Round(gap / periods[i]) : 1;
            for (var k = 1; k < intervals; k++)
            {
                yield return new(times[i] + (k * gap / intervals), periods[i]);
            }
        }
    }

    /// <summary>The delay to add to some beats that puts most of them on a reference beat.</summary>
    public static double Delay(
        double[] beats,
        double[] reference,
        double least = -LongestDelaySeconds,
        double most = LongestDelaySeconds
    )
    {
        const double BinSeconds = 0.01;
        var counts = new float[(int)((most - least) / BinSeconds) + 1];
        foreach (var beat in beats)
        {
            var nearest = Stats.Nearest(reference, beat + least);
            for (var i = nearest; i < reference.Length && reference[i] - beat <= most; i++)
            {
                var delay = reference[i] - beat;
                if (delay >= least)
                {
                    counts[(int)((delay - least) / BinSeconds)]++;
                }
            }
        }

        var smoothed = Vectors.Correlate(counts, [1, 2, 3, 2, 1], 2);
        var rough = least + ((Peaks.Highest(smoothed) + 0.5) * BinSeconds);
        return rough + Stats.Median(Errors(beats, reference, rough).DefaultIfEmpty());
    }

    /// <summary>F1 between two series once one constant delay is removed.</summary>
    public static double Agreement(double[] beats, double[] reference) =>
        beats.Length == 0 ? 0 : Agreement(beats, reference, Delay(beats, reference));

    /// <summary>Beats beyond the ends of the reference do not count against the series.</summary>
    public static double Agreement(double[] beats, double[] reference, double delay)
    {
        var within = beats.Count(beat =>
            beat + delay > reference[0] - MatchSeconds && beat + delay < reference[^1] + MatchSeconds
        );
        return 2.0 * Errors(beats, reference, delay).Count() / (reference.Length + within);
    }

    /// <summary>
    /// The share of the beats within the reference's span that meet one of it, taking them for at least half as many as
    /// it has.
    /// </summary>
    public static double Match(double[] beats, double[] reference, double delay)
    {
        var within = beats.Count(beat => beat + delay >= reference[0] && beat + delay <= reference[^1]);
        return Errors(beats, reference, delay).Count() / Math.Max(reference.Length / 2.0, within);
    }

    /// <summary>
    /// The peaks of a feature that is large once a beat, judged against the peaks around them so that its size may
    /// drift. A stretch far weaker than the rest is a dropout, and gives none.
    /// </summary>
    public static int[] Pick(float[] feature, double rate, double share)
    {
        var usual = UsualPeaks(feature, rate);
        int[] Apart(double seconds) =>
            Array.FindAll(Peaks.Find(feature, 0, (int)(seconds * rate)), peak => feature[peak] > share * usual[peak]);

        var peaks = Apart(RefractorySeconds);
        if (peaks.Length < LeastBeats)
        {
            return peaks;
        }

        var period = Period([.. peaks.Select(peak => peak / rate)]);
        return Apart(Refractory(period));
    }

    /// <summary>
    /// At each sample, the usual height of the highest peaks around it; in a dropout, a share of the run's.
    /// </summary>
    public static float[] UsualPeaks(float[] feature, double rate)
    {
        const double DropoutShare = 0.2;
        const double SoundQuantile = 0.75;
        const int NeighbourWindows = 3;
        var window = (int)(LongestPeriodSeconds * rate);
        double HighestIn(int i) => feature[Peaks.Highest(feature, i * window, (i + 1) * window)];
        var highest = Vectors.Table(Math.Max(1, feature.Length / window), HighestIn);
        var usual = Stats.MovingMedian(highest, NeighbourWindows);
        var floor = DropoutShare * Stats.Quantile(highest, SoundQuantile);
        return Vectors
            .Table(feature.Length, t => Math.Max(floor, usual[Math.Min(usual.Length - 1, t / window)]))
            .ToSingles();
    }

    /// <summary>
    /// Drops each doubtful beat that cuts one usual interval in two. An ectopic beat is followed by a pause.
    /// </summary>
    /// <param name="isDoubtful">Judges the middle one of three beats.</param>
    public static List<double> WithoutSplitters(List<double> beats, Func<double, double, double, bool> isDoubtful)
    {
        const double SplitPeriods = 1.25;
        var periods = LocalPeriods(beats);
        for (var i = beats.Count - 2; i >= 1; i--)
        {
            if (
                beats[i + 1] - beats[i - 1] < SplitPeriods * periods[i]
                && isDoubtful(beats[i - 1], beats[i], beats[i + 1])
            )
            {
                beats.RemoveAt(i);
            }
        }

        return beats;
    }

    public static double Refractory(double period) => Math.Max(RefractorySeconds, RefractoryShare * period);

    /// <summary>Whether most of some beats meet a reference's, once one constant delay is removed.</summary>
    public static bool IsSameRhythm(double[] beats, double[] reference) =>
        Match(beats, reference, Delay(beats, reference)) >= LeastMatch;

    private static IEnumerable<double> Errors(double[] beats, double[] reference, double delay) =>
        beats
            .Select(beat => reference[Stats.Nearest(reference, beat + delay)] - beat - delay)
            .Where(error => Math.Abs(error) < MatchSeconds);
}

/// <summary>Where the rhythm expects a beat, and the period there.</summary>
internal readonly record struct DueBeat(double At, double Period);
