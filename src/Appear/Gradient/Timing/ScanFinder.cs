namespace Appear.Gradient.Timing;

/// <summary>Finds each scan in a recording and the onsets of its volumes.</summary>
internal sealed record ScanFinder() : ScanStage("Find-ScanVolume")
{
    /// <summary>Without other evidence, a TR is taken to lie in this range and to be a whole number of these steps.</summary>
    private const double ShortestTrSeconds = 0.5, LongestTrSeconds = 3.5, TrStepSeconds = 0.001;

    /// <summary>Most TRs are a multiple of this.</summary>
    private const double RoundTrSeconds = 0.05;

    /// <summary>How far unsynchronised clocks differ at most.</summary>
    private const double ClockError = 1e-4;

    /// <summary>The epoch used when the TR is unknown.</summary>
    private const double UsualEpochSeconds = 2;

    /// <summary>Below this rate, aliasing makes identical slices look different.</summary>
    private const double AliasFreeRateHertz = 2000;

    /// <summary>Two stretches hold the same artifact if they differ by less than this share of their power.</summary>
    private const double SameMismatch = 0.02;

    private const int MostDummyVolumes = 64;

    /// <summary>The gradient stage needs only a period, so it can go on where a user who asked for the TR must be stopped.</summary>
    internal bool AllowsUnknownTr { get; init; }

    protected override IEnumerable<EegRecording> Prepare(EegRecording input, StepLog log)
    {
        double[] edges = [input.Start, .. input.Markers.Where(marker => marker.Type == Marker.SegmentType && input.IndexOf(marker.Time) > 0).Select(marker => marker.Time).Distinct(), input.End];
        var found = new List<(Scan Scan, double From, double To)>();
        var regular = new List<string>();
        foreach (var (from, to) in edges.Zip(edges.Skip(1)).Where(segment => input.IndexOf(segment.Second) > input.IndexOf(segment.First)))
        {
            var segment = input.Part(input.IndexOf(from), input.IndexOf(to));
            var probe = new ArtifactProbe(segment);
            var search = new ScanSearch(segment, probe, from, to);
            Scan[] scans = [.. (Trigger is null ? search.Any() : search.Named(Trigger)).Select(sighting => Describe(sighting, segment, probe))];
            regular.AddRange(scans.Length == 0 ? search.RegularMarkers() : []);
            double Between(int later) => Math.Min(scans[later].Start, (scans[later - 1].End + (scans[later].ArtifactStart ?? scans[later].Start)) / 2);
            found.AddRange(scans.Select((scan, i) => (scan, i == 0 ? from : Between(i), i == scans.Length - 1 ? to : Between(i + 1))));
        }

        if (found.Count == 0)
        {
            throw new AppearException(
                ErrorId.ScanNotFound,
                Trigger is null ? "Neither a known trigger nor the signal shows a scan." : $"No marker named '{Trigger}' comes at regular intervals.",
                regular.Count > 0 ? $"If one of these is the scanner's, name it with -Trigger: {string.Join(", ", regular.Distinct())}." : "Check that this is the raw recording from inside the scanner.");
        }

        return found.Select((item, i) => input.Part(Math.Max(0, input.IndexOf(item.From)), input.IndexOf(item.To)) with
        {
            Scan = item.Scan,
            Name = found.Count == 1 ? input.Name : Invariant($"{input.Name}_scan{i + 1}"),
        });
    }

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var scan = input.Scan!;
        if (!AllowsUnknownTr)
        {
            _ = scan.KnownRepetitionTime();
        }

