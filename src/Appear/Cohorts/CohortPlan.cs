using Appear.Formats;
using Appear.Recipes;

namespace Appear.Cohorts;

/// <summary>Turns files, folders, BIDS roots and manifests into runs.</summary>
internal static class CohortPlan
{
    private static readonly string[] PassedOver = ["derivatives", "sourcedata"];

    public static List<PlannedRun> Of(IReadOnlyList<string> paths, AppearRecipe recipe, string destination, StepLog log)
    {
        IEnumerable<(string Source, AppearRecipe Recipe)> RunsIn(string path)
        {
            if (Directory.Exists(path))
            {
                return Recordings(path, destination).Select(file => (file, recipe));
            }

            return InputFiles.HasExtension(path, ".csv", ".tsv")
                ? CohortManifest.Read(path, recipe, log)
                : [(path, recipe)];
        }

        var found = paths.SelectMany(RunsIn).ToArray();
        if (found.Length == 0)
        {
            throw new AppearException(
                ErrorId.FileNotFound,
                $"There is no recording ({string.Join(", ", EegImport.Extensions)}) in {string.Join(", ", paths)}.",
                "Check the path."
            );
        }

        var folders = paths.Where(Directory.Exists).Concat(found.Select(run => Path.GetDirectoryName(run.Source)!));
        var root = CommonFolder([.. folders]);
        string NameOf(string source)
        {
            var parts = Parts(Path.ChangeExtension(source, null))[root..];
            return string.Join('/', parts).Replace(":", "", StringComparison.Ordinal);
        }

        var runs = found
            .Select(run => new PlannedRun(run.Source, NameOf(run.Source), run.Recipe))
            .DistinctBy(run => (run.Source, run.Key))
            .ToList();

        if (runs.GroupBy(run => run.Source).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw Require.Invalid(
                $"{twice.Key} is listed twice, with different settings.",
                "List it once, or use two destinations."
            );
        }

        return runs;
    }

    private static string[] Parts(string path) =>
        Path.GetFullPath(path).Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>How many leading parts all the folders share.</summary>
    private static int CommonFolder(string[] folders) =>
        folders.Min(folder =>
            Parts(folder).Zip(Parts(folders[0])).TakeWhile(pair => pair.First == pair.Second).Count()
        );

    /// <summary>
    /// Passes over hidden files, BIDS's own folders, the destination, and anything that Appear wrote.
    /// </summary>
    private static IEnumerable<string> Recordings(string folder, string destination)
    {
        bool LeadsBack(string inner) =>
            new DirectoryInfo(inner).LinkTarget is not null
            && Parts(OutputFiles.RealPath(folder)).AsSpan().StartsWith(Parts(OutputFiles.RealPath(inner)));
        bool IsSearched(string inner) =>
            !PassedOver.Contains(Path.GetFileName(inner))
            && !Parts(inner).SequenceEqual(Parts(destination))
            && !LeadsBack(inner);

        var entries = Directory
            .EnumerateFileSystemEntries(folder)
            .Where(entry => !Path.GetFileName(entry).StartsWith('.'))
            .Order(StringComparer.Ordinal)
            .ToLookup(Directory.Exists);
        var own = entries[false].Where(file => InputFiles.HasExtension(file, EegImport.Extensions) && !IsOurs(file));
        var deeper = entries[true].Where(IsSearched).SelectMany(inner => Recordings(inner, destination));
        return own.Concat(deeper);
    }

    private static bool IsOurs(string file)
    {
        var stem = InputFiles.Stem(file);
        var cut = stem.LastIndexOf('_');
        var isNamedLikeOutput = cut > 0 && stem[cut..] is "_clean" or "_eeg";
        return isNamedLikeOutput
            && File.Exists(Path.Join(Path.GetDirectoryName(file), stem[..cut] + Provenance.Suffix));
    }
}
