using System.Diagnostics;
using System.Text;
using Appear.Formats;
using Appear.Formats.Tables;
using Appear.Recipes;
using Appear.Reports;

namespace Appear.Cohorts;

/// <summary>Brings one run up to date under its lock. It can be killed at any moment and started again.</summary>
internal sealed class CohortRun(PlannedRun plan, string root, bool force)
{
    private readonly string tag = PlannedRun.Hash(plan.Name.ToUpperInvariant())[..12];
    private readonly StringBuilder log = new();
    private RunState state = new(plan.Name, plan.Source, plan.Key, RunStatus.Running);

    private string Folder => Path.GetDirectoryName(RunState.LogOf(root, plan.Name))!;

    /// <summary>Never throws, except to cancel.</summary>
    public AppearResult Run()
    {
        var clock = Stopwatch.StartNew();
        try
        {
            using var held = FileLock.Take(RunState.PathOf(root, plan.Name, ".lock"));
            return Update() with { Elapsed = clock.Elapsed };
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return Failed(error).ToResult(root) with { LogPath = null };
        }
    }

    /// <summary>States on disk hold this digest, so its text must not change.</summary>
    private static string Digest(ComponentChoice[] choices)
    {
        var rows = choices.Select(choice => (choice.Number, choice.Label, choice.Removal));
        return PlannedRun.Hash(string.Join(';', rows.Order()));
    }

    /// <summary>
    /// Whether a table still has the choices that were written. One that no longer reads has been edited too.
    /// </summary>
    private static bool Holds(string table, string? digest)
    {
        try
        {
            return Digest(ComponentTable.Read(table)) == digest;
        }
        catch (AppearException)
        {
            return false;
        }
    }

    private string Full(string relative) => Path.GetFullPath(relative, root);

    private string Relative(string path) => Path.GetRelativePath(root, path).Replace(Path.DirectorySeparatorChar, '/');

    private AppearResult Update()
    {
        var old = RunState.Read(RunState.PathOf(root, plan.Name));
        if (old is not null && old.Source != plan.Source && !force && old.Claimed.Length > 0)
        {
            throw new AppearException(
                ErrorId.OutputExists,
                $"The results named {plan.Name} are those of {old.Source}.",
                "Give the folder that holds both, choose another destination, or add -Force."
            );
        }

        var isSame = old is not null && (old.Source, old.Key) == (plan.Source, plan.Key) && old.HasSameInputs();
        state = state with
        {
            Claimed = old?.Claimed ?? [],
            Outputs = old?.Outputs ?? [],
            Inputs = isSame ? old!.Inputs : [],
            Scans = isSame ? old!.Scans : [],
        };
        var stateFolder = Path.GetDirectoryName(RunState.PathOf(root, plan.Name))!;
        var outputFolders = state.Claimed.Select(main => Path.GetDirectoryName(Full(main))!);
        OutputFiles.RemoveLeftovers(tag, [root, Folder, stateFolder, .. outputFolders]);
        try
        {
            var choices = state
                .Scans.Where(HasTable)
                .ToDictionary(scan => scan.Quality.Name, scan => ComponentTable.Read(Full(scan.Table!)));
            if (isSame && !force && old!.HasResults && IsComplete(choices))
            {
                state = Judged(state);
                Save(onlyIfChanged: old);
                return state.ToResult(root, state.Status == RunStatus.Done ? RunStatus.UpToDate : null);
            }

            KeepEditedTables(isSame ? null : old);
            Save();
            Process(choices);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            state = Failed(error);
        }

        var failure = state.Message is null ? "" : $" ({state.ErrorId}): {state.Message}";
        var heading = $"Appear {Provenance.ModuleVersion}, recipe {plan.Recipe.Name}, {plan.Source}";
        SaveText(RunState.LogOf(root, plan.Name), $"{heading}\n{log}{state.Status}{failure}\n");
        Save();
        return state.ToResult(root);
    }

    private bool HasTable(StoredScan scan) => scan.Table is not null && File.Exists(Full(scan.Table));

    private bool IsComplete(Dictionary<string, ComponentChoice[]> choices)
    {
        bool IsUnedited(StoredScan scan) =>
            scan.Table is null
            || (choices.TryGetValue(scan.Quality.Name, out var rows) && Digest(rows) == scan.Choices);
        bool IsTable(StoredOutput output) => state.Scans.Any(scan => scan.Table == output.Path);
        bool Stands(StoredOutput output) =>
            File.Exists(Full(output.Path)) && new FileInfo(Full(output.Path)).Length == output.Bytes;
        return state.Scans.All(IsUnedited) && state.Outputs.All(output => IsTable(output) || Stands(output));
    }

