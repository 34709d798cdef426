namespace Appear.Gradient.Timing;

/// <summary>A scan as triggers or the signal show it: its volumes, its slices, or both.</summary>
/// <param name="SliceBlock">Where slices differ, how many of them make the pattern that repeats.</param>
internal sealed record Sighting(string Source, TriggerRun? Volumes, TriggerRun? Slices, double? SlicePeriod = null, int? Excitations = null, int SliceBlock = 1)
{
    public TriggerRun Run => Volumes ?? Slices!;
}

/// <summary>Looks for scans in one unbroken stretch of a recording.</summary>
internal sealed class ScanSearch(EegRecording recording, ArtifactProbe probe, double from, double to)
{
    public const string SignalSource = "signal";

    /// <summary>Without spaces, the likeliest first.</summary>
    private static readonly string[] TriggerNames = ["SCANSTART", "R128", "S128", "V1", "T1", "TREV", "VOLUME", "TR", "SLICE", "S", "128"];

    /// <summary>Regular, but not from the scanner.</summary>
    private static readonly string[] OtherTypes = ["SyncStatus", Marker.SegmentType, Marker.BeatType, Marker.BadType];

    /// <summary>Two periods that differ by less than this share are the same.</summary>
    public const double SamePeriodShare = 0.005;

    /// <summary>The signal repeats with a period if less than this share of its power differs one period on.</summary>
    public const double RepeatingMismatch = 0.2;

    private const double SameOnsetSeconds = 0.05, ShortestScanSeconds = 1;

    public static bool IsSame(double a, double b) => Math.Abs(a - b) <= SamePeriodShare * b;

    public List<Sighting> Named(string trigger) => FromTriggers(Trains(marker => marker.Is(trigger)));

    /// <summary>By the usual triggers if the signal does not contradict them, or else by the signal.</summary>
    public List<Sighting> Any()
    {
        var marked = FromTriggers(Trains(marker => TriggerNames.Contains(Marker.Squeezed(marker.Description))));
        if (marked.Count > 0 && marked.TrueForAll(Repeats))
        {
            return marked;
        }

        var heard = FromSignal();
        return heard.Count == 0 || (marked.Count > 0 && marked.TrueForAll(scan => heard.Exists(other => Agree(scan, other)))) ? marked : heard;
    }

    /// <summary>The names of all markers that come regularly, for a user to choose from.</summary>
    public IEnumerable<string> RegularMarkers() => Trains(_ => true).Select(train => train.Source).Distinct();

    private static bool Overlap(Sighting a, Sighting b) => a.Run.First < b.Run.End && b.Run.First < a.Run.End;

    /// <summary>Whether triggers fit what was heard, even if they jitter or mark only some of the slices.</summary>
    private static bool Agree(Sighting marked, Sighting heard) =>
        Overlap(marked, heard) && marked.Run.Period / heard.Run.Period is var ratio && (IsSame(ratio, Math.Round(ratio)) || IsSame(marked.Run.Period, heard.SlicePeriod ?? 0));

    private bool Repeats(Sighting scan) =>
        Enumerable.Range(1, 3).Any(quarter => probe.Mismatch(scan.Run.First + (Math.Floor(quarter / 4.0 * (scan.Run.Count - 1)) * scan.Run.Period), scan.Run.Period) < RepeatingMismatch);

    private List<Sighting> Trains(Func<Marker, bool> wanted) =>
    [
        .. recording.Markers.Where(marker => marker.Time >= from && marker.Time < to)
            .GroupBy(marker => marker.Label).Where(group => group.Count() > 1 && wanted(group.First()) && !OtherTypes.Contains(group.First().Type))
            .OrderBy(group => (uint)Array.IndexOf(TriggerNames, Marker.Squeezed(group.First().Description)))
            .SelectMany(group => Runs(group.Key, TriggerRun.Undoubled([.. group.Select(marker => marker.Time).Order()]))),
    ];

