namespace Appear.Heartbeats;

/// <summary>The times of some beats, and the signal that shows them.</summary>
internal sealed record DetectedBeats(double[] Times, Trace Shown)
{
    /// <summary>Those of the times whose complex has a second shape, as from a ventricle.</summary>
    public double[] Ectopic { get; init; } = [];
}