        Report(scan, log);
        log.Infer("Volumes", scan.VolumeCount);
        log.Infer("ScanStart", scan.Start);
        scan.Doubts.ToList().ForEach(log.Warn);
        return input;
    }

    internal static void Report(Scan scan, StepLog log)
    {
        log.Infer(nameof(Trigger), scan.Source);
        log.Infer(nameof(RepetitionTime), scan.RepetitionTime);
        log.Infer(nameof(SlicesPerVolume), scan.SlicesPerVolume);
        log.Infer(nameof(MultibandFactor), scan.MultibandFactor);
        log.Infer("SliceFrequency", scan.SliceFrequency);
    }

    private Scan Describe(Sighting seen, EegRecording segment, ArtifactProbe probe)
    {
        var doubts = new List<string>();
        var timing = segment.Sidecar?.SliceTiming;
        var multiband = MultibandFactor ?? (timing is null ? 1 : timing.Length / timing.Distinct().Count());
        var (volumes, excitations, isTrKnown) = seen.Volumes is null ? Group(seen, segment, multiband) : (seen.Volumes, seen.Excitations, true);
        var end = seen.Slices?.End ?? volumes.End;
        var isContradicted = false;
        if (RepetitionTime is { } given && Math.Abs(volumes.Period - given) > TrStepSeconds + (ClockError * given))
        {
            isContradicted = probe.Mismatch((volumes.First + end) / 2, given) > SameMismatch;
            doubts.Add(Invariant($"-RepetitionTime {given} is used, although the {seen.Source} timing fits {volumes.Period:0.####} s."));
            volumes = new(volumes.First, given, Math.Max(1, (int)Math.Ceiling(((end - volumes.First) / given) - 1e-6)), []);
        }
        else if (segment.Sidecar is { RepetitionTime: var stated } && !ScanSearch.IsSame(volumes.Period, stated))
        {
            doubts.Add(Invariant($"The BIDS sidecar gives a TR of {stated} s, but the {seen.Source} timing gives {volumes.Period:0.####} s, which is used."));
        }

        if (seen.Run.Seen.Length > 0 && seen.Run.Count - seen.Run.Seen.Length is > 0 and var lost)
        {
            doubts.Add(Invariant($"{lost} lost triggers were filled in."));
        }

        volumes = volumes.OnSamples(segment.SampleRate);
        var slicePeriod = seen.SlicePeriod;
        if (slicePeriod is null && probe.RhythmOf(volumes.First, Math.Min(end, segment.End), volumes.Period) is { Slice: not null } rhythm)
        {
            (slicePeriod, excitations) = (rhythm.HasGap ? rhythm.Slice : volumes.Period / rhythm.Excitations, rhythm.Excitations);
        }

        var slices = SlicesPerVolume ?? timing?.Length ?? (isTrKnown ? excitations * multiband : null);
        if (isTrKnown && excitations is { } heard && slices != heard * multiband)
        {
            multiband = MultibandFactor is null && slices % heard == 0 ? slices!.Value / heard : multiband;
            doubts.AddRange(slices == heard * multiband ? [] : [Invariant($"{slices} slices are taken as stated, although a volume shows {heard} excitations.")]);
        }

        double[] onsets = [.. Vectors.Table(volumes.Count, v => volumes.First + (v * volumes.Period)).Where(onset => onset < segment.End)];
        return WithEdges(probe, segment, new()
        {
            Onsets = onsets,
            Period = volumes.Period,
            End = Math.Min(segment.End, end > volumes.End - ((slicePeriod ?? volumes.Period) / 2) ? volumes.End : end),
            Source = seen.Source,
            RepetitionTime = isTrKnown ? Nominal(volumes.Period) : null,
            SlicesPerVolume = slices,
            MultibandFactor = multiband,
            SliceFrequency = 1 / slicePeriod ?? slices / multiband / volumes.Period,
            Jitter = volumes.Jitter,
            IsContradicted = isContradicted,
            Doubts = isTrKnown ? doubts : [.. doubts, "The slices are identical and evenly spaced, so the TR is unknown. Cleaning does not need it; for fMRI give -RepetitionTime or -SlicesPerVolume."],
        });
    }

    /// <summary>The TR on the scanner's clock, which is set in whole tenths of a millisecond at the finest.</summary>
    private static double Nominal(double period) => Math.Round(period, 3) is var round && Math.Abs(round - period) <= ClockError * period ? round : Math.Round(period, 4);

    /// <summary>
    /// Whether n slices make a TR that someone would have typed. Any two of three signs will do, since one alone
    /// comes about by chance: the TR is round, it is exact to the sample, and the scan is a whole number of them.
    /// </summary>
    private static bool IsPlausibleVolume(TriggerRun slices, int n, double sampleRate)
    {
        double tr = n * slices.Period, precision = 0.5 / sampleRate * n / slices.Count;
        var isRound = Math.Abs(Math.IEEERemainder(tr, RoundTrSeconds)) <= precision + (ClockError * tr);
        var isExact = Math.Abs(Math.IEEERemainder(tr, TrStepSeconds)) <= precision;
        return tr >= ShortestTrSeconds * (1 - ClockError) && (slices.Count % n == 0 ? isRound || isExact : isRound && isExact);
    }

    /// <summary>Groups evenly spaced slices into volumes.</summary>
    private (TriggerRun Volumes, int? Excitations, bool IsTrKnown) Group(Sighting seen, EegRecording segment, int multiband)
    {
        var slices = seen.Slices!;
        var stated = RepetitionTime ?? (segment.Sidecar?.RepetitionTime is { } tr && ScanSearch.IsSame(Math.Round(tr / slices.Period), tr / slices.Period) ? tr : null);
        if ((stated is null ? SlicesPerVolume / multiband : Numbers.Round(stated.Value / slices.Period)) is { } told)
        {
            return (slices.Every(Math.Max(1, told)), Math.Max(1, told), true);
        }

        var readings = Enumerable.Range(1, (int)(LongestTrSeconds / slices.Period)).Where(n => IsPlausibleVolume(slices, n, segment.SampleRate)).ToArray();
        if (readings is [var only])
        {
            return (slices.Every(only), only, true);
        }

        // A gap between volumes that is too short to show in the triggers still shows in the signal.
        var block = seen.Source == ScanSearch.SignalSource ? seen.SliceBlock
            : new ArtifactProbe(segment).RhythmOf(slices.First, Math.Min(slices.End, segment.End)) is { } rhythm
                && (!rhythm.HasGap || ScanSearch.IsSame(rhythm.Repeat, rhythm.Excitations * slices.Period)) ? rhythm.Excitations : 1;
        if (block * slices.Period >= 2 * ShortestTrSeconds && segment.SampleRate >= AliasFreeRateHertz)
        {
            return (slices.Every(block), block, true);
        }

        // Any whole number of repeats near the usual length will do, and whole samples suit the published method.
        var epoch = Enumerable.Range(1, Math.Max(1, (int)(LongestTrSeconds / slices.Period / block))).Select(n => n * block)
            .MinBy(n => Math.Abs((n * slices.Period) - UsualEpochSeconds) + (Math.Abs(Math.IEEERemainder(n * slices.Period * segment.SampleRate, 1)) < 0.01 ? 0 : UsualEpochSeconds - ShortestTrSeconds));
        return (slices.Every(epoch), null, false);
    }

    /// <summary>Follows the artifact back through unmarked dummy volumes, and into a last volume that was cut short.</summary>
    private static Scan WithEdges(ArtifactProbe probe, EegRecording segment, Scan scan)
    {
        const double WholeShare = 0.98;
        if (scan.Onsets.Count < 2 || probe.Mismatch(scan.Start, scan.Period) > ScanSearch.RepeatingMismatch)
        {
            return scan;
        }

        var (start, dummies) = (scan.Start, 0);
        while (dummies < MostDummyVolumes && probe.Mismatch(start - scan.Period, scan.Period) < SameMismatch && start - scan.Period >= segment.Start)
        {
            (start, dummies) = (start - scan.Period, dummies + 1);
        }

        start = Math.Max(segment.Start, start - probe.ActiveSeconds(start - scan.Period, start, scan.Period, fromEnd: true, expected: 0));
        var last = scan.Onsets[^1];
        var end = Math.Min(scan.End, last + probe.ActiveSeconds(last, last - scan.Period, scan.Period, fromEnd: false, expected: scan.End - last));
        List<string> doubts = [.. scan.Doubts];
        doubts.AddRange(dummies > 0 ? [Invariant($"{dummies} unmarked dummy volumes come before the first trigger. They are not counted as part of the scan.")] : []);
        doubts.AddRange(scan.RepetitionTime is not null && end - last < WholeShare * scan.Period ? [Invariant($"The last volume is cut short, after {end - last:0.###} s.")] : []);
        return scan with { ArtifactStart = start, End = end, Doubts = doubts };
    }
}
