using Appear.Analysis;
using Appear.Components;
using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Formats.Tables;
using Appear.Quality;

namespace Appear.Recipes;

/// <summary>What a recipe made of one scan.</summary>
/// <param name="Files">Everything written, each step's main file before its others.</param>
/// <param name="Table">The component table written, if any.</param>
/// <param name="Choices">What that table holds.</param>
internal sealed record ScanOutcome(
    EegQuality Quality,
    List<string> Files,
    InputFile[] Inputs,
    string? Table,
    ComponentChoice[] Choices
);

/// <summary>Takes one file through a recipe's steps.</summary>
/// <param name="root">The destination.</param>
/// <param name="folder">Where this file's outputs go, unless they follow BIDS.</param>
/// <param name="open">
/// Gives the set into which a step with a given main file writes, keeping the given inputs safe.
/// </param>
internal sealed class RecipeRun(
    AppearRecipe recipe,
    string root,
    string folder,
    Func<string, IEnumerable<string>, OutputFiles> open,
    StepLog log
)
{
    /// <summary>A person's choice of components for a recording of a given name, if there is one.</summary>
    public Func<string, ComponentChoice[]?> ChoicesOf { get; init; } = _ => null;

    /// <summary>Finishes only the scan of this name.</summary>
    public string? OnlyScan { get; init; }

    public List<ScanOutcome> Run(string path)
    {
        List<StepOptions> steps = [.. recipe.Steps.Select(step => step.Options)];
        if (!steps.Exists(step => step is Writer))
        {
            steps.Add(new CleanExport { Report = true });
        }

        var import = steps[0] as EegImport ?? new();
        log.Note($"== {import.StepName}");
        List<Branch> branches = [new(import.Read(path, log), [], [])];
        var lastLabelling = steps.FindLastIndex(step => step is ComponentLabelling or ComponentOverride);
        foreach (var (index, step) in steps.Index().Where(item => item.Item is not EegImport))
        {
            log.Note($"== {step.StepName}");
            if (step is Stage stage)
            {
                branches =
                [
                    .. branches.SelectMany(branch => Advanced(branch, stage, takesChoices: index == lastLabelling)),
                ];
            }
            else
            {
                var wanted = branches.Where(branch => OnlyScan is null || branch.Recording.Name == OnlyScan);
                branches = [.. wanted.Select(branch => Write(step, branch))];
            }
        }

        return branches.ConvertAll(Outcome);
    }

    private static ComponentChoice ChoiceOf(Component component) =>
        new(component.Number, component.Label, component.Removal);

    private static ScanOutcome Outcome(Branch branch)
    {
        var clean = branch.Clean ?? ComponentRemoval.Pending(branch.Recording);
        var table = branch.Files.FindLast(file => file.EndsWith(ComponentTable.Suffix, StringComparison.Ordinal));
        return new(
            QualityMeasure.Of(clean),
            branch.Files,
            [.. clean.Inputs, .. branch.Inputs],
            table,
            [.. clean.Components.Select(ChoiceOf)]
        );
    }

    /// <summary>One branch for each scan that the stage gives. A corrected series stays known to later steps.</summary>
    private IEnumerable<Branch> Advanced(Branch branch, Stage stage, bool takesChoices)
    {
        foreach (var next in stage.RunAll(branch.Recording, log))
        {
            var recording = takesChoices ? Overruled(next) : next;
            yield return new(recording, [.. branch.Files], [.. branch.Inputs], Series: branch.Series);
        }
    }

    /// <summary>
    /// The choices go into the history as plain steps, so that the provenance can be replayed without the table.
    /// </summary>
    private EegRecording Overruled(EegRecording recording)
    {
        bool IsChange(ComponentChoice choice)
        {
            var component = recording.Components.FirstOrDefault(component => component.Number == choice.Number);
            if (component is null)
            {
                return true;
            }

            return ChoiceOf(component) != choice && (component.IsFlagged || choice.Removal != Removal.None);
        }

        static (ComponentLabel Label, Removal Removal) Action(ComponentChoice choice) =>
            choice switch
            {
                { Removal: Removal.None } => (ComponentLabel.Brain, Removal.None),
                { Label: ComponentLabel.Brain } => (ComponentLabel.Other, choice.Removal),
                _ => (choice.Label, choice.Removal),
            };

        ComponentChoice[] changes = [.. (ChoicesOf(recording.Name) ?? []).Where(IsChange)];
        foreach (var numbers in changes.GroupBy(Action, choice => choice.Number))
        {
            var (label, removal) = numbers.Key;
            var step =
                removal == Removal.None
                    ? new ComponentOverride { Keep = [.. numbers] }
                    : new ComponentOverride
                    {
                        Reject = [.. numbers],
                        Label = label,
                        Partial = removal == Removal.Partial,
                    };
            recording = step.Run(recording, log);
        }

        return recording;
    }

    private Branch Write(StepOptions step, Branch branch)
    {
        var recording = branch.Recording;
        var inputs = recording.Inputs.Select(input => input.Path);
        if (step is Writer writer)
        {
            // Removal is done once, for the writers that need it and for the quality.
            if (writer is not FmriCorrection && branch.Clean is null)
            {
                branch = branch with { Clean = ComponentRemoval.Pending(recording, log) };
            }

            var place = writer is CleanExport { Bids: true } ? root : folder;
            string[] others = [.. writer.OtherInputs(recording)];
            branch.Inputs.AddRange(others.Select(path => new InputFile(path)));
            using var output = open(writer.MainPath(recording, place), inputs.Concat(others));
            writer.Add(writer is FmriCorrection ? recording : branch.Clean!, place, output, log.Fresh());
            branch.Files.AddRange(output.Paths);
            var main = output.Commit().FullName;
            return writer is FmriCorrection ? branch with { Series = main } : branch;
        }

        var follower = (SeriesStep)step;
        branch.Inputs.AddRange(OptionValues.PathsIn(follower).Select(path => new InputFile(InputFiles.Existing(path))));
        var allInputs = inputs.Concat(branch.Inputs.Select(input => input.Path));
        using var files = open(follower.MainPath(branch.Series!, folder), allInputs);
        follower.Add(branch.Series!, folder, files, log.Fresh());
        branch.Files.AddRange(files.Paths);
        files.Commit();
        return branch;
    }

    /// <param name="Inputs">Files that writers read, besides the recording's own.</param>
    private sealed record Branch(
        EegRecording Recording,
        List<string> Files,
        List<InputFile> Inputs,
        EegRecording? Clean = null,
        string? Series = null
    );
}
