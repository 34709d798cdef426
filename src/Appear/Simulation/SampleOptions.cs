namespace Appear.Simulation;

/// <summary>What to simulate. The internal settings are for tests of unusual recordings.</summary>
internal sealed record SampleOptions : Options
{
    public string Name { get; init; } = "subj1";

    public double Seconds { get; init; } = 120;

    public int Seed { get; init; } = 1;

    public double RepetitionTime { get; init; } = 2;

    public int SlicesPerVolume { get; init; } = 39;

    public double HeartRate { get; init; } = 66;

    public int? Movements { get; init; }

    /// <summary>Whether the head rocks all the time, and not only with its heartbeat.</summary>
    public bool Rocking { get; init; }

    public bool Fmri { get; init; }

    public BrainEvent[] BrainEvent { get; init; } = [];

    internal double SampleRate { get; init; } = 5000;

    internal double GapSeconds { get; init; }

    internal double ClockError { get; init; }

    internal double LeadSeconds { get; init; } = 6;

    internal double TailSeconds { get; init; } = 2;

    internal double MainsHertz { get; init; } = 50;

    internal double BcgScale { get; init; } = 1;

    internal double EctopicShare { get; init; }

    /// <summary>The share of each movement that the head keeps.</summary>
    internal double SettlingShare { get; init; }

    /// <summary>Over that of a usual nod.</summary>
    internal double MovementLength { get; init; } = 1;

    internal double TWaveMicrovolts { get; init; } = 500;

    public override void Validate()
    {
        var isPlain = Name.Length > 0 && !Name.AsSpan().ContainsAny(['/', '\\', .. Path.GetInvalidFileNameChars()]);
        Require.That(
            isPlain,
            $"-Name '{Name}' cannot start a file name.",
            "Give a plain name, and the folder in -Destination."
        );
        Require.Between(nameof(Seconds), Seconds, 10, 7200);
        Require.Between(nameof(RepetitionTime), RepetitionTime, 0.3, 5);
        Require.Between(nameof(SlicesPerVolume), SlicesPerVolume, 4, (int)(RepetitionTime / 0.03));
        Require.Between(nameof(HeartRate), HeartRate, 35, 140);
        Require.Between(nameof(Movements), Movements, 0, Seconds / 3);
    }
}
