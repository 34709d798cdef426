using Appear.Analysis;
using Appear.Formats;
using Appear.Recipes;

namespace Appear.Cohorts;

/// <summary>
/// What is known of one run, kept under the destination. It says Done only once every output stands, and holds no
/// date or duration, so that any way of reaching a result leaves the same bytes. Output paths are relative to the destination.
/// </summary>
internal sealed record RunState(string Name, string Source, string Key, RunStatus Status)
{
    public const string Folder = ".appear", Format = "appear-run";
    public const int FormatVersion = 1;

    public ErrorId? ErrorId { get; init; }

    public string? Message { get; init; }

    public (string Path, long Bytes, string Written, string Sha256)[] Inputs { get; init; } = [];

    /// <summary>Main files that this run may replace.</summary>
    public string[] Claimed { get; init; } = [];

    public (string Path, long Bytes)[] Outputs { get; init; } = [];

    /// <summary>For each scan: its quality, its report, and its component table with a digest of the choices written there.</summary>
    public (EegQuality Quality, string? Report, string? Table, string? Choices)[] Scans { get; init; } = [];

    public static string PathOf(string root, string name, string extension = ".json") => Path.Join(root, Folder, "runs", PlannedRun.Hash(name.ToUpperInvariant()) + extension);

    public static string LogOf(string root, string name) => Path.GetFullPath(name + ".log", root);

    public static IEnumerable<RunState> All(string root) => Path.GetDirectoryName(PathOf(root, "")) is { } folder && Directory.Exists(folder)
        ? Directory.EnumerateFiles(folder, "*.json").Select(Read).OfType<RunState>().OrderBy(state => state.Name, StringComparer.Ordinal)
        : [];

    /// <summary>Null where there is none, or where a power cut has left it unreadable: the run is then done again.</summary>
    public static RunState? Read(string path)
    {
        Json json;
        try
        {
            json = Json.Read(path);
            json.RequireFormat(Format, FormatVersion, path);
        }
        catch (AppearException error) when (error.Id != Appear.ErrorId.NewerFormat)
        {
            return null;
        }

        return new(json.Text("name") ?? "", json.Text("source") ?? "", json.Text("key") ?? "", Enum.TryParse<RunStatus>(json.Text("status"), out var status) ? status : RunStatus.Failed)
        {
            ErrorId = Enum.TryParse<ErrorId>(json.Text("errorId"), out var id) ? id : null,
            Message = json.Text("message"),
            Inputs = [.. json.List<Json>("inputs").Select(input => (input.Text("path") ?? "", (long)(input.Number("bytes") ?? -1), input.Text("written") ?? "", input.Text("sha256") ?? ""))],
            Claimed = json.List<string>("claimed"),
            Outputs = [.. json.List<Json>("outputs").Select(output => (output.Text("path") ?? "", (long)(output.Number("bytes") ?? -1)))],
            Scans = [.. json.List<Json>("scans").Select(scan => (QualityFrom(scan.Find("quality") as Json ?? []), scan.Text("report"), scan.Text("table"), scan.Text("choices")))],
        };
    }

    public static Json ValuesOf(EegQuality quality) => Json.From(typeof(EegQuality).GetProperties().Select(property => KeyValuePair.Create(property.Name, property.GetValue(quality))));

    public static string Stamp(string path) => Invariant($"{InputFile.Target(path).LastWriteTimeUtc:O}");

    /// <summary>A file that was only touched or copied is hashed to make sure.</summary>
    public bool HasSameInputs() => Inputs.Length > 0 && Inputs.All(input =>
        File.Exists(input.Path) && InputFile.Target(input.Path).Length == input.Bytes && (Stamp(input.Path) == input.Written || new InputFile(input.Path).Sha256 == input.Sha256));

    public AppearResult ToResult(string root, RunStatus? status = null) => new(Name, status ?? Status, Source)
    {
        ErrorId = ErrorId,
        Message = Message,
        Files = HasResults ? [.. Outputs.Select(output => Path.GetFullPath(output.Path, root))] : [],
        Quality = HasResults ? [.. Scans.Select(scan => scan.Quality)] : [],
        LogPath = LogOf(root, Name),
    };

    /// <summary>Whether the outputs are those of the key. A run that only missed its quality limits has them.</summary>
    public bool HasResults => Status == RunStatus.Done || ErrorId == Appear.ErrorId.QualityLimit;

    public override string ToString() => new Json
    {
        ["format"] = Format,
        ["formatVersion"] = FormatVersion,
        ["name"] = Name,
        ["source"] = Source,
        ["key"] = Key,
        ["status"] = Status,
        ["errorId"] = ErrorId,
        ["message"] = Message,
        ["inputs"] = Inputs.Select(input => new Json { ["path"] = input.Path, ["bytes"] = input.Bytes, ["written"] = input.Written, ["sha256"] = input.Sha256 }),
        ["claimed"] = Claimed,
        ["outputs"] = Outputs.Select(output => new Json { ["path"] = output.Path, ["bytes"] = output.Bytes }),
        ["scans"] = Scans.Select(scan => new Json { ["quality"] = ValuesOf(scan.Quality), ["report"] = scan.Report, ["table"] = scan.Table, ["choices"] = scan.Choices }),
    }.ToString();

    private static EegQuality QualityFrom(Json values)
    {
        var quality = new EegQuality { Name = "" };
        foreach (var property in typeof(EegQuality).GetProperties().Where(property => values.Find(property.Name) is not null))
        {
            property.SetValue(quality, OptionValues.Converted(values[property.Name]!, property));
        }

        return quality;
    }
}
