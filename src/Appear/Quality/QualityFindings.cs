using Appear.Analysis;
using Appear.BadData;
using Appear.Bcg;
using Appear.Gradient;
using Appear.Heartbeats;
using Appear.Motion;

namespace Appear.Quality;

/// <summary>A reason why a run is not Good: its cause, and what to try.</summary>
internal readonly record struct Finding(QualityVerdict Level, string Reason);

/// <summary>A measure with the limits that it is held to, in words.</summary>
internal sealed record StatedLimit(
    string Name,
    double? Value,
    string Unit,
    string Limit,
    QualityVerdict Level = QualityVerdict.Good
);

/// <summary>Holds the measures of one run against their limits.</summary>
internal sealed class QualityFindings(EegRecording recording, EegQuality quality)
{
    /// <summary>
    /// Slice harmonics that fell by less than the first, and still stand out by more than the second, were missed.
    /// </summary>
    private const double LeastSliceDropDecibels = 20;
    private const double MostSliceResidueDecibels = 10;

    /// <summary>A beat-locked average this small is no more than the EEG's own.</summary>
    private const double NegligibleMicrovolts = 3;

    private static readonly Limits ScannerOffDecibels = new(6, 15);
    private static readonly Limits PeakDecibels = new(6);
    private static readonly Limits BurstDecibels = new(1.5);
    private static readonly Limits MotionPercent = new(65);
    private static readonly Limits LockedLossPercent = new(100 * LockedResponses.WorryingShare);
    private static readonly Limits BeatLockedPercent = new(25, 70);
    private static readonly Limits BeatPowerDecibels = new(1.5, 5);
    private static readonly Limits BcgUnlockedPercent = new(300);
    private static readonly Limits ComponentsUnlockedPercent = new(200);
    private static readonly Limits AlphaLost = new(0.3, 0.6);
    private static readonly Limits TestEventsLost = new(0.3);
    private static readonly Limits RockingBrainLost = new(0.25);
    private static readonly Limits BadTimePercent = new(100 * BadIntervalFinder.WorryingShare, 50);
    private static readonly Limits BadChannelShare = new(0, 0.25);
    private static readonly Limits WhollyRemovedShare = new(0.5, 0.8);

    public static StatedLimit[] Stated(EegQuality quality)
    {
        var isBeatJudged = quality.BeatLockedMicrovolts > NegligibleMicrovolts;
        var beatLocked = BeatLockedPercent.Stated("Beat-locked signal left", quality.BeatLockedPercent, "%");
        return
        [
            new(
                "Drop at slice harmonics",
                Rounded(quality.SliceDropDecibels),
                " dB",
                Invariant($"bad under {LeastSliceDropDecibels}, if they still stand {MostSliceResidueDecibels} dB high")
            ),
            ScannerOffDecibels.Stated("Against scanner off", quality.ScannerOffDecibels, " dB"),
            PeakDecibels.Stated("Highest narrow peak", quality.PeakDecibels, " dB"),
            BurstDecibels.Stated("Bursts of muscle", quality.BurstDecibels, " dB"),
            MotionPercent.Stated("Slow power like head rotation", quality.MotionPercent, "%"),
            new(
                "Agreement with the BCG (F1)",
                quality.BcgAgreement,
                "",
                Invariant($"bad under {HeartbeatFinder.LeastAgreement}, unless a sensor outranks the EEG")
            ),
            new(
                "Beat-locked residue",
                Rounded(quality.BeatLockedMicrovolts),
                " µV",
                Invariant($"negligible under {NegligibleMicrovolts}")
            ),
            isBeatJudged ? beatLocked : beatLocked with { Level = QualityVerdict.Good },
            BeatPowerDecibels.Stated("Rise in power with each beat", quality.BeatPowerDecibels, " dB"),
            BadTimePercent.Stated("Bad time", quality.BadTimePercent, "%"),
            LockedLossPercent.Stated("Response lost to the template", quality.LockedLossPercent, "%"),
            BcgUnlockedPercent.Stated("Unlocked power taken with the BCG", quality.BcgUnlockedPercent, "%"),
            ComponentsUnlockedPercent.Stated(
                "Unlocked power taken with components",
                quality.ComponentsUnlockedPercent,
                "%"
            ),
            RockingBrainLost.StatedAsKept("EEG kept when the rocking was removed", quality.RockingBrainKept),
            TestEventsLost.StatedAsKept("Test events kept when the rocking was removed", quality.RockingEventsKept),
            new("Fast EEG kept when vibration was removed", Rounded(100 * quality.VibrationBrainKept), "%", "no limit"),
            AlphaLost.StatedAsKept("Alpha kept", quality.AlphaKept),
            TestEventsLost.StatedAsKept("Test events kept", quality.TestEventsKept),
        ];
    }

    public IEnumerable<Finding> All() =>
        new[] { recording.HandEdits.Unapplied.Select(Check), Gradient(), Heart(), Rocking(), Components(), Noise() }
            .SelectMany(findings => findings)
            .Where(finding => finding.Level != QualityVerdict.Good);

