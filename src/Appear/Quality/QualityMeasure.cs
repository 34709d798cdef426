using Appear.Analysis;
using Appear.BadData;
using Appear.Components;
using Appear.Gradient;
using Appear.Heartbeats;
using Appear.Vigilance;

namespace Appear.Quality;

internal static class QualityMeasure
{
    /// <summary>
    /// Slice harmonics that fell by less than the first, and still stand out by more than the second, were missed.
    /// </summary>
    private const double LeastSliceDropDecibels = 20;
    private const double MostSliceResidueDecibels = 10;

    /// <summary>Each pair is the limit for Check, then for Bad.</summary>
    private static readonly (double Check, double Bad) ScannerOffDecibels = (6, 15);
    private static readonly (double Check, double Bad) BeatLockedPercent = (25, 70);
    private static readonly (double Check, double Bad) AlphaLost = (0.3, 0.6);
    private static readonly (double Check, double Bad) BadTimePercent = (100 * BadIntervalFinder.WorryingShare, 50);
    private static readonly (double Check, double Bad) BadChannelShare = (0, 0.25);
    private static readonly (double Check, double Bad) WhollyRemovedShare = (0.5, 0.8);

    /// <summary>A beat-locked average this small is no more than the EEG's own.</summary>
    private const double NegligibleMicrovolts = 3;

    private const double OccipitalDegrees = 25;

    public static EegQuality Of(EegRecording recording, StepLog? log = null)
    {
        recording.RequireWorkable();
        recording = ComponentRemoval.Pending(recording, log);
        var now = Snapshot.Of(Snapshot.Clean, recording);
        var raw = recording.SnapshotAt(Snapshot.Raw)?.Spectrum;
        var gradient = recording.GradientSummary;
        double[] harmonics =
            gradient?.Subtracted is { } subtracted && raw is not null
                ?
                [
                    .. Lines.Harmonics(
                        recording.Scan?.SliceFrequency,
                        Resampler.PassShare * 2 * subtracted.Resolution * (subtracted.Density.Length - 1)
                    ),
                ]
                : [];
        double AtHarmonics(Spectrum spectrum) =>
            harmonics.Sum(hertz =>
                spectrum.Power(hertz - (Filtering.NotchWidthHertz / 2), hertz + (Filtering.NotchWidthHertz / 2))
            );
        static double? Rms(Snapshot? snapshot) =>
            snapshot?.BeatLocked?.Values is { } values ? Math.Sqrt(Vectors.Energy(values) / values.Length) : null;
        var vigilance = VigilanceIndex.IfPossible(recording).Where(window => !window.IsBad).ToArray();
        var quality = new EegQuality
        {
            Name = recording.Name,
            SliceDropDecibels =
                harmonics.Length == 0
                    ? null
                    : Stats.Decibels(Stats.Ratio(AtHarmonics(raw!), AtHarmonics(gradient!.Subtracted!))),
            SliceResidueDecibels =
                harmonics.Length == 0 ? null : Stats.Decibels(harmonics.Max(gradient!.Subtracted!.Prominence)),
            ScannerOffDecibels = gradient?.ScannerOffDecibels,
            BeatLockedMicrovolts = Rms(now),
            BeatLockedPercent = Rms(recording.SnapshotAt(Snapshot.BeforeBcg)) is > 0 and var before
                ? 100 * Rms(now) / before
                : null,
            BcgAgreement = recording.Heartbeats?.BcgAgreement,
            HeartRate = recording.Heartbeats?.MeanRate,
            AlphaKept = AlphaKept(recording),
            BadTimePercent = 100 * recording.BadShare(),
            BadChannels = recording.BadChannels.Count,
            ComponentsRemoved = recording.Components.Count(component => component.IsRemoved),
            Components = recording.Components.Count,
            BetaPower = Stats.Median(vigilance.Select(window => window.BetaPower)).Defined(),
            BetaTrend = Inference
                .Spearman(
                    [.. vigilance.Select(window => window.Time)],
                    [.. vigilance.Select(window => window.BetaPower)]
                )
                .R.Defined(),
        };
        (QualityVerdict Level, string Reason)[] findings =
        [
            .. Findings(recording, quality)
                .Where(finding => finding.Level != QualityVerdict.Good)
                .OrderByDescending(finding => finding.Level),
        ];
        string[] reasons =
        [
            .. findings.Select(finding => finding.Reason).DefaultIfEmpty("Every measure is within its limits."),
        ];
        return quality with
        {
            Verdict = findings.FirstOrDefault().Level,
            Findings = reasons,
            Reasons = string.Join(' ', reasons),
        };
    }

