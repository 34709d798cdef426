namespace Appear.Components;

/// <summary>Labels each component, and flags the artifacts. Nothing is removed yet.</summary>
internal sealed record ComponentLabelling() : Stage(Name), IPreservingStage
{
    public const string Name = "Get-ArtifactComponent";

    public Method Method { get; init; } = Method.Adaptive;

    public BrainSignal[]? Preserve { get; init; }

    public string[]? PreserveMarker { get; init; }

    public override void Validate() =>
        Require.That(
            Preserve is null || Method == Method.Adaptive,
            "-Preserve changes our rules, and -Method Published stays as published.",
            "Leave out one of the two."
        );

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var features = new RunFeatures(input);
        var labelled =
            Method == Method.Published ? features.Label(PublishedRules.All, Removal.Whole) : ByOurRules(features, log);

        // What is gone already cannot be judged again.
        Component? Removed(int number) => input.Components.FirstOrDefault(old => old.IsRemoved && old.Number == number);
        Component[] components = [.. labelled.Select(component => Removed(component.Number) ?? component)];
        var flagged = components.Where(component => component.IsFlagged);
        log.Infer("Flagged", flagged.Select(component => component.ToString()).ToArray());
        return input with { Components = components };
    }

    private Component[] ByOurRules(RunFeatures features, StepLog log)
    {
        if (features.Recording is { Scan: not null, Heartbeats: null })
        {
            log.Warn("Without heartbeats no component is taken for the BCG. Put Find-Heartbeat before this step.");
        }

        var rules = new AdaptiveRules(Preserve ?? []);
        var labelled = features.Label(rules.All, Removal.Partial);
        return
        [
            .. labelled.Zip(features.Components, (component, own) =>
                component with
                {
                    Limits = rules.LimitsOf(own, component.Label),
                }
            ),
        ];
    }
}
