namespace Appear.Exports;

/// <param name="Path">The map of t.</param>
/// <param name="ThresholdedPath">The same, in the significant clusters only.</param>
/// <param name="LeastClusterSize">In voxels.</param>
public sealed record FmriGroupMap(
    string Path,
    string ThresholdedPath,
    int Subjects,
    int LeastClusterSize,
    IReadOnlyList<FmriCluster> Clusters
);

public sealed record FmriCluster(
    int Size,
    double PeakT,
    IReadOnlyList<int> PeakVoxel,
    IReadOnlyList<double> PeakMillimetres
);
