using Appear.Analysis;
using Appear.Formats;

namespace Appear.Cohorts;

/// <summary>An input as a run's state remembers it.</summary>
internal sealed record StoredInput(string Path, long Bytes, string Written, string Sha256)
{
    public static StoredInput Of(InputFile file) =>
        new(file.Path, file.Bytes, Invariant($"{file.Written:O}"), file.Sha256);

    public static StoredInput From(Json json) =>
        new(
            json.Text("path") ?? "",
            (long)(json.Number("bytes") ?? -1),
            json.Text("written") ?? "",
            json.Text("sha256") ?? ""
        );

    public Json ToJson() =>
        new()
        {
            ["path"] = Path,
            ["bytes"] = Bytes,
            ["written"] = Written,
            ["sha256"] = Sha256,
        };

    /// <summary>A file that was only touched or copied is hashed to make sure.</summary>
    public bool IsUnchanged()
    {
        if (!File.Exists(Path))
        {
            return false;
        }

        var file = new InputFile(Path);
        return file.Bytes == Bytes && (Invariant($"{file.Written:O}") == Written || file.Sha256 == Sha256);
    }
}

internal sealed record StoredOutput(string Path, long Bytes)
{
    public static StoredOutput From(Json json) => new(json.Text("path") ?? "", (long)(json.Number("bytes") ?? -1));

    public Json ToJson() => new() { ["path"] = Path, ["bytes"] = Bytes };
}

/// <param name="Choices">A digest of what was written in the component table.</param>
internal sealed record StoredScan(EegQuality Quality, string? Report, string? Table, string? Choices)
{
    public static StoredScan From(Json json)
    {
        var values = json.Find("quality") as Json ?? [];
        var quality = new EegQuality { Name = "" };
        foreach (var property in typeof(EegQuality).GetProperties())
        {
            if (values.Find(property.Name) is { } value)
            {
                property.SetValue(quality, OptionValues.Converted(value, property));
            }
        }

        return new(quality, json.Text("report"), json.Text("table"), json.Text("choices"));
    }

    public static Json ValuesOf(EegQuality quality)
    {
        var properties = typeof(EegQuality).GetProperties();
        return Json.From(properties.Select(property => KeyValuePair.Create(property.Name, property.GetValue(quality))));
    }

    public Json ToJson() =>
        new()
        {
            ["quality"] = ValuesOf(Quality),
            ["report"] = Report,
            ["table"] = Table,
            ["choices"] = Choices,
        };
}
