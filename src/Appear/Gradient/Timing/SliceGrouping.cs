namespace Appear.Gradient.Timing;

/// <summary>A scan's volumes, or epochs of whole slices where the TR is unknown.</summary>
internal sealed record SliceGrouping(TriggerRun Volumes, int? Excitations, bool IsTrKnown)
{
    /// <summary>Without other evidence, a TR is taken to be a whole number of these steps.</summary>
    public const double TrStepSeconds = 0.001;

    /// <summary>How far unsynchronised clocks differ at most.</summary>
    public const double ClockError = 1e-4;

    private const double ShortestTrSeconds = 0.5;
    private const double LongestTrSeconds = 3.5;

    /// <summary>Most TRs are a multiple of this.</summary>
    private const double RoundTrSeconds = 0.05;

    /// <summary>The epoch used when the TR is unknown.</summary>
    private const double UsualEpochSeconds = 2;

    /// <summary>Below this rate, aliasing makes identical slices look different.</summary>
    private const double AliasFreeRateHertz = 2000;

    /// <summary>An epoch this close to a whole number of samples counts as one.</summary>
    private const double WholeSampleTolerance = 0.01;

    /// <summary>A volume's mismatch, as the median of so many glimpses, is under this share of its rival's.</summary>
    private const double MostMismatchShare = 0.5;
    private const int Glimpses = 7;

    /// <summary>Groups evenly spaced slices into volumes, unless the sighting has its volumes already.</summary>
    public static SliceGrouping Of(Sighting seen, EegRecording segment, double? givenTr, int? givenExcitations)
    {
        if (seen.Volumes is not null)
        {
            return new(seen.Volumes, seen.Excitations, IsTrKnown: true);
        }

        var slices = seen.Slices!;
        SliceGrouping Every(int n) => new(slices.Every(n), n, IsTrKnown: true);

        var statedTr = givenTr ?? SidecarTr(segment, slices);
        var stated = statedTr is null ? givenExcitations : Numbers.Round(statedTr.Value / slices.Period);
        if (stated is not null)
        {
            return Every(Math.Max(1, stated.Value));
        }

        var counts = Enumerable.Range(1, (int)(LongestTrSeconds / slices.Period));
        int[] readings = [.. counts.Where(n => IsPlausibleVolume(slices, n, segment.SampleRate))];
        if (readings is [var only])
        {
            return Every(only);
        }

        var block = seen.Source == ScanSearch.SignalSource ? seen.SliceBlock : HeardBlock(segment, slices);
        if (block * slices.Period >= 2 * ShortestTrSeconds && segment.SampleRate >= AliasFreeRateHertz)
        {
            return Every(block);
        }

        if (RepeatingBest(readings, slices, segment) is { } heard)
        {
            return Every(heard);
        }

        return new(slices.Every(EpochSlices(slices, block, segment.SampleRate)), null, IsTrKnown: false);
    }

    /// <summary>
    /// Real slices differ a little, so the signal repeats better after a whole volume than after a few slices
    /// less. Gives the first reading that clearly does, if the others that do are its multiples.
    /// </summary>
    private static int? RepeatingBest(int[] readings, TriggerRun slices, EegRecording segment)
    {
        var probe = new ArtifactProbe(segment);
        double Mismatch(int n)
        {
            var times = Vectors.Table(Glimpses, i =>
                Stats.Between(slices.First, slices.End - (2 * LongestTrSeconds), (double)i / Glimpses)
            );
            return Stats.Median(
                times.Select(time => probe.Compare(time, n * slices.Period, UsualEpochSeconds).Mismatch)
            );
        }

        // Aliases repeat after a whole number of samples, so a fair rival comes as near to one.
        double OffSample(int n) => Math.Abs(Math.IEEERemainder(n * slices.Period * segment.SampleRate, 1));
        bool StandsOut(int n)
        {
            var rivals = Enumerable
                .Range(1, n - 1)
                .Where(other => OffSample(other) <= OffSample(n) + WholeSampleTolerance);
            var nearest = rivals.LastOrDefault();
            return nearest > 0 && Mismatch(n) < MostMismatchShare * Mismatch(nearest);
        }

        var isLongEnough = slices.End - slices.First > 3 * LongestTrSeconds;
        var clear = isLongEnough ? Array.FindAll(readings, StandsOut) : [];
        return clear.Length > 0 && clear.All(n => n % clear[0] == 0) ? clear[0] : null;
    }

    /// <summary>Null unless it is a whole number of slices.</summary>
    private static double? SidecarTr(EegRecording segment, TriggerRun slices)
    {
        if (segment.Sidecar is not { } sidecar)
        {
            return null;
        }

        var count = sidecar.RepetitionTime / slices.Period;
        return ScanSearch.IsSame(Math.Round(count), count) ? sidecar.RepetitionTime : null;
    }

    /// <summary>
    /// Whether n slices make a TR that someone would have typed. Any two of three signs will do, since one alone
    /// comes about by chance: the TR is round, it is exact to the sample, and the scan is a whole number of them.
    /// </summary>
    private static bool IsPlausibleVolume(TriggerRun slices, int n, double sampleRate)
    {
        var tr = n * slices.Period;
        var precision = 0.5 / sampleRate * n / slices.Count;
        var isRound = Math.Abs(Math.IEEERemainder(tr, RoundTrSeconds)) <= precision + (ClockError * tr);
        var isExact = Math.Abs(Math.IEEERemainder(tr, TrStepSeconds)) <= precision;
        var fillsScan = slices.Count % n == 0;
        var hasTwoSigns = fillsScan ? isRound || isExact : isRound && isExact;
        return tr >= ShortestTrSeconds * (1 - ClockError) && hasTwoSigns;
    }

    /// <summary>A gap between volumes that is too short to show in the triggers still shows in the signal.</summary>
    private static int HeardBlock(EegRecording segment, TriggerRun slices)
    {
        var rhythm = new ArtifactProbe(segment).RhythmOf(slices.First, Math.Min(slices.End, segment.End));
        if (rhythm is null)
        {
            return 1;
        }

        var fitsTriggers = !rhythm.HasGap || ScanSearch.IsSame(rhythm.Repeat, rhythm.Excitations * slices.Period);
        return fitsTriggers ? rhythm.Excitations : 1;
    }

    /// <summary>
    /// Any whole number of repeats near the usual length will do, and whole samples suit the published method.
    /// </summary>
    private static int EpochSlices(TriggerRun slices, int block, double sampleRate)
    {
        double Cost(int n)
        {
            var seconds = n * slices.Period;
            var isWholeSamples = Math.Abs(Math.IEEERemainder(seconds * sampleRate, 1)) < WholeSampleTolerance;
            var penalty = isWholeSamples ? 0 : UsualEpochSeconds - ShortestTrSeconds;
            return Math.Abs(seconds - UsualEpochSeconds) + penalty;
        }

        var mostBlocks = Math.Max(1, (int)(LongestTrSeconds / slices.Period / block));
        return Enumerable.Range(1, mostBlocks).Select(blocks => blocks * block).MinBy(Cost);
    }
}
