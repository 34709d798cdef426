using System.Text.RegularExpressions;

namespace Appear.Formats.Mri;

/// <summary>AFNI data sets: attributes in a .HEAD file, and volumes in a .BRIK file that may be gzipped.</summary>
internal static partial class AfniReader
{
    private const int MillisecondsCode = 77001;

    public static Series Read(string path, bool headerOnly)
    {
        var head = Sibling(path, ".HEAD");
        var brik = Sibling(path, ".BRIK", ".BRIK.gz");
        var attributes = Attribute()
            .Matches(InputFiles.ReadText(head))
            .DistinctBy(match => match.Groups["name"].Value)
            .ToDictionary(match => match.Groups["name"].Value, match => match.Groups["value"].Value);
        double[] Values(string name)
        {
            var words = attributes
                .GetValueOrDefault(name, "")
                .Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
            return Array.ConvertAll(words, word => Numbers.Parse(word) ?? double.NaN);
        }

        double[] Needed(string name, int count)
        {
            var values = Values(name);
            if (values.Length < count || !values[..count].All(double.IsFinite))
            {
                throw InputFiles.Invalid(head, $"Its attribute {name} is missing or damaged.");
            }

            return values[..count];
        }

        double[] shape = [.. Needed("DATASET_DIMENSIONS", 3), Needed("DATASET_RANK", 2)[1]];
        var factors = Values("BRICK_FLOAT_FACS");
        if (shape.Any(size => size is < 1 or > short.MaxValue || !double.IsInteger(size)))
        {
            throw InputFiles.Invalid(head, $"Its dimensions are {Numbers.List(shape)}.");
        }

        var typeCodes = Values("BRICK_TYPES") is []
            ? Vectors.Table((int)shape[3], _ => 1)
            : Needed("BRICK_TYPES", (int)shape[3]);
        var types = Array.ConvertAll(typeCodes, code => TypeOf(code, head));

        // AFNI's millimetres run to the left and the back, where NIfTI's run to the right and the front.
        var toDicom = attributes.ContainsKey("IJK_TO_DICOM_REAL")
            ? Needed("IJK_TO_DICOM_REAL", 12)
            : Cardinal(Needed("ORIENT_SPECIFIC", 3), Needed("ORIGIN", 3), Needed("DELTA", 3));
        var affine = Vectors.Table(12, i => i < 8 ? -toDicom[i] : toDicom[i]);
        var voxelSizes = Vectors.Table(3, j => double.Hypot(affine[j], double.Hypot(affine[4 + j], affine[8 + j])));
        var seconds = Values("TAXIS_NUMS") is [_, _, MillisecondsCode, ..] ? 1e-3 : 1;
        double? tr = Values("TAXIS_FLOATS") is [_, > 0 and var step, ..] ? step * seconds : null;
        var header = new NiftiHeader(1)
            .Set(NiftiField.Dim, [4, .. shape, 1, 1, 1])
            .Set(NiftiField.AffineRows, affine)
            .Set(NiftiField.Units, NiftiFile.MillimetresAndSeconds)
            .Set(NiftiField.FormCodes, 0, head.Contains("+tlrc", StringComparison.OrdinalIgnoreCase) ? 3 : 1)
            .Set(NiftiField.PixDim, [1, .. voxelSizes, tr ?? 0]);

        using var stream = InputFiles.Open(brik);
        var isBigEndian = attributes
            .GetValueOrDefault("BYTEORDER_STRING", "")
            .Contains("MSB", StringComparison.Ordinal);
        (NumberType, double, double) Describe(int index) => (types[index], factors.ElementAtOrDefault(index), 0);
        var volumes = headerOnly ? [] : Series.ReadVolumes(stream, brik, header, Describe, isBigEndian);
        var sliceTimes = Array.ConvertAll(Values("TAXIS_OFFSETS"), offset => offset * seconds);
        return new(head, header, volumes, [head, brik])
        {
            RepetitionTime = tr,
            SliceTimes = sliceTimes.Length > 0 ? sliceTimes : null,
        };
    }

    private static string Sibling(string path, params string[] extensions)
    {
        var siblings = extensions.Select(extension => InputFiles.Beside(path, InputFiles.Stem(path) + extension));
        return siblings.FirstOrDefault(found => found is not null)
            ?? throw new AppearException(
                ErrorId.FileNotFound,
                $"Its {extensions[0]} file is not beside it.",
                "Keep the .HEAD and .BRIK files in one folder.",
                path
            );
    }

    private static NumberType TypeOf(double code, string head) =>
        code switch
        {
            0 => NumberType.UInt8,
            1 => NumberType.Int16,
            2 => NumberType.Int32,
            3 => NumberType.Float32,
            _ => throw new AppearException(
                ErrorId.UnsupportedFormat,
                Invariant($"Its brick type {code} is not a real number."),
                "Give the magnitude images.",
                head
            ),
        };

    /// <summary>The three rows of the affine of a grid whose axes lie along the scanner's.</summary>
    private static double[] Cardinal(double[] orientations, double[] origins, double[] steps)
    {
        var affine = new double[12];
        for (var row = 0; row < 3; row++)
        {
            var axis = Array.FindIndex(orientations, code => (int)code / 2 == row);
            if (axis >= 0)
            {
                affine[(4 * row) + axis] = steps[axis];
                affine[(4 * row) + 3] = origins[axis];
            }
        }

        return affine;
    }

    [GeneratedRegex(@"name\s*=\s*(?<name>\w+)\s+count\s*=\s*\d+\s+(?<value>'[^~]*|[-+.\deE\s]*)")]
    private static partial Regex Attribute();
}
