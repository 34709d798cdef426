using Appear.Formats.Physio;

namespace Appear.Heartbeats;

/// <summary>One way to lay a pulse log on the recording's clock, with the beats that it then gives.</summary>
/// <param name="Start">Seconds from the scan's start to the log's first sample.</param>
internal sealed record PulseReading(string Path, PhysioLog Log, double SampleRate, double Start, double[] Times, Trace Shown)
{
    public PulseReading Moved(double seconds) =>
        this with { Start = Start + seconds, Times = [.. Times.Select(time => time + seconds)], Shown = Shown with { Start = Shown.Start + seconds } };
}

/// <summary>Works out a log's rate and start from its length, and checks both against the heartbeats seen in the EEG.</summary>
internal sealed class PulseLogAlignment(double scanStart, double scanSeconds, double[]? bcgBeats, double? givenRate, double? givenStart)
{
    /// <summary>A log of this run puts at least this share of its beats on the BCG's. Another run's stays under a half.</summary>
    public const double LeastMatch = 0.6;

    /// <summary>GE scanners start logging this long before the scan, and stop with it.</summary>
    private const double GeLeadSeconds = 30;

    /// <summary>A log is as long as the scan if they differ by less than this, or than the share.</summary>
    private const double LengthSlackSeconds = 2.5, LengthSlackShare = 0.01;

    /// <summary>How far a log may be moved beyond what its length allows.</summary>
    private const double SearchMarginSeconds = 120;

    /// <summary>A delay within this is the pulse's own travel time, not an offset of the log.</summary>
    private const double TravelSeconds = 0.45;

    /// <summary>Of two placings, one is clearly better if it matches this much more.</summary>
    private const double ClearMargin = 0.1;

    public string Remedy { get; init; } = "Give -PulseOxPath, -PulseOxRate and -PulseOxStart.";

    public PulseReading Choose(string[] paths, PhysioKind kind = PhysioKind.Pulse, StepLog? log = null)
    {
        var logs = paths.Select(path => (Path: path, Log: PhysioLog.Read(path, kind))).ToArray();
        PulseReading[] stated = [.. logs.SelectMany(item => Placings(item.Log).Select(placing => Read(item.Path, item.Log, placing.Rate, placing.Start)))];
        if (bcgBeats is null || givenStart is not null)
        {
            return Unchecked(stated, logs[0].Path, logs[0].Log, log);
        }

        double Match(PulseReading reading) => BeatSeries.Match(reading.Times, bcgBeats, BeatSeries.Delay(reading.Times, bcgBeats, -TravelSeconds, TravelSeconds));
        var asStated = stated.MaxBy(Match);
        if (asStated is not null && Match(asStated) > 1 - ClearMargin)
        {
            return asStated;
        }

        var moved = logs.SelectMany(item => Rates(item.Log).Where(rate => item.Log.Values.Length / rate >= scanSeconds / 2).Select(rate => Read(item.Path, item.Log, rate, 0)))
            .Where(reading => reading.Times.Length >= BeatSeries.LeastBeats && BeatSeries.Period(reading.Times) / BeatSeries.Period(bcgBeats) is > 0.7 and < 1.4)
            .Select(reading => reading.Moved(BeatSeries.Delay(reading.Times, bcgBeats, Math.Min(0, scanSeconds - reading.Shown.Duration) - SearchMarginSeconds, Math.Max(0, scanSeconds - reading.Shown.Duration) + SearchMarginSeconds)))
            .MaxBy(Match);
        double statedMatch = asStated is null ? 0 : Match(asStated), movedMatch = moved is null ? 0 : Match(moved);
        if (statedMatch >= LeastMatch && statedMatch > movedMatch - ClearMargin)
        {
            return asStated!;
        }

        if (movedMatch < LeastMatch)
        {
            throw new AppearException(
                ErrorId.PulseLogMismatch,
                Invariant($"At no offset do more than {Math.Max(statedMatch, movedMatch):P0} of the beats in {string.Join(" or ", paths.Select(Path.GetFileName))} meet those in the EEG, so the log is from another run or too noisy."),
                "Give this run's log with -PulseOxPath, check -PulseOxRate, or use -Ecg or -FromEeg.");
        }

        log?.Warn(Invariant($"{Path.GetFileName(moved!.Path)} fits the EEG's heartbeats when it starts {Math.Abs(moved.Start):0.00} s {(moved.Start < 0 ? "before" : "after")} the scan, and is placed there."));
        return moved!;
    }

    private PulseReading Unchecked(PulseReading[] stated, string path, PhysioLog first, StepLog? log)
    {
        PulseReading[] distinct = [.. stated.DistinctBy(reading => (reading.Path, reading.SampleRate, Math.Round(reading.Start - stated[0].Start)))];
        if (distinct.Length != 1)
        {
            throw new AppearException(
                ErrorId.PulseLogAmbiguous,
                distinct.Length == 0
                    ? Invariant($"The {first.Values.Length} samples of {Path.GetFileName(path)} fit the {scanSeconds:0.#} s scan at no usual rate.")
                    : $"The log could be {string.Join(" or ", distinct.Select(reading => Invariant($"{Path.GetFileName(reading.Path)} at {reading.SampleRate} Hz from {reading.Start:0.#} s")))}.",
                Remedy);
        }

        if (bcgBeats is null)
        {
            log?.Warn("The EEG shows no clear heartbeat, so the pulse log could not be checked against it.");
        }

        return distinct[0];
    }

    private double[] Rates(PhysioLog log) => (givenRate ?? log.SampleRate) is { } rate ? [rate] : PhysioLog.UsualRates;

    /// <summary>What the file and its length say. A log that was stopped with the scan began as much earlier as it is longer.</summary>
    private IEnumerable<(double Rate, double Start)> Placings(PhysioLog log)
    {
        var slack = Math.Max(LengthSlackSeconds, LengthSlackShare * scanSeconds);
        var rates = Rates(log);
        foreach (var rate in rates)
        {
            var extra = (log.Values.Length / rate) - scanSeconds;
            double[] starts = givenStart is { } given ? (rates.Length == 1 || Math.Abs(extra + given) <= slack || Math.Abs(extra) <= slack ? [given] : [])
                : log.Starts.Length > 0 ? log.Starts
                : Math.Abs(extra) <= slack ? [0]
                : Math.Abs(extra - GeLeadSeconds) <= slack ? [-extra]
                : [];
            foreach (var start in starts)
            {
                yield return (rate, start);
            }
        }
    }

    private PulseReading Read(string path, PhysioLog log, double rate, double start)
    {
        var trace = new Trace(log.Values, rate, scanStart + start);
        var (times, shown) = log.IsBeatFlags
            ? ([.. Vectors.Runs(log.Values.Length, i => log.Values[i] == 1).Select(run => trace.TimeOf(run.From))], trace)
            : PulseDetector.Find(trace);
        return new(path, log, rate, start, times, shown);
    }
}
