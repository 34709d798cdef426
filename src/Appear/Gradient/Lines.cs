namespace Appear.Gradient;

/// <summary>The narrow lines that the scanner and the mains leave in the spectrum.</summary>
internal static class Lines
{
    /// <summary>A slice harmonic can fall on the mains, and one notch serves both.</summary>
    private const double SameLineHertz = 0.05;

    /// <summary>The pump of the scanner that the paper used.</summary>
    private const double VibrationHertz = 26;

    private const double PaperMainsHertz = 60, OtherMainsHertz = 50;

    /// <summary>Notches at every harmonic of a lower slice frequency would take out most of the EEG.</summary>
    private const double LowestSliceHertz = 5;

    /// <summary>A line is there if it stands this far above its surroundings in the channels' mean, or on any one of them.</summary>
    private const double MeanProminence = 1.6, ChannelProminence = 3.5;

    public static IEnumerable<double> Harmonics(double? fundamental, double highest) =>
        fundamental is >= LowestSliceHertz and var hertz ? Enumerable.Range(1, (int)(highest / hertz)).Select(k => k * hertz) : [];

    public static IEnumerable<double> Possible(Scan? scan, double highest) =>
        new[] { PaperMainsHertz, OtherMainsHertz, scan?.SliceFrequency }.SelectMany(hertz => Harmonics(hertz, highest)).Concat(scan is null ? [] : [VibrationHertz]);

    /// <summary>The frequencies to notch, up to the highest that the output holds.</summary>
    /// <param name="spectra">Each EEG channel's after subtraction; null for a run too short to tell.</param>
    public static double[] ToNotch(Method method, Scan scan, double? mainsGiven, double highest, Spectrum[]? spectra, Spectrum? scannerOff, StepLog log)
    {
        var mean = spectra is null ? null : Spectrum.Mean(spectra);
        double Strength(double hertz) => mean is null ? 0 : Math.Max(mean.Prominence(hertz) / MeanProminence, spectra!.Max(spectrum => spectrum.Prominence(hertz)) / ChannelProminence);
        double[] slices = [.. Harmonics(scan.SliceFrequency, highest)];
        if (slices.Length == 0 && scan.SliceFrequency is not >= LowestSliceHertz)
        {
            log.Warn(scan.SliceFrequency is null
                ? "The slice frequency is unknown, so its harmonics are not notched. Give -SlicesPerVolume."
                : Invariant($"Notching every harmonic of {scan.SliceFrequency:0.##} Hz would remove much of the EEG, so none is notched. Check -SlicesPerVolume."));
        }

        // A template takes out a mains hum that keeps the scanner's time, so the silent stretches are asked too.
        double MainsStrength(double hertz) => Math.Max(
            slices.Any(slice => Math.Abs(slice - hertz) < Filtering.NotchWidthHertz / 2) ? 0 : Strength(hertz), (scannerOff?.Prominence(hertz) ?? 0) / ChannelProminence);
        var likelier = MainsStrength(OtherMainsHertz) > MainsStrength(PaperMainsHertz) ? OtherMainsHertz : PaperMainsHertz;
        var mains = mainsGiven ?? (MainsStrength(likelier) > 1 ? likelier : method == Method.Published ? PaperMainsHertz : null);
        log.Infer("MainsFrequency", mains);
        var lines = slices.Append(VibrationHertz).Concat(Harmonics(mains, highest)).Where(hertz => hertz <= highest);
        double[] present = [.. lines.Where(hertz => method == Method.Published || hertz == mainsGiven || Strength(hertz) > 1).Select(hertz => Math.Round(hertz, 3)).Order()];
        return [.. present.Where((hertz, i) => i == 0 || hertz - present[i - 1] > SameLineHertz)];
    }
}
