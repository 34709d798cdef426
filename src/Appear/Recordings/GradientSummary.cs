namespace Appear.Recordings;

/// <summary>How the gradient stage fared.</summary>
/// <param name="ResidueByVolume">RMS of what is left of each volume in the artifact's band, in microvolts.</param>
/// <param name="Subtracted">The mean EEG spectrum after subtraction and before any notch.</param>
/// <param name="ScannerOffDecibels">
/// The artifact's band after subtraction against that with the scanner silent, if it ever was for long enough.
/// </param>
internal sealed record GradientSummary(double[] ResidueByVolume, Spectrum? Subtracted, double? ScannerOffDecibels);
