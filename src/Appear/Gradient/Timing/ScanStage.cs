namespace Appear.Gradient.Timing;

/// <summary>What a user can say about a scan's timing, to either cmdlet that needs it.</summary>
internal abstract record ScanStage(string StepName) : Stage(StepName)
{
    public string? Trigger { get; init; }

    public double? RepetitionTime { get; init; }

    public int? SlicesPerVolume { get; init; }

    public int? MultibandFactor { get; init; }

    public override void Validate()
    {
        Require.Between(nameof(RepetitionTime), RepetitionTime, 0.05, 60);
        Require.Between(nameof(SlicesPerVolume), SlicesPerVolume, 1, 1000);
        Require.Between(nameof(MultibandFactor), MultibandFactor, 1, 32);
        Require.That(
            SlicesPerVolume % MultibandFactor is null or 0,
            Invariant($"{SlicesPerVolume} slices do not divide by a multiband factor of {MultibandFactor}."),
            "Check both."
        );
    }
}