    private static double? Rounded(double? value) => value is null ? null : Math.Round(value.Value, 1) + 0.0;

    private static Finding Check(string reason) => new(QualityVerdict.Check, reason);

    private static Finding Bad(string reason) => new(QualityVerdict.Bad, reason);

    private IEnumerable<Finding> Gradient()
    {
        if (recording.GradientSummary is not { } gradient)
        {
            yield return Check("The gradient artifact was not removed here, so that step cannot be judged.");
            yield break;
        }

        if (recording.Scan!.IsContradicted)
        {
            yield return Bad("The TR that was given does not fit the scan's own timing. Leave out -RepetitionTime.");
        }

        if (
            quality is { SliceDropDecibels: < LeastSliceDropDecibels, SliceResidueDecibels: > MostSliceResidueDecibels }
        )
        {
            yield return Bad(
                "The gradient artifact is still there: "
                    + Invariant($"the slice harmonics fell by only {quality.SliceDropDecibels:0} dB. ")
                    + "Check the TR and the triggers."
            );
        }

        if (GradientMeasures.DropDecibels(recording) < GradientMeasures.LeastDropDecibels)
        {
            yield return Check(
                "Gradient subtraction took off little power. Either the timing is wrong, "
                    + "or the data was corrected before."
            );
        }

        yield return ScannerOffDecibels.Judge(
            quality.ScannerOffDecibels,
            Invariant($"Above 15 Hz even the quiet EEG is {quality.ScannerOffDecibels:0} dB stronger during the ")
                + "scan than with the scanner silent. Check that all volumes are alike, "
                + "and that the clocks are synchronised."
        );
        foreach (var marker in gradient.LockedMarkers)
        {
            yield return LockedLossPercent.Judge(100 * marker.LostShare, LockedResponses.Warning(marker));
        }

        if (gradient.SteadyHertz.Length > 0)
        {
            yield return Check(GradientRemoval.SteadyWarning(gradient.SteadyHertz));
        }

        if (gradient.HeadMotion is null && quality.LargeEvents > 0)
        {
            yield return Check(
                Invariant($"{quality.LargeEvents} large events were kept, ")
                    + "and the gradient artifact was not watched for movements. Look at LargeEvents."
            );
        }
    }

    private IEnumerable<Finding> Heart()
    {
        if (!recording.HasRun(BcgRemoval.Name))
        {
            yield return Check("The BCG was not removed here. Add Find-Heartbeat and Remove-Bcg.");
            yield break;
        }

        if (recording.Heartbeats is { } train)
        {
            var isSensorTrusted =
                train.OtherRhythmRate is not null && (train.IsConfirmed || train.Source == HeartbeatSource.Ecg);
            if (quality.BcgAgreement < HeartbeatFinder.LeastAgreement && !isSensorTrusted)
            {
                yield return Bad(
                    "The heartbeats used are not the ones in the EEG (F1 "
                        + Invariant($"{quality.BcgAgreement:0.00}), so the BCG was not subtracted where it is. ")
                        + "Try Find-Heartbeat without a switch."
                );
            }

            foreach (var doubt in HeartbeatFinder.Doubts(train))
            {
                yield return Check(doubt);
            }
        }

        const string Remedy = "Check the beats in the report; wire loops (-ReferenceChannel) follow a BCG that varies.";
        var lockedPercent = quality.BeatLockedMicrovolts > NegligibleMicrovolts ? quality.BeatLockedPercent : null;
        yield return BeatLockedPercent.Judge(
            lockedPercent,
            Invariant($"{lockedPercent:0}% of the beat-locked signal is left. {Remedy}")
        );
        yield return BeatPowerDecibels.Judge(
            quality.BeatPowerDecibels,
            Invariant(
                $"BCG is left: the EEG's power rises by {quality.BeatPowerDecibels:0.#} dB with each beat. {Remedy}"
            )
        );
        yield return BcgUnlockedPercent.Judge(
            quality.BcgUnlockedPercent,
            "The BCG differs so much from beat to beat that brain signal may have gone with it: "
                + Invariant($"the varying part had {quality.BcgUnlockedPercent:0}% of the power that is left. {Remedy}")
        );
    }

    private IEnumerable<Finding> Rocking()
    {
        const string Remedy = "Name the events that matter in -PreserveMarker, and pad the head.";
        yield return RockingBrainLost.Judge(
            1 - quality.RockingBrainKept,
            Invariant(
                $"The head's rocking has maps like the brain's, and took {100 * (1 - quality.RockingBrainKept):0}% "
            ) + $"of the EEG's amplitude with it. {Remedy}"
        );
        yield return TestEventsLost.Judge(
            1 - quality.RockingEventsKept,
            Invariant($"Only {100 * quality.RockingEventsKept:0}% of test spikes and slow waves under ")
                + $"{recording.Rocking?.EventsKept?.Site} survived the removal of the head's rocking. {Remedy}"
        );
        if (recording.Rocking?.MovedWith is [_, ..] markers)
        {
            yield return Check(LockedMovements.Warning(markers));
        }
    }

