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
        var isNamed = Reject is not null || Keep is not null || TablePath is not null;
        Require.That(isNamed, "No component is named.", "Give -Reject, -Keep or -TablePath.");
        var inBoth = (Reject ?? []).Intersect(Keep ?? []);
        Require.That(!inBoth.Any(), "A component is in both -Reject and -Keep.", "Name it once.");
        Require.That(
            Label != ComponentLabel.Brain,
            "-Label is what the rejected components are, and cannot be Brain.",
            "Use -Keep for those."
        );
    }

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        if (input.Components.Count == 0 || input.Ica is null)
        {
            throw Require.Stage("labelled components", $"Invoke-Ica and {ComponentLabelling.Name}");
        }

        Component[] components = [.. input.Components];
        void Set(int number, ComponentLabel? label, Removal removal)
        {
            Require.That(
                number >= 1 && number <= components.Length,
                Invariant($"There is no component {number}."),
                Invariant($"Give numbers from 1 to {components.Length}.")
            );
            var old = components[number - 1];
            var chosen = label ?? ComponentLabel.Brain;
            if (chosen == ComponentLabel.Brain && removal != Removal.None)
            {
                // What is removed cannot be called brain.
                chosen = old.Label == ComponentLabel.Brain ? ComponentLabel.Other : old.Label;
            }

            if (chosen == old.Label && removal == old.Removal)
            {
                return;
            }

            if (old.IsRemoved)
            {
                throw new AppearException(
                    ErrorId.StageOutOfOrder,
                    Invariant($"Component {number} has been removed already."),
                    "Put Set-ArtifactComponent before Remove-ArtifactComponent."
                );
            }

            components[number - 1] = old with { Label = chosen, Removal = removal, Reason = Reason, Limits = null };
        }

        foreach (var (number, label, removal) in TablePath is null ? [] : ComponentTable.Read(TablePath))
        {
            Set(number, label, removal);
        }

        foreach (var number in Reject ?? [])
        {
            Set(number, Label, Partial ? Removal.Partial : Removal.Whole);
        }

        foreach (var number in Keep ?? [])
        {
            Set(number, null, Removal.None);
        }

        return input with
        {
            Components = components,
            Inputs = TablePath is null ? input.Inputs : [.. input.Inputs, new(TablePath)],
        };
    }
}