    /// <summary>Volume triggers lead, and slice triggers beside them add the slices.</summary>
    private List<Sighting> FromTriggers(List<Sighting> trains)
    {
        var scans = new List<Sighting>();
        foreach (var train in trains.OrderBy(train => train.Volumes is null))
        {
            var index = scans.FindIndex(scan => Overlap(scan, train) && (scan.Source != train.Source || scan.Run.End > train.Run.First + train.Run.Period));
            if (index < 0)
            {
                scans.Add(train);
            }
            else if (train.Volumes is null || IsSame(train.Run.Period, scans[index].Run.Period))
            {
                var slices = train.Excitations ?? (train.Volumes is null ? Numbers.Round(scans[index].Run.Period / train.Run.Period) : null);
                scans[index] = scans[index] with { SlicePeriod = scans[index].SlicePeriod ?? train.SlicePeriod, Excitations = scans[index].Excitations ?? slices };
            }
            else if (Repeats(train) == Repeats(scans[index]))
            {
                throw new AppearException(
                    ErrorId.ScanTimingAmbiguous,
                    Invariant($"{scans[index].Source} comes every {scans[index].Run.Period:0.###} s and {train.Source} every {train.Run.Period:0.###} s."),
                    "Name the scanner's with -Trigger.");
            }
            else if (Repeats(train))
            {
                scans[index] = train;
            }
        }

        return [.. scans.OrderBy(scan => scan.Run.First)];
    }

    private IEnumerable<Sighting> Runs(string source, double[] times)
    {
        if (times.Length < 2)
        {
            return [];
        }

        var gapped = TriggerRun.TypicalInterval(times) <= ArtifactProbe.LongestSliceSeconds ? SlicesWithGaps(source, times) : [];
        double[] rest = [.. times.Where(time => !gapped.Exists(scan => time > scan.Run.First - scan.SlicePeriod && time < scan.Run.End))];
        return gapped.Concat(TriggerRun.Find(rest, probe.RanBetween).Select(run =>
            run.Period > ArtifactProbe.LongestSliceSeconds ? new Sighting(source, run, null) : new(source, null, run, run.Period)));
    }

    /// <summary>A regular gap among slice triggers starts a volume. A lost trigger leaves a gap too, of whole slices.</summary>
    private List<Sighting> SlicesWithGaps(string source, double[] times)
    {
        const int LeastSlices = 3;
        const double LongestGapSeconds = 10;
        var steps = Stats.Steps(times);
        var tolerance = Math.Max(2.5 / recording.SampleRate, 5 * Stats.RobustSd(steps));
        var slice = TriggerRun.TypicalInterval(times, tolerance);
        foreach (var isGap in new Func<double, bool>[] { step => Math.Abs(step - (Math.Round(step / slice) * slice)) > tolerance, _ => true })
        {
            double[] starts = [times[0], .. times.Skip(1).Where((_, i) => steps[i] > slice + tolerance && (steps[i] > LongestGapSeconds || isGap(steps[i])))];
            var scans = TriggerRun.Find(starts, probe.RanBetween, slice / 2).Where(run => run.Period >= LeastSlices * slice && run.Period <= LongestGapSeconds && run.Count >= LeastSlices).Select(run =>
            {
                var spans = times.Where(time => time > run.First - (slice / 2) && time < run.End - (slice / 2))
                    .GroupBy(time => Math.Floor((time - run.First + (slice / 2)) / run.Period)).Select(volume => volume.Max() - volume.Min());
                return new Sighting(source, run, null, slice, Numbers.Round(Stats.Median(spans) / slice) + 1);
            }).ToList();
            if (scans.Sum(scan => scan.Run.Count * scan.Excitations) > times.Length / 2)
            {
                return scans;
            }
        }

        return [];
    }

    private List<Sighting> FromSignal()
    {
        var scans = new List<Sighting>();
        foreach (var (start, end) in probe.LoudStretches(from, to).Where(stretch => stretch.To - stretch.From >= ShortestScanSeconds))
        {
            if (probe.RhythmOf(start, end) is not { } rhythm || probe.Mismatch(start, rhythm.Repeat) > RepeatingMismatch && probe.Mismatch((start + end) / 2, rhythm.Repeat) > RepeatingMismatch)
            {
                continue;
            }

            // The stretch ends on the bin in which the last slice falls silent.
            var repeat = probe.Sharpened(rhythm.Repeat, start, end);
            var period = rhythm.HasGap ? repeat : repeat / rhythm.Excitations;
            var run = new TriggerRun(start, period, Math.Max(1, (int)Math.Ceiling((end - start - ((rhythm.Slice ?? SameOnsetSeconds) / 2)) / period)), []);
            var heard = rhythm.HasGap
                ? new Sighting(SignalSource, run, null, rhythm.Slice, rhythm.Slice is null ? null : rhythm.Excitations)
                : new(SignalSource, null, run, period, SliceBlock: rhythm.Excitations);

            // A marker under any name is the trigger if it keeps the artifact's own time.
            scans.Add(Trains(_ => true).Find(train => IsSame(train.Run.Period, period) && train.Run.Count >= 0.8 * run.Count && Overlap(train, heard)
                && Math.Abs(Math.IEEERemainder(train.Run.First - start, period)) < SameOnsetSeconds) ?? heard);
        }

        return scans;
    }
}