    private IEnumerable<Finding> Components()
    {
        if (quality.Components is not { } count)
        {
            yield return Check(
                "No components were labelled, so eyes, muscle and what is left of the BCG are still there. "
                    + "Add Invoke-Ica and Get-ArtifactComponent."
            );
            yield break;
        }

        const string Remedy = "Look at the removed components, and keep the doubtful with Set-ArtifactComponent -Keep.";
        var site = recording.SnapshotAt(Snapshot.Clean)?.TestEventsKept?.Site;
        var whole = recording.Components.Count(component => component.Removal == Removal.Whole);
        yield return AlphaLost.Judge(
            1 - quality.AlphaKept,
            Invariant($"Only {100 * quality.AlphaKept:0}% of the occipital alpha survived component removal. {Remedy}")
        );
        yield return TestEventsLost.Judge(
            1 - quality.TestEventsKept,
            Invariant($"Only {100 * quality.TestEventsKept:0}% of test spikes and slow waves under {site} ")
                + Invariant($"survived component removal. {Remedy}")
        );
        yield return ComponentsUnlockedPercent.Judge(
            quality.ComponentsUnlockedPercent,
            Invariant($"In a usual second, component removal took {quality.ComponentsUnlockedPercent:0}% as ")
                + Invariant($"much power as it left, in time with neither heart nor scanner. {Remedy}")
        );
        yield return WhollyRemovedShare.Judge(
            Stats.Ratio(whole, count),
            Invariant($"{whole} of {count} components were removed whole. {Remedy}")
        );
        if (recording.Ica is { Converged: false })
        {
            yield return Check("ICA did not converge. Raise -MaxIterations.");
        }
    }

    private IEnumerable<Finding> Noise()
    {
        yield return PeakDecibels.Judge(
            quality.PeakDecibels,
            Invariant($"A narrow peak at {quality.PeakHertz:0.#} Hz stands {quality.PeakDecibels:0} dB above ")
                + "the spectrum. Unless the study drives that frequency, it is a pump, a fan, "
                + "the mains or the scanner: switch off what can be, or give -NotchFrequency."
        );
        if (quality.StrokeSeconds is { } stroke)
        {
            yield return Check(
                Invariant($"Fast power comes in strokes every {stroke:0.00} s. ")
                    + "Unless the stimuli keep that time, it is left from a pump, "
                    + "the volumes or the heart: switch the pump off, or check the timing and the beats."
            );
        }

        yield return BurstDecibels.Judge(
            quality.BurstDecibels,
            "Bursts of fast activity, most likely muscle, "
                + Invariant($"raise the power in 45-70 Hz by {quality.BurstDecibels:0.#} dB. ")
                + "Mark them with Find-BadInterval -Band 30,60."
        );
        yield return MotionPercent.Judge(
            quality.MotionPercent,
            "Small head movements are left: "
                + Invariant($"{quality.MotionPercent:0}% of the slow power has the maps of head rotation. ")
                + "Pad the head; wire loops (-ReferenceChannel) follow such movements."
        );
        yield return BadTimePercent.Judge(
            quality.BadTimePercent,
            Invariant($"{quality.BadTimePercent:0}% of the run is marked as bad. BadIntervals gives the causes.")
        );

        string[] unrepaired =
        [
            .. recording
                .BadChannels.Where(bad => !bad.IsRepaired)
                .Select(bad =>
                    $"{bad.Name} ({bad.Reason}{(bad.IsDenoised ? "; now mostly predicted from the others" : "")})"
                ),
        ];
        yield return BadChannelShare.Judge(
            Stats.Ratio(unrepaired.Length, recording.EegChannels.Length),
            $"Bad channels are in the output: {string.Join(", ", unrepaired)}. "
                + "Repair-EegChannel interpolates them."
        );
    }

    /// <summary>A value above the first gives Check, and one above the second Bad.</summary>
    private sealed record Limits(double Check, double Bad = double.PositiveInfinity)
    {
        public StatedLimit Stated(string name, double? value, string unit)
        {
            var bad = double.IsFinite(Bad) ? Invariant($", bad over {Bad}") : "";
            return new(name, Rounded(value), unit, Invariant($"check over {Check}{bad}"), Judge(value, "").Level);
        }

        /// <summary>For limits on the share that is lost.</summary>
        public StatedLimit StatedAsKept(string name, double? kept)
        {
            var bad = double.IsFinite(Bad) ? Invariant($", bad under {100 * (1 - Bad):0}") : "";
            return new(
                name,
                Rounded(100 * kept),
                "%",
                Invariant($"check under {100 * (1 - Check):0}{bad}"),
                Judge(1 - kept, "").Level
            );
        }

        public Finding Judge(double? value, string reason)
        {
            if (value > Bad)
            {
                return new(QualityVerdict.Bad, reason);
            }

            return new(value > Check ? QualityVerdict.Check : QualityVerdict.Good, reason);
        }
    }
}