    private static double? AlphaKept(EegRecording recording)
    {
        if (
            (recording.SnapshotAt(Snapshot.BeforeRemoval), recording.SnapshotAt(Snapshot.Clean))
            is not
            ({ } before, { } after)
        )
        {
            return recording.Components.Count > 0 ? 1 : null;
        }

        string[] back =
        [
            .. recording
                .Channels.Where(channel =>
                    channel.Position?.DegreesTo(TenFive.PositionOf("Oz")!) <= OccipitalDegrees
                    && before.Spectra.ContainsKey(channel.Name)
                )
                .Select(channel => channel.Name),
        ];
        double Alpha(Snapshot snapshot) => back.Sum(name => snapshot.Spectra[name].Power(Bands.Alpha));
        return back.Length == 0 ? null : Math.Sqrt(Stats.Ratio(Alpha(after), Alpha(before)));
    }

    private static IEnumerable<(QualityVerdict Level, string Reason)> Findings(
        EegRecording recording,
        EegQuality quality
    )
    {
        static QualityVerdict Graded(double? value, (double Check, double Bad) limits)
        {
            if (value > limits.Bad)
            {
                return QualityVerdict.Bad;
            }

            return value > limits.Check ? QualityVerdict.Check : QualityVerdict.Good;
        }
        static QualityVerdict Bad(bool holds) => holds ? QualityVerdict.Bad : QualityVerdict.Good;
        static QualityVerdict Check(bool holds) => holds ? QualityVerdict.Check : QualityVerdict.Good;
        var doubt = recording.Heartbeats is { Count: > 2 } beats ? Rhythm.Implausibility(beats.Times) : null;
        string[] unrepaired =
        [
            .. recording.BadChannels.Where(bad => !bad.IsRepaired).Select(bad => $"{bad.Name} ({bad.Reason})"),
        ];
        var whole = recording.Components.Count(component => component.Removal == Removal.Whole);
        return
        [
            (
                Check(recording.GradientSummary is null),
                "The gradient artifact was not removed here, so that step cannot be judged."
            ),
            (
                Bad(recording.GradientSummary is not null && recording.Scan!.IsContradicted),
                "The TR that was given does not fit the scan's own timing."
            ),
            (
                Bad(
                    quality
                        is {
                            SliceDropDecibels: < LeastSliceDropDecibels,
                            SliceResidueDecibels: > MostSliceResidueDecibels
                        }
                ),
                "The gradient artifact is still there: "
                    + Invariant($"the slice harmonics fell by only {quality.SliceDropDecibels:0} dB. ")
                    + "Check the TR and the triggers."
            ),
            (
                Check(GradientMeasures.DropDecibels(recording) < GradientMeasures.LeastDropDecibels),
                "Gradient subtraction took off little power. Either the timing is wrong, "
                    + "or the data was corrected before."
            ),
            (
                Graded(quality.ScannerOffDecibels, ScannerOffDecibels),
                Invariant($"Above 15 Hz the EEG is {quality.ScannerOffDecibels:0} dB stronger during the scan ")
                    + "than with the scanner silent."
            ),
            (Check(!recording.HasRun(Bcg.BcgRemoval.Name)), "The BCG was not removed here."),
            (
                Bad(quality.BcgAgreement < HeartbeatFinder.LeastAgreement),
                Invariant($"The heartbeats used are not the ones in the EEG (F1 {quality.BcgAgreement:0.00}), ")
                    + "so the BCG was not subtracted where it is."
            ),
            (
                Check(recording.Heartbeats is { BcgAgreement: null } && recording.HasRun(Bcg.BcgRemoval.Name)),
                "The heartbeats could not be checked against the EEG."
            ),
            (Check(doubt is not null), doubt ?? ""),
            (
                Graded(
                    quality.BeatLockedMicrovolts > NegligibleMicrovolts ? quality.BeatLockedPercent : null,
                    BeatLockedPercent
                ),
                Invariant($"{quality.BeatLockedPercent:0}% of the beat-locked signal is left.")
            ),
            (
                Graded(1 - quality.AlphaKept, AlphaLost),
                Invariant($"Only {100 * quality.AlphaKept:0}% of the occipital alpha survived component removal.")
            ),
            (
                Graded(quality.BadTimePercent, BadTimePercent),
                Invariant($"{quality.BadTimePercent:0}% of the run is marked as bad.")
            ),
            (
                Graded(Stats.Ratio(unrepaired.Length, recording.EegChannels.Length), BadChannelShare),
                $"Bad channels are in the output as they were: {string.Join(", ", unrepaired)}."
            ),
            (
                Graded(Stats.Ratio(whole, quality.Components), WhollyRemovedShare),
                Invariant($"{whole} of {quality.Components} components were removed whole.")
            ),
            (Check(recording.Ica is { Converged: false }), "ICA did not converge."),
        ];
    }
}
