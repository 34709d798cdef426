namespace Appear.Recordings;

/// <summary>How the gradient stage fared.</summary>
/// <param name="ResidueByVolume">RMS of what is left of each volume in the artifact's band, in microvolts.</param>
/// <param name="Subtracted">The mean EEG spectrum after subtraction and before any notch.</param>
/// <param name="ScannerOffDecibels">
/// The artifact's band after subtraction against that with the scanner silent, if it ever was for long enough.
/// </param>
internal sealed record GradientSummary(double[] ResidueByVolume, Spectrum? Subtracted, double? ScannerOffDecibels)
{
    /// <summary>
    /// How fast the artifact's size changes, which it does when the head moves; null if not measured.
    /// </summary>
    public Trace? HeadMotion { get; init; }

    /// <summary>Rhythms that keep time with the volumes, lack the artifact's maps, and were left in.</summary>
    public double[] SteadyHertz { get; init; } = [];

    /// <summary>The times of each kind of event whose response is fitted together with the template.</summary>
    public double[][] FittedResponses { get; init; } = [];

    /// <summary>How many times more the mean volume varies by chance, once those responses are fitted too.</summary>
    public double ChanceRatio { get; init; } = 1;

    /// <summary>Markers that keep one phase of the TR.</summary>
    public LockedMarker[] LockedMarkers { get; init; } = [];
}

/// <param name="LostShare">The most of a response to these markers that the template takes.</param>
internal sealed record LockedMarker(string Label, double LostShare);
