namespace Appear.Recordings;

internal sealed record ScanSidecar(double RepetitionTime, double[]? SliceTiming, string? SliceEncodingDirection = null);
