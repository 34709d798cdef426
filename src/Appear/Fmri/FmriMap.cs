namespace Appear.Exports;

/// <summary>The files of a correlation map, and its highest voxel.</summary>
/// <param name="Path">The map of r.</param>
/// <param name="PeakVoxel">Indices from zero.</param>
public sealed record FmriMap(
    string Path,
    string TPath,
    int DegreesOfFreedom,
    double PeakR,
    IReadOnlyList<int> PeakVoxel,
    IReadOnlyList<double> PeakMillimetres
)
{
    /// <summary>The path, so that maps can be piped on as files.</summary>
    public override string ToString() => Path;
}