    /// <summary>
    /// Under a new recipe or input the components are others, so an old choice cannot apply. It is set aside, not lost.
    /// </summary>
    private void KeepEditedTables(RunState? outdated)
    {
        foreach (var scan in (outdated?.Scans ?? []).Where(HasTable))
        {
            var table = Full(scan.Table!);
            var text = InputFiles.ReadText(table);
            if (
                text.Contains(Components.ComponentOverride.Reason, StringComparison.Ordinal)
                || !Holds(table, scan.Choices)
            )
            {
                SaveText(Path.ChangeExtension(table, ".previous.tsv"), text);
                log.Append(
                    "Warning: the recipe, an input or Appear has changed, "
                        + "so the edited component table no longer applies. It is kept as .previous.tsv.\n"
                );
            }
        }
    }

    private void Process(Dictionary<string, ComponentChoice[]> choices)
    {
        var claimed = new List<string>();
        OutputFiles Open(string main, IEnumerable<string> inputs)
        {
            // Results that this run did not write are somebody's work.
            using (var check = new OutputFiles(force || state.Claimed.Contains(Relative(main))))
            {
                check.Check(main);
            }

            claimed.Add(Relative(main));
            state = state with { Claimed = [.. state.Claimed.Union(claimed)] };
            Save();
            return new(force: true, inputs, tag);
        }

        var steps = new StepLog(
            note => log.Append(note).Append('\n'),
            warning => log.Append("Warning: ").Append(warning).Append('\n')
        );
        var scans = new RecipeRun(plan.Recipe, root, Folder, Open, steps) { ChoicesOf = choices.GetValueOrDefault }.Run(
            plan.Source
        );
        string[] files = [.. scans.SelectMany(scan => scan.Files).Distinct()];
        InputFile[] inputs = [.. scans.SelectMany(scan => scan.Inputs).DistinctBy(input => input.Path)];

        // What an earlier recipe wrote would pass for a result of this one.
        var stale = state
            .Outputs.Select(output => Full(output.Path))
            .Except(files)
            .Except(inputs.Select(input => input.Path));
        foreach (
            var path in stale.Where(path =>
                !Relative(path).StartsWith("../", StringComparison.Ordinal) && File.Exists(path)
            )
        )
        {
            File.Delete(path);
        }

        var finished = state with
        {
            Claimed = [.. claimed.Distinct()],
            Inputs = [.. inputs.Select(StoredInput.Of)],
            Outputs = [.. files.Select(file => new StoredOutput(Relative(file), new FileInfo(file).Length))],
            Scans = [.. scans.Select(Stored)],
        };
        state = Judged(finished);
    }

    private StoredScan Stored(ScanOutcome scan)
    {
        var reports = scan.Files.Where(file => file.EndsWith(EegReport.Suffix, StringComparison.Ordinal));
        var report = reports.Select(Relative).FirstOrDefault();
        return scan.Table is null
            ? new(scan.Quality, report, null, null)
            : new(scan.Quality, report, Relative(scan.Table), Digest(scan.Choices));
    }

    private RunState Judged(RunState finished)
    {
        var breaches = string.Join(' ', finished.Scans.SelectMany(scan => plan.Recipe.Breaches(scan.Quality)));
        if (breaches.Length == 0)
        {
            return finished with { Status = RunStatus.Done };
        }

        return finished with
        {
            Status = RunStatus.Failed,
            ErrorId = ErrorId.QualityLimit,
            Message = $"{plan.Source}: {breaches} Its outputs are kept: look at the report.",
        };
    }

    private RunState Failed(Exception error)
    {
        var fault = AppearException.From(error, plan.Source);
        return state with { Status = RunStatus.Failed, ErrorId = fault.Id, Message = fault.Message };
    }

    private void Save(RunState? onlyIfChanged = null)
    {
        if (onlyIfChanged?.ToString() != state.ToString())
        {
            SaveText(RunState.PathOf(root, plan.Name), state.ToString());
        }
    }

    private void SaveText(string path, string text) => OutputFiles.Save(path, text, force: true, [plan.Source], tag);
}
