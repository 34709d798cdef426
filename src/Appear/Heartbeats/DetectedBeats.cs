namespace Appear.Heartbeats;

/// <summary>The times of some beats, and the signal that shows them.</summary>
internal sealed record DetectedBeats(double[] Times, Trace Shown);
