namespace Appear.Reports;

/// <summary>A methods paragraph, written from the steps that really ran.</summary>
internal static class MethodsText
{
    private static readonly (string Citation, string Reference)[] Sources =
    [
        ("Ablin et al. 2018", "Ablin P, Cardoso J-F, Gramfort A (2018). Faster independent component analysis by preconditioning with Hessian approximations. IEEE Trans Signal Process 66:4040-4049."),
        ("Allen et al. 1998", "Allen PJ, Polizzi G, Krakow K, Fish DR, Lemieux L (1998). Identification of EEG events in the MR scanner: the problem of pulse artifact and a method for its subtraction. NeuroImage 8:229-239."),
        ("Allen et al. 2000", "Allen PJ, Josephs O, Turner R (2000). A method for removing imaging artifact from continuous EEG recorded during functional MRI. NeuroImage 12:230-239."),
        ("Lee et al. 1999", "Lee T-W, Girolami M, Sejnowski TJ (1999). Independent component analysis using an extended Infomax algorithm for mixed subgaussian and supergaussian sources. Neural Comput 11:417-441."),
        ("Mayeli et al. 2021", "Mayeli A, Al Zoubi O, et al. (2021). Automated pipeline for EEG artifact reduction (APPEAR) recorded during fMRI. J Neural Eng 18:0460b4."),
        ("Niazy et al. 2005", "Niazy RK, Beckmann CF, Iannetti GD, Brady JM, Smith SM (2005). Removal of FMRI environment artifacts from EEG data using optimal basis sets. NeuroImage 28:720-737."),
        ("Perrin et al. 1989", "Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines for scalp potential and current density mapping. Electroencephalogr Clin Neurophysiol 72:184-187."),
        ("van der Meer et al. 2016", "van der Meer JN, et al. (2016). Carbon-wire loop based artifact correction outperforms post-processing EEG/fMRI corrections. NeuroImage 125:880-894."),
        ("Wong et al. 2016", "Wong C-K, Zotev V, Misaki M, Phillips R, Luo Q, Bodurka J (2016). Automatic EEG-assisted retrospective motion correction for fMRI (aE-REMCOR). NeuroImage 129:133-147."),
        ("Wong et al. 2018", "Wong C-K, Luo Q, Zotev V, Phillips R, Chan KWC, Bodurka J (2018). Automatic cardiac cycle determination directly from EEG-fMRI data by multi-scale peak detection method. J Neurosci Methods 304:168-184."),
    ];

    public static (string Text, string[] References) Of(EegRecording recording, string version, string[] lastSentences)
    {
        string?[] sentences = [$"The EEG was processed with Appear {version}, an independent implementation that builds on the APPEAR pipeline (Mayeli et al. 2021).", .. recording.History.Select(Sentence), .. lastSentences];
        var text = string.Join(' ', sentences.OfType<string>());
        return (text, [.. Sources.Where(source => text.Contains(source.Citation, StringComparison.Ordinal)).Select(source => source.Reference)]);
    }

    private static string? Sentence(HistoryStep step)
    {
        object? Raw(string name) => step.Parameters.GetValueOrDefault(name);
        string Value(string name) => OptionValues.Display(Raw(name));
        string If(bool holds, string text) => holds ? text : "";
        var isPublished = Value("Method") == nameof(Method.Published);
        var filters = If(Raw("Band") is double[], $" A zero-phase FIR filter passed {Value("Band").Replace(", ", " to ", StringComparison.Ordinal)} Hz.")
            + If(Raw("NotchFrequency") is double[] { Length: > 0 }, $" Zero-phase third-order Butterworth filters, 1 Hz wide, stopped {Value("NotchFrequency")} Hz.");
        return step.Name switch
        {
            "Remove-GradientArtifact" => (isPublished
                    ? $"The gradient artifact was removed with a moving mean of {Value("TemplateEpochs")} volumes and an optimal basis set (Niazy et al. 2005)."
                    : "The gradient artifact was removed by template subtraction (Allen et al. 2000), with volumes aligned below one sample, left out of their own templates, and matched by head position.")
                + $" The data were {If(Raw("NoCrop") is false, "cropped to the scan and ")}resampled to {Value("SampleRate")} Hz.{If(Raw("NoFilter") is false, filters)}",
            "Invoke-EegFilter" => filters.TrimStart(),
            "Find-Heartbeat" => Value("Source") switch
            {
                nameof(HeartbeatSource.PulseOx) => "Heartbeats were detected in the pulse oximeter's trace",
                nameof(HeartbeatSource.Ecg) => $"Heartbeats were detected in the ECG{If(isPublished, " (Niazy et al. 2005)")}",
                nameof(HeartbeatSource.Eeg) => $"Heartbeats were detected in the EEG {(isPublished ? "by multi-scale peak detection (Wong et al. 2018)" : "with a matched filter")}",
                _ => "Heartbeat times were supplied",
            } + $"{If(Raw("RefinedOnBcg") is true, " and retimed on the ballistocardiogram")}.",
            "Remove-Bcg" => "The ballistocardiogram was removed " + (Raw("ReferenceChannel") is not null
                ? $"by lagged regression on {Value("ReferenceChannel")} in {Value("WindowSeconds")} s windows (van der Meer et al. 2016)."
                : Raw("Obs") is true ? $"with an optimal basis set of {Value("ObsComponents")} components (Niazy et al. 2005)."
                : isPublished ? $"by subtracting the mean of {Value("TemplateBeats")} neighbouring beats (Allen et al. 1998)."
                : $"by subtracting a least-squares mean beat and a Wiener estimate of each beat's departure from it, in {Value("VariationModes")} patterns."),
            "Find-BadInterval" => $"Stretches more than {Value("ThresholdDecibels")} dB above the run's mean spectrum within {Value("Band").Replace(", ", " to ", StringComparison.Ordinal)} Hz were marked as bad ({Value("BadSeconds")} s in all).",
            "Invoke-Ica" => $"Extended Infomax ICA (Lee et al. 1999; Ablin et al. 2018) gave {Value("ComponentCount")} components, {(Raw("IncludeBadIntervals") is true ? "with" : "without")} the bad intervals.",
            "Get-ArtifactComponent" => isPublished
                ? "Components were labelled by the published rules (Wong et al. 2016; Mayeli et al. 2021)."
                : "Components were labelled by their maps, spectra and locking to the heartbeat.",
            "Set-ArtifactComponent" => "The user then overruled some labels.",
            "Remove-ArtifactComponent" => Raw("Removed") is string[] { Length: > 0 }
                ? $"These components were subtracted: {Value("Removed")}.{If(Raw("InPart") is > 0, $" Of {Value("InPart")} of them only the part that stood above the component's own background was taken.")}"
                : "No component was removed.",
            "Repair-EegChannel" => Raw("Channel") is string[] { Length: > 0 } ? $"{Value("Channel")}: interpolated by spherical splines (Perrin et al. 1989)." : null,
            "Set-EegReference" => $"The EEG was re-referenced to the mean of {(Raw("Average") is true ? "all good channels" : Value("Reference"))}.",
            "Set-EegSampleRate" => $"The data were resampled to {Value("SampleRate")} Hz.",
            "Select-Eeg" => "Part of the recording was selected, as the parameters state.",
            "Get-MotionComponent" => $"Components that follow head motion ({Value("Chosen")}) were chosen {(isPublished ? "by the published rules (Wong et al. 2016)" : "by their share in the run's movements")}.",
            _ => null,
        };
    }
}
