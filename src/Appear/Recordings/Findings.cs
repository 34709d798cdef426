namespace Appear.Recordings;

/// <summary>The paper's method with the paper's numbers, or ours.</summary>
public enum Method
{
    Adaptive,
    Published,
}

/// <summary>Times are seconds from the first sample of the imported file, here and everywhere in a recording.</summary>
/// <param name="Channel">The channel that the marker is about, or null for all.</param>
public sealed record Marker(string Type, string Description, double Time, double Duration = 0, string? Channel = null)
{
    internal const string SegmentType = "New Segment", BeatType = "Pulse Artifact", BadType = "Bad Interval";

    internal string Label => Description.Length == 0 ? Type : $"{Type}/{Description}";

    /// <summary>Matches a description, or type/description, whatever the case and spacing.</summary>
    internal bool Is(string name) => Squeezed(Description) == Squeezed(name) || Squeezed(Label) == Squeezed(name);

    internal static string Squeezed(string name) => name.Replace(" ", "", StringComparison.Ordinal).Replace(',', '/').ToUpperInvariant();
}

public sealed record BadInterval(double Start, double End, string Reason)
{
    public double Duration => End - Start;

    internal bool Touches(double from, double to) => Start < to && End > from;
}

public sealed record BadChannel(string Name, string Reason, bool IsRepaired = false);

/// <summary>When the scanner ran.</summary>
public sealed record Scan
{
    /// <summary>The start of each repeat of the artifact. These are the volumes whenever the TR is known.</summary>
    public required IReadOnlyList<double> Onsets { get; init => field = value.Frozen(); }

    /// <summary>Seconds from one onset to the next, on the amplifier's clock.</summary>
    public required double Period { get; init; }

    /// <summary>The end of the last volume, or of the data if that comes first.</summary>
    public required double End { get; init; }

    /// <summary>The trigger's name, or "signal".</summary>
    public required string Source { get; init; }

    /// <summary>Null when the slices are identical and evenly spaced, and nothing tells which of them start a volume.</summary>
    public double? RepetitionTime { get; init; }

    public int? SlicesPerVolume { get; init; }

    public int MultibandFactor { get; init; } = 1;

    /// <summary>Excitations a second within a volume.</summary>
    public double? SliceFrequency { get; init; }

    public double Start => Onsets[0];

    /// <summary>Where the artifact begins, which dummy volumes put before the first trigger.</summary>
    internal double? ArtifactStart { get; init; }

    /// <summary>The furthest, in seconds, that a trigger lay from the regular grid of onsets.</summary>
    internal double Jitter { get; init; }

    /// <summary>Whether a TR was imposed that the triggers or the signal do not fit.</summary>
    internal bool IsContradicted { get; init; }

    /// <summary>What was odd about the timing.</summary>
    internal IReadOnlyList<string> Doubts { get; init; } = [];

    public int? VolumeCount => RepetitionTime is null ? null : Onsets.Count;

    public override string ToString() => RepetitionTime is null
        ? Invariant($"{End - Start:0.#} s of slices at {SliceFrequency:0.##} Hz, TR unknown ({Source})")
        : Invariant($"{VolumeCount} volumes, TR {RepetitionTime:0.####} s, {(object?)SlicesPerVolume ?? "unknown"} slices ({Source})");

    internal double KnownRepetitionTime() => RepetitionTime ?? throw new AppearException(
        ErrorId.ScanTimingAmbiguous,
        Invariant($"The slices are identical and evenly spaced at {SliceFrequency:0.###} Hz, so more than one TR fits."),
        "Give -RepetitionTime or -SlicesPerVolume to Find-ScanVolume or Remove-GradientArtifact.");
}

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
    public required IReadOnlyList<double> Times { get; init => field = value.Frozen(); }

    public required HeartbeatSource Source { get; init; }

    /// <summary>Why this source was taken.</summary>
    public string Reason { get; init; } = "asked for";

    public IReadOnlyList<HeartbeatSourceSummary> Sources { get; init => field = value.Frozen(); } = [];

    /// <summary>F1 of these beats against those seen in the EEG; null where the EEG shows none.</summary>
    public double? BcgAgreement { get; init; }

    public int Count => Times.Count;

    /// <summary>Beats a minute.</summary>
    public double MeanRate => RateOf(Times);

    /// <summary>A few seconds of the signal in which the beats were found.</summary>
    internal Trace? Excerpt { get; init; }

    public override string ToString() => Invariant($"{Count} beats, {MeanRate:0.0} a minute ({Source})");

    internal static double RateOf(IReadOnlyList<double> times) => times.Count < 2 ? 0 : 60 * (times.Count - 1) / (times[^1] - times[0]);
}

/// <summary>One evenly sampled signal.</summary>
internal sealed record Trace(float[] Values, double SampleRate, double Start)
{
    public double Duration => Values.Length / SampleRate;

    public double TimeOf(double index) => Start + (index / SampleRate);

    public double[] Times() => Vectors.Table(Values.Length, index => TimeOf(index));

    public int IndexOf(double time) => Math.Clamp(Numbers.Round((time - Start) * SampleRate), 0, Values.Length);

    public Trace Between(double from, double to) => new(Values[IndexOf(from)..IndexOf(to)], SampleRate, TimeOf(IndexOf(from)));

    /// <summary>Linear interpolation, holding the end values beyond the ends.</summary>
    public double At(double time)
    {
        var position = Math.Clamp((time - Start) * SampleRate, 0, Values.Length - 1);
        return double.Lerp(Values[(int)position], Values[Math.Min(Values.Length - 1, (int)position + 1)], position - (int)position);
    }
}
