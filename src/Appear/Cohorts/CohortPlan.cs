using System.Security.Cryptography;
using System.Text;
using Appear.Exports;
using Appear.Formats;
using Appear.Formats.Tables;
using Appear.Recipes;

namespace Appear.Cohorts;

/// <summary>Turns files, folders, BIDS roots and manifests into runs.</summary>
internal static class CohortPlan
{
    private const string PathColumn = "Path";
    private static readonly string[] PassedOver = ["derivatives", "sourcedata"];

    public static List<PlannedRun> Of(IReadOnlyList<string> paths, AppearRecipe recipe, string destination, StepLog log)
    {
        (string Source, AppearRecipe Recipe)[] found = [.. paths.SelectMany(path =>
            Directory.Exists(path) ? Recordings(path, destination).Select(file => (file, recipe))
            : InputFiles.HasExtension(path, ".csv", ".tsv") ? Manifest(path, recipe, log)
            : [(path, recipe)])];
        if (found.Length == 0)
        {
            throw new AppearException(ErrorId.FileNotFound, $"There is no recording ({string.Join(", ", EegImport.Extensions)}) in {string.Join(", ", paths)}.", "Check the path.");
        }

        var root = CommonFolder([.. paths.Where(Directory.Exists), .. found.Select(run => Path.GetDirectoryName(run.Source)!)]);
        string NameOf(string source) => string.Join('/', Parts(Path.ChangeExtension(source, null))[root..].Select(part => part.Replace(":", "", StringComparison.Ordinal)));
        List<PlannedRun> runs = [.. found.Select(run => new PlannedRun(run.Source, NameOf(run.Source), run.Recipe)).DistinctBy(run => (run.Source, run.Key))];
        return runs.GroupBy(run => run.Source).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw Require.Invalid($"{twice.Key} is listed twice, with different settings.", "List it once, or use two destinations.")
            : runs;
    }

    private static string[] Parts(string path) => Path.GetFullPath(path).Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>How many leading parts all the folders share.</summary>
    private static int CommonFolder(string[] folders) =>
        folders.Min(folder => Parts(folder).Zip(Parts(folders[0])).TakeWhile(pair => pair.First == pair.Second).Count());

    /// <summary>Passes over hidden files, BIDS's own folders, the destination, and anything that Appear wrote.</summary>
    private static IEnumerable<string> Recordings(string folder, string destination)
    {
        bool IsOurs(string file) => InputFiles.Stem(file) is var stem && stem.LastIndexOf('_') is > 0 and var cut && stem[cut..] is "_clean" or "_eeg" && File.Exists(Path.Join(folder, stem[..cut] + Provenance.Suffix));
        var entries = Directory.EnumerateFileSystemEntries(folder).Where(entry => !Path.GetFileName(entry).StartsWith('.')).Order(StringComparer.Ordinal).ToLookup(Directory.Exists);
        bool LeadsBack(string inner) => new DirectoryInfo(inner).LinkTarget is not null && Parts(OutputFiles.RealPath(folder)).AsSpan().StartsWith(Parts(OutputFiles.RealPath(inner)));
        return entries[false].Where(file => InputFiles.HasExtension(file, EegImport.Extensions) && !IsOurs(file)).Concat(entries[true]
            .Where(inner => !PassedOver.Contains(Path.GetFileName(inner)) && !Parts(inner).SequenceEqual(Parts(destination)) && !LeadsBack(inner))
            .SelectMany(inner => Recordings(inner, destination)));
    }

    /// <summary>A column is a parameter's name, or Step.Parameter where several steps have it. An empty cell keeps the recipe's value.</summary>
    private static IEnumerable<(string, AppearRecipe)> Manifest(string path, AppearRecipe recipe, StepLog log)
    {
        var rows = DelimitedText.ReadRecords(path, PathColumn);
        var known = recipe.Steps.SelectMany(step => OptionValues.Properties(step.Options.GetType()).Select(property => (Step: step.Name, Parameter: property.Name))).Distinct().ToArray();
        var columns = new Dictionary<string, (string Step, string Parameter)>();
        foreach (var column in rows.Take(1).SelectMany(row => row.Keys).Where(column => !column.Equals(PathColumn, StringComparison.OrdinalIgnoreCase)))
        {
            var fits = Array.FindAll(known, item => new[] { item.Parameter, $"{item.Step}.{item.Parameter}" }.Contains(column, StringComparer.OrdinalIgnoreCase));
            var isQualified = column.Contains('.', StringComparison.Ordinal);
            var hint = Spelling.Suggest(column, known.Select(item => isQualified ? $"{item.Step}.{item.Parameter}" : item.Parameter).Distinct());
            if (fits is [] && !isQualified && !hint.EndsWith('?'))
            {
                log.Warn($"The column '{column}' of {Path.GetFileName(path)} is no parameter of the recipe's steps, and is ignored.");
                continue;
            }

            columns[column] = fits is [var only] ? only : throw InputFiles.Invalid(
                path, $"The column '{column}' names {(fits is [] ? "no parameter of the recipe's steps" : "a parameter of several steps")}.", fits is [] ? hint : $"Write it as {fits[0].Step}.{fits[0].Parameter}.");
        }

        // A manifest may have been written on Windows.
        string Full(string file) => Path.GetFullPath(file.Replace('\\', Path.DirectorySeparatorChar), Path.GetDirectoryName(path)!);
        return [.. rows.Select((row, index) =>
        {
            try
            {
                Require.That(row[PathColumn].Length > 0, "It has no path.", "Fill it in, or remove the row.");
                return (Full(row[PathColumn]), recipe.With([.. columns.Where(column => row[column.Key].Length > 0)
                    .Select(column => (column.Value.Step, column.Value.Parameter, OptionValues.WithFullPaths(column.Value.Parameter, row[column.Key], Full)!))]));
            }
            catch (AppearException fault)
            {
                throw InputFiles.Invalid(path, Invariant($"Run {index + 1}: {fault.Cause}"), fault.Remedy);
            }
        })];
    }
}
