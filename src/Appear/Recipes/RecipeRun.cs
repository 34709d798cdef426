using Appear.Analysis;
using Appear.Components;
using Appear.Exports;
using Appear.Formats;
using Choice = (int Number, Appear.Recordings.ComponentLabel Label, Appear.Recordings.Removal Removal);
using Appear.Quality;
using Appear.Formats.Tables;
using Appear.Formats.Mri;
using Appear.Fmri;

namespace Appear.Recipes;

/// <summary>What a recipe made of one scan.</summary>
/// <param name="Files">Everything written, each step's main file before its others.</param>
/// <param name="Table">The component table written, if any, with its rows.</param>
internal sealed record ScanOutcome(EegQuality Quality, List<string> Files, InputFile[] Inputs, (string Path, Choice[] Rows)? Table);

/// <summary>Takes one file through a recipe's steps.</summary>
/// <param name="root">The destination.</param>
/// <param name="folder">Where this file's outputs go, unless they follow BIDS.</param>
/// <param name="open">Gives the set into which a step with a given main file writes, keeping the given inputs safe.</param>
internal sealed class RecipeRun(AppearRecipe recipe, string root, string folder, Func<string, IEnumerable<string>, OutputFiles> open, StepLog log)
{
    /// <summary>A person's choice of components for a recording of a given name, if there is one.</summary>
    public Func<string, Choice[]?> ChoicesOf { get; init; } = _ => null;

    /// <summary>Finishes only the scan of this name.</summary>
    public string? OnlyScan { get; init; }

    public List<ScanOutcome> Run(string path)
    {
        StepOptions[] steps = [.. recipe.Steps.Select(step => step.Options), .. recipe.Steps.Any(step => step.Options is Writer) ? [] : new[] { new CleanExport { Report = true } }];
        var labelled = Array.FindLastIndex(steps, step => step is ComponentLabelling or ComponentOverride);
        log.Note($"== {(steps[0] as EegImport)?.StepName ?? EegImport.AnyFormat}");
        List<Branch> branches = [new((steps[0] as EegImport ?? new()).Read(path, log), [], [])];
        foreach (var (index, step) in steps.Index().Where(item => item.Item is not EegImport))
        {
            log.Note($"== {step.StepName}");
            branches = [.. branches.SelectMany(branch => step is Stage stage
                ? stage.RunAll(branch.Recording, log).Select(next => new Branch(index == labelled ? Overruled(next) : next, [.. branch.Files], [.. branch.Inputs]))
                : OnlyScan is null || branch.Recording.Name == OnlyScan ? [Write(step, branch)] : [])];
        }

        return branches.ConvertAll(branch =>
        {
            var clean = branch.Clean ?? ComponentRemoval.Pending(branch.Recording);
            return new ScanOutcome(QualityMeasure.Of(clean), branch.Files, [.. clean.Inputs, .. branch.Inputs], branch.Files.FindLast(file => file.EndsWith(Formats.Tables.ComponentTable.Suffix, StringComparison.Ordinal)) is { } table
                ? (table, [.. clean.Components.Select(component => (component.Number, component.Label, component.Removal))])
                : null);
        });
    }

    /// <summary>The choices go into the history as plain steps, so that the provenance can be replayed without the table.</summary>
    private EegRecording Overruled(EegRecording recording)
    {
        var changed = (ChoicesOf(recording.Name) ?? []).Where(choice => !recording.Components.Any(component => (component.Number, component.Label, component.Removal) == choice))
            .Where(choice => choice.Removal != Removal.None || recording.Components.All(component => component.Number != choice.Number || component.IsFlagged));
        return changed.GroupBy(choice => (Label: choice.Removal == Removal.None ? ComponentLabel.Brain : choice.Label == ComponentLabel.Brain ? ComponentLabel.Other : choice.Label, choice.Removal), choice => choice.Number)
            .Aggregate(recording, (current, group) => (group.Key.Removal == Removal.None
                ? new ComponentOverride { Keep = [.. group] }
                : new ComponentOverride { Reject = [.. group], Label = group.Key.Label, Partial = group.Key.Removal == Removal.Partial }).Run(current, log));
    }

    private Branch Write(StepOptions step, Branch branch)
    {
        var recording = branch.Recording;
        var inputs = recording.Inputs.Select(input => input.Path);
        if (step is Writer writer)
        {
            // Removal is done once, for the writers that need it and for the quality.
            branch = writer is FmriCorrection ? branch : branch with { Clean = branch.Clean ?? ComponentRemoval.Pending(recording, log) };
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
        using var files = open(follower.MainPath(branch.Series!, folder), inputs.Concat(branch.Inputs.Select(input => input.Path)));
        follower.Add(branch.Series!, folder, files, log.Fresh());
        branch.Files.AddRange(files.Paths);
        files.Commit();
        return branch;
    }

    /// <param name="Inputs">Files that writers read, besides the recording's own.</param>
    private sealed record Branch(EegRecording Recording, List<string> Files, List<InputFile> Inputs, EegRecording? Clean = null, string? Series = null);
}
