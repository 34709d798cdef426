namespace Appear.Heartbeats;

/// <summary>Whether a series of events can be the beats of a heart.</summary>
internal static class Rhythm
{
    /// <summary>A sinus rhythm changes from one interval to the next by less than this share of its period.</summary>
    public const double MostIrregularity = 0.15;

    private const double SlowestRatePerMinute = 35;
    private const double FastestRatePerMinute = 160;
    private const double MostOddIntervalsShare = 0.1;

    /// <summary>A heart beats through the whole run. Discharges come and go.</summary>
    private const double LeastLastingShare = 0.9;

    /// <summary>A series has stopped where it gives nothing for this many periods.</summary>
    private const double StoppedPeriods = 3;

    /// <summary>A sensor's beats correlate this well with their mean. Peaks picked from noise do not.</summary>
    public const double LeastSameness = 0.85;

    /// <summary>What is unlike a living heart in a series of beats, if anything is.</summary>
    /// <param name="ectopicCount">Each ectopic beat rightly makes an odd interval or two.</param>
    public static string? Implausibility(IReadOnlyList<double> times, int ectopicCount = 0)
    {
        var rate = HeartbeatTrain.RateOf(times);
        if (rate is < SlowestRatePerMinute or > FastestRatePerMinute)
        {
            return Invariant($"A mean heart rate of {rate:0} a minute is implausible.");
        }

        var ratios = Stats.Steps(times).Zip(BeatSeries.LocalPeriods(times), (interval, usual) => interval / usual);
        var oddCount = ratios.Count(ratio => ratio is < 1 / BeatSeries.GapRatio or > BeatSeries.GapRatio);
        var oddShare = (oddCount - (2 * ectopicCount)) / (times.Count - 1.0);
        if (oddShare > MostOddIntervalsShare)
        {
            return Invariant(
                $"The rhythm is implausible: {100 * oddShare:0}% of the intervals are far from those around them."
            );
        }

        return null;
    }

    /// <summary>Why a rhythm seen only in the EEG may not be taken for the heart's, if it may not.</summary>
    public static string? DoubtOfEeg(double[] times, double start, double end)
    {
        var lasting = LastingShare(times, start, end);
        if (lasting < LeastLastingShare)
        {
            return Invariant($"It lasts through only {100 * lasting:0}% of the run.");
        }

        var irregularity = BeatSeries.Irregularity(times);
        if (irregularity > MostIrregularity)
        {
            return Invariant($"Its intervals change by {100 * irregularity:0}% from one to the next.");
        }

        return Implausibility(times);
    }

    /// <summary>
    /// A plausible rhythm that is steady, or else, as in atrial fibrillation, has beats of one shape.
    /// </summary>
    public static bool IsSound(double[] times, Trace? sensor, double[] ectopic)
    {
        if (Implausibility(times, ectopic.Length) is not null)
        {
            return false;
        }

        var isSteady = BeatSeries.Irregularity(times) <= MostIrregularity;
        return isSteady || (sensor is not null && Sameness([.. times.Except(ectopic)], sensor) >= LeastSameness);
    }

    private static double LastingShare(double[] times, double start, double end)
    {
        var longest = StoppedPeriods * BeatSeries.Period(times);
        var stopped = Stats.Steps([start, .. times, end]).Where(gap => gap > longest).Sum();
        return 1 - (stopped / (end - start));
    }

    /// <summary>The median correlation of a beat with the mean beat.</summary>
    private static double Sameness(double[] times, Trace sensor)
    {
        const double DriftHertz = 2;
        const double ReachSeconds = 0.2;
        var signal = new ZeroPhaseFilter(sensor.SampleRate)
            .Pass(DriftHertz, double.PositiveInfinity)
            .Apply(sensor.Values);
        var length = Numbers.Round(2 * ReachSeconds * sensor.SampleRate);
        int[] starts =
        [
            .. times
                .Select(time => sensor.IndexOf(time - ReachSeconds))
                .Where(start => start + length <= signal.Length),
        ];
        var mean = Epochs.Mean(signal, starts, length);
        return Stats.Median(starts.Select(start => Vectors.Cosine(signal.AsSpan(start, length), mean)));
    }
}
