using Appear.Formats.Tables;

namespace Appear.Components;

/// <summary>A person's own choice of components, which overrules the labels.</summary>
internal sealed record ComponentOverride() : Stage("Set-ArtifactComponent")
{
    public const string Reason = "set by the user";

    public int[]? Reject { get; init; }

    public int[]? Keep { get; init; }

    public ComponentLabel? Label { get; init; }

    public bool Partial { get; init; }

    /// <summary>An edited component table.</summary>
    public string? TablePath { get; init; }

    public override void Validate()
    {
        Require.That((Reject ?? Keep ?? (object?)TablePath) is not null, "No component is named.", "Give -Reject, -Keep or -TablePath.");
        Require.That(!(Reject ?? []).Intersect(Keep ?? []).Any(), "A component is in both -Reject and -Keep.", "Name it once.");
        Require.That(Label != ComponentLabel.Brain, "-Label is what the rejected components are, and cannot be Brain.", "Use -Keep for those.");
    }

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        Component[] components = input.Components.Count > 0 && input.Ica is not null ? [.. input.Components] : throw Require.Stage("labelled components", $"Invoke-Ica and {ComponentLabelling.Name}");
        void Set(int number, ComponentLabel? label, Removal removal)
        {
            Require.That(number >= 1 && number <= components.Length, Invariant($"There is no component {number}."), Invariant($"Give numbers from 1 to {components.Length}."));
            var old = components[number - 1];
            var chosen = label is null or ComponentLabel.Brain && removal != Removal.None ? (old.Label == ComponentLabel.Brain ? ComponentLabel.Other : old.Label) : label ?? ComponentLabel.Brain;
            if ((chosen, removal) != (old.Label, old.Removal))
            {
                components[number - 1] = old.IsRemoved
                    ? throw new AppearException(ErrorId.StageOutOfOrder, Invariant($"Component {number} has been removed already."), "Put Set-ArtifactComponent before Remove-ArtifactComponent.")
                    : old with { Label = chosen, Removal = removal, Reason = Reason };
            }
        }

        foreach (var (number, label, removal) in TablePath is null ? [] : ComponentTable.Read(TablePath))
        {
            Set(number, label, removal);
        }

        Array.ForEach(Reject ?? [], number => Set(number, Label, Partial ? Removal.Partial : Removal.Whole));
        Array.ForEach(Keep ?? [], number => Set(number, null, Removal.None));
        return input with { Components = components, Inputs = TablePath is null ? input.Inputs : [.. input.Inputs, new(TablePath)] };
    }
}
