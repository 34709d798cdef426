namespace Appear.Components;

/// <summary>Labels each component, and flags the artifacts. Nothing is removed yet.</summary>
internal sealed record ComponentLabelling() : Stage(Name)
{
    public const string Name = "Get-ArtifactComponent";

    public Method Method { get; init; } = Method.Adaptive;

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var features = new RunFeatures(input);
        var labelled =
            Method == Method.Published
                ? features.Label(PublishedRules.All, (_, _) => Removal.Whole)
                : features.Label(AdaptiveRules.All, AdaptiveRules.RemovalOf);

        // What is gone already cannot be judged again.
        Component? Removed(int number) => input.Components.FirstOrDefault(old => old.IsRemoved && old.Number == number);
        Component[] components = [.. labelled.Select(component => Removed(component.Number) ?? component)];
        log.Infer(
            "Flagged",
            components.Where(component => component.IsFlagged).Select(component => component.ToString()).ToArray()
        );
        return input with { Components = components };
    }
}
