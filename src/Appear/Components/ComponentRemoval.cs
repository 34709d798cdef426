using Appear.Ica;

namespace Appear.Components;

/// <summary>Subtracts the flagged components from the channels. What no component spans is left as it is.</summary>
internal sealed record ComponentRemoval() : Stage("Remove-ArtifactComponent")
{
    /// <summary>For steps that need the clean data: removes whatever is still flagged.</summary>
    public static EegRecording Pending(EegRecording input, StepLog? log = null) =>
        input.Components.Any(IsPending) ? new ComponentRemoval().Run(input, log, isImplicit: true) : input;

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        if (input.Components.Count == 0)
        {
            throw Require.Stage(
                "labelled components",
                input.Ica is null ? $"{IcaFit.Name} and {ComponentLabelling.Name}" : ComponentLabelling.Name
            );
        }

        Component[] flagged = [.. input.Components.Where(IsPending)];
        log.Infer("Removed", flagged.Select(component => component.ToString()).ToArray());
        log.Infer("InPart", flagged.Count(component => component.Removal == Removal.Partial));
        if (flagged.Length == 0)
        {
            return input;
        }

        int[] numbers = [.. flagged.Select(component => component.Number - 1)];
        var channels = input.ChannelIndices(input.Ica!.Channels);
        var artifacts = ArtifactsIn(IcaFit.Sources(input, numbers), flagged, input);
        var rows = input.Samples.Rows();
        var cleaned = Vectors.Copy(rows.At(channels));
        Algebra.AddMixed(cleaned, -input.Ica.Mixing.Columns(numbers), artifacts);
        var result = input.WithSnapshot(Snapshot.BeforeRemoval).WithRows(rows, channels, cleaned);
        var components = input.Components.Select(component => component with { IsRemoved = component.IsFlagged });
        var kept = TestEvents.Kept(input, numbers, (sources, excerpt) => ArtifactsIn(sources, flagged, excerpt));
        return (result with { Components = [.. components] }).WithSnapshotAfter(input, Snapshot.Clean, kept);
    }

    /// <summary>What is to be subtracted of each component. The sources may be changed.</summary>
    private static float[][] ArtifactsIn(float[][] sources, Component[] flagged, EegRecording recording)
    {
        var removable = recording.Preserved.Count > 0 ? Preservation.Removable(recording) : null;
        float[] Artifact(int i)
        {
            var isWhole = flagged[i].Removal == Removal.Whole;
            var artifact = isWhole
                ? sources[i]
                : PartialRemoval.ArtifactIn(sources[i], flagged[i].Label, recording, flagged[i].Limits);
            return removable is null ? artifact : Epochs.Product(artifact, removable);
        }

        return Work.Map(flagged.Length, Artifact);
    }

    private static bool IsPending(Component component) => component is { IsFlagged: true, IsRemoved: false };
}
