using System.Xml;
using System.Xml.Linq;
using Appear.Formats.Tables;

namespace Appear.Formats.Montages;

internal sealed record Electrode(string Name, Position Position);

/// <summary>Electrode positions from BrainVision .bvef, EEGLAB .loc and .locs, and BIDS electrodes.tsv.</summary>
internal static class MontageReader
{
    /// <summary>Fewer points than this do not pin down a sphere, so they are taken to be centred already.</summary>
    private const int LeastForSphereFit = 8;

    public static Electrode[] Read(string path)
    {
        var electrodes = Path.GetExtension(InputFiles.Existing(path)).ToUpperInvariant() switch
        {
            ".BVEF" => ReadBvef(path),
            ".LOC" or ".LOCS" or ".ELOC" => ReadPolar(path),
            ".TSV" or ".CSV" => ReadCartesian(path),
            _ => throw new AppearException(
                ErrorId.UnsupportedFormat,
                "This is no montage format that Appear reads.",
                "Give a .bvef, .loc, .locs or electrodes.tsv file.",
                path
            ),
        };

        if (electrodes.Length > 0)
        {
            return electrodes;
        }

        throw InputFiles.Invalid(path, "It gives no electrode position.");
    }

    private static double Number(string? text, string path, string name)
    {
        if (Numbers.ParseEitherMark((text ?? "").Replace('−', '-')) is { } value && double.IsFinite(value))
        {
            return value;
        }

        throw InputFiles.Invalid(
            path,
            $"A coordinate of {name} is '{text}', which is no number.",
            "Correct that entry."
        );
    }

    private static Electrode[] ReadBvef(string path)
    {
        try
        {
            var text = new StringReader(InputFiles.ReadText(path).TrimStart());
            using var reader = XmlReader.Create(text, new() { DtdProcessing = DtdProcessing.Ignore });
            var electrodes = new List<Electrode>();
            foreach (
                var element in XDocument.Load(reader).Descendants().Where(node => node.Name.LocalName == "Electrode")
            )
            {
                string? Child(string key) =>
                    element.Elements().FirstOrDefault(child => child.Name.LocalName == key)?.Value.Trim();
                var name = Child("Name") ?? "";
                if (Number(Child("Radius") ?? "1", path, name) > 0)
                {
                    var theta = Number(Child("Theta"), path, name);
                    var phi = Number(Child("Phi"), path, name);
                    electrodes.Add(new(name, Position.FromThetaPhi(theta, phi)));
                }
            }

            return [.. electrodes];
        }
        catch (XmlException error)
        {
            throw InputFiles.Invalid(path, $"It is not valid XML: {error.Message}");
        }
    }

    /// <summary>
    /// Number, degrees from the nose, radius (0.5 at the ears) and a label that may be padded with dots.
    /// </summary>
    private static Electrode[] ReadPolar(string path)
    {
        Electrode Parsed(string[] cells)
        {
            if (cells.Length < 4)
            {
                throw InputFiles.Invalid(
                    path,
                    $"The line '{string.Join(' ', cells)}' is not number, angle, radius and label.",
                    "Correct that line."
                );
            }

            var name = string.Join(' ', cells[3..]).TrimEnd('.');
            return new(name, Position.FromAngles(180 * Number(cells[2], path, name), Number(cells[1], path, name)));
        }

        var rows = InputFiles
            .ReadLines(path)
            .Select(line => DelimitedText.Split(line, ' '))
            .Where(cells => cells.Length > 0 && cells[0] is not ['%' or '#', ..])
            .SkipWhile(cells => Numbers.ParseEitherMark(cells[0]) is null);
        return [.. rows.Select(Parsed)];
    }

    private static Electrode[] ReadCartesian(string path)
    {
        double[] PointOf(Dictionary<string, string> row) =>
            Array.ConvertAll(["x", "y", "z"], axis => Number(row.GetValueOrDefault(axis), path, row["name"]));
        var rows = DelimitedText
            .ReadRecords(path, "name")
            .Where(row => row.GetValueOrDefault("x")?.ToUpperInvariant() is not ("N/A" or "NA" or "NAN" or ""))
            .Select(row => (Name: row["name"], Point: PointOf(row)))
            .Where(row => row.Point.Any(value => value != 0))
            .ToArray();
        var centre = rows.Length < LeastForSphereFit ? new double[3] : SphereCentre([.. rows.Select(row => row.Point)]);
        var placed = new List<Electrode>();
        foreach (var (name, point) in rows)
        {
            if (Position.Towards(point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]) is { } position)
            {
                placed.Add(new(name, position));
            }
        }

        // Some systems point X to the nose and Y to the left. Known names settle the matter, or else a sidecar.
        static Electrode Turned(Electrode e) => e with { Position = new(-e.Position.Y, e.Position.X, e.Position.Z) };
        static double Fit(IEnumerable<Electrode> all) => all.Sum(e => TenFive.PositionOf(e.Name)?.Dot(e.Position) ?? 0);
        var isStatedTurned = CoordinateSystem(path) is "EEGLAB" or "EEGLAB-HJ" or "CTF" or "4DBti" or "KitYokogawa";
        Electrode[] turned = [.. placed.Select(Turned)];
        var isTurned = Fit(turned) == Fit(placed) ? isStatedTurned : Fit(turned) > Fit(placed);
        return isTurned ? turned : [.. placed];
    }

    private static string? CoordinateSystem(string path)
    {
        var name = Path.GetFileName(path)
            .Replace("electrodes.tsv", "coordsystem.json", StringComparison.OrdinalIgnoreCase);
        var sidecar = InputFiles.HasExtension(name, ".json") ? InputFiles.Beside(path, name) : null;
        return sidecar is null ? null : Json.Read(sidecar).Text("EEGCoordinateSystem");
    }

    /// <summary>Least squares on |p|² = 2 c·p + k.</summary>
    private static double[] SphereCentre(double[][] points)
    {
        var design = Algebra.Build(points.Length, 4, (i, j) => j < 3 ? 2 * points[i][j] : 1);
        var squares = Algebra.Build(points.Length, 1, (i, _) => points[i].Sum(value => value * value));
        var normal = design.TransposeThisAndMultiply(design);
        var solution = normal.Solve(design.TransposeThisAndMultiply(squares)).Column(0).ToArray()[..3];
        return solution.All(double.IsFinite) ? solution : new double[3];
    }
}
