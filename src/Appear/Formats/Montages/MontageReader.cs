using System.Xml;
using System.Xml.Linq;
using Appear.Formats.Tables;

namespace Appear.Formats.Montages;

/// <summary>Electrode positions from BrainVision .bvef, EEGLAB .loc and .locs, and BIDS electrodes.tsv.</summary>
internal static class MontageReader
{
    /// <summary>Fewer points than this do not pin down a sphere, so they are taken to be centred already.</summary>
    private const int LeastForSphereFit = 8;

    public static (string Name, Position Position)[] Read(string path)
    {
        var electrodes = Path.GetExtension(InputFiles.Existing(path)).ToUpperInvariant() switch
        {
            ".BVEF" => ReadBvef(path),
            ".LOC" or ".LOCS" or ".ELOC" => ReadPolar(path),
            ".TSV" or ".CSV" => ReadCartesian(path),
            _ => throw new AppearException(ErrorId.UnsupportedFormat, "This is no montage format that Appear reads.", "Give a .bvef, .loc, .locs or electrodes.tsv file.", path),
        };
        return electrodes.Length > 0 ? electrodes : throw InputFiles.Invalid(path, "It gives no electrode position.");
    }

    private static double Number(string? text, string path, string name) => Numbers.ParseEitherMark((text ?? "").Replace('−', '-')) is { } value && double.IsFinite(value) ? value
        : throw InputFiles.Invalid(path, $"A coordinate of {name} is '{text}', which is no number.", "Correct that entry.");

    private static (string, Position)[] ReadBvef(string path)
    {
        try
        {
            using var reader = XmlReader.Create(new StringReader(InputFiles.ReadText(path).TrimStart()), new() { DtdProcessing = DtdProcessing.Ignore });
            static string? Child(XElement parent, string name) => parent.Elements().FirstOrDefault(child => child.Name.LocalName == name)?.Value.Trim();
            return [.. from electrode in XDocument.Load(reader).Descendants()
                       where electrode.Name.LocalName == "Electrode"
                       let name = Child(electrode, "Name") ?? ""
                       where Number(Child(electrode, "Radius") ?? "1", path, name) > 0
                       select (name, Position.FromThetaPhi(Number(Child(electrode, "Theta"), path, name), Number(Child(electrode, "Phi"), path, name)))];
        }
        catch (XmlException error)
        {
            throw InputFiles.Invalid(path, $"It is not valid XML: {error.Message}");
        }
    }

    /// <summary>Number, degrees from the nose, radius (0.5 at the ears) and a label that may be padded with dots.</summary>
    private static (string, Position)[] ReadPolar(string path) =>
        [.. InputFiles.ReadLines(path).Select(line => DelimitedText.Split(line, ' ')).Where(cells => cells.Length > 0 && cells[0] is not ['%' or '#', ..])
            .SkipWhile(cells => Numbers.ParseEitherMark(cells[0]) is null)
            .Select(cells => cells.Length >= 4 && string.Join(' ', cells[3..]).TrimEnd('.') is var name
                ? (name, Position.FromAngles(180 * Number(cells[2], path, name), Number(cells[1], path, name)))
                : throw InputFiles.Invalid(path, $"The line '{string.Join(' ', cells)}' is not number, angle, radius and label.", "Correct that line."))];

    private static (string, Position)[] ReadCartesian(string path)
    {
        var rows = DelimitedText.ReadRecords(path, "name").Where(row => row.GetValueOrDefault("x")?.ToUpperInvariant() is not ("N/A" or "NA" or "NAN" or ""))
            .Select(row => (Name: row["name"], Point: Array.ConvertAll(["x", "y", "z"], axis => Number(row.GetValueOrDefault(axis), path, row["name"]))))
            .Where(row => row.Point.Any(value => value != 0)).ToArray();
        var centre = rows.Length < LeastForSphereFit ? new double[3] : SphereCentre([.. rows.Select(row => row.Point)]);
        var placed = rows.Select(row => (row.Name, Position: Position.Towards(row.Point[0] - centre[0], row.Point[1] - centre[1], row.Point[2] - centre[2])))
            .Where(row => row.Position is not null).ToArray();

        // These systems point X to the nose and Y to the left. Known names settle the matter when no sidecar does.
        static Position Turned(Position position) => new(-position.Y, position.X, position.Z);
        var sidecar = InputFiles.Beside(path, Path.GetFileName(path).Replace("electrodes.tsv", "coordsystem.json", StringComparison.OrdinalIgnoreCase));
        var system = sidecar is not null && InputFiles.HasExtension(sidecar, ".json") ? Json.Read(sidecar).Text("EEGCoordinateSystem") : null;
        double Fit(Func<Position, Position> turn) => placed.Sum(row => TenFive.PositionOf(row.Name)?.Dot(turn(row.Position!)) ?? 0);
        var isTurned = Fit(Turned) == Fit(position => position) ? system is "EEGLAB" or "EEGLAB-HJ" or "CTF" or "4DBti" or "KitYokogawa" : Fit(Turned) > Fit(position => position);
        return [.. placed.Select(row => (row.Name, isTurned ? Turned(row.Position!) : row.Position!))];
    }

    /// <summary>Least squares on |p|² = 2 c·p + k.</summary>
    private static double[] SphereCentre(double[][] points)
    {
        var design = Algebra.Build(points.Length, 4, (i, j) => j < 3 ? 2 * points[i][j] : 1);
        var squares = Algebra.Build(points.Length, 1, (i, _) => points[i].Sum(value => value * value));
        var solution = design.TransposeThisAndMultiply(design).Solve(design.TransposeThisAndMultiply(squares)).Column(0).ToArray()[..3];
        return solution.All(double.IsFinite) ? solution : new double[3];
    }
}
