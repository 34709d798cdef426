namespace Appear.Recordings;

public enum HeartbeatSource
{
    PulseOx,
    Ecg,
    Eeg,
    Given,
}

/// <summary>What one source of heartbeats showed.</summary>
/// <param name="MeanRate">Beats a minute.</param>
/// <param name="BcgAgreement">F1 against the beats seen in the EEG; null where the EEG shows none.</param>
public sealed record HeartbeatSourceSummary(HeartbeatSource Source, int Count, double MeanRate, double? BcgAgreement);

public sealed record HeartbeatTrain
{
    public required IReadOnlyList<double> Times
    {
        get;
        init => field = value.Frozen();
    }

    public required HeartbeatSource Source { get; init; }

    /// <summary>Why this source was taken.</summary>
    public string Reason { get; init; } = "asked for";

    public IReadOnlyList<HeartbeatSourceSummary> Sources
    {
        get;
        init => field = value.Frozen();
    } = [];

    /// <summary>F1 of these beats against those seen in the EEG; null where the EEG shows none.</summary>
    public double? BcgAgreement { get; init; }

    public int Count => Times.Count;

    /// <summary>Beats a minute.</summary>
    public double MeanRate => RateOf(Times);

    /// <summary>The signal in which the beats were found.</summary>
    internal Trace? Signal { get; init; }

    internal bool IsEdited { get; init; }

    /// <summary>How many beats have a second shape in the ECG.</summary>
    internal int EctopicCount { get; init; }

    /// <summary>Whether more than one witness has these beats: a sensor and the EEG.</summary>
    internal bool IsConfirmed { get; init; }

    /// <summary>Events a minute of a rhythm in the EEG that is not that of these beats, if there is one.</summary>
    internal double? OtherRhythmRate { get; init; }

    public override string ToString() => Invariant($"{Count} beats, {MeanRate:0.0} a minute ({Source})");

    internal static double RateOf(IReadOnlyList<double> times) =>
        times.Count < 2 ? 0 : 60 * (times.Count - 1) / (times[^1] - times[0]);
}
