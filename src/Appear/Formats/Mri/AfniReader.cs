using System.Text.RegularExpressions;

namespace Appear.Formats.Mri;

/// <summary>AFNI data sets: attributes in a .HEAD file, and volumes in a .BRIK file that may be gzipped.</summary>
internal static partial class AfniReader
{
    private const int MillisecondsCode = 77001;

    public static Series Read(string path, bool headerOnly)
    {
        string Sibling(params string[] extensions) => extensions.Select(extension => InputFiles.Beside(path, InputFiles.Stem(path) + extension)).FirstOrDefault(found => found is not null)
            ?? throw new AppearException(ErrorId.FileNotFound, $"Its {extensions[0]} file is not beside it.", "Keep the .HEAD and .BRIK files in one folder.", path);
        string head = Sibling(".HEAD"), brik = Sibling(".BRIK", ".BRIK.gz");
        var attributes = Attribute().Matches(InputFiles.ReadText(head)).DistinctBy(match => match.Groups["name"].Value).ToDictionary(match => match.Groups["name"].Value, match => match.Groups["value"].Value);
        double[] Values(string name) => [.. attributes.GetValueOrDefault(name, "").Split(default(char[]), StringSplitOptions.RemoveEmptyEntries).Select(word => Numbers.Parse(word) ?? double.NaN)];
        double[] Needed(string name, int count) => Values(name) is var values && values.Length >= count && values[..count].All(double.IsFinite) ? values[..count]
            : throw InputFiles.Invalid(head, $"Its attribute {name} is missing or damaged.");

        double[] shape = [.. Needed("DATASET_DIMENSIONS", 3), Needed("DATASET_RANK", 2)[1]], factors = Values("BRICK_FLOAT_FACS");
        if (shape.Any(size => size is < 1 or > short.MaxValue || !double.IsInteger(size)))
        {
            throw InputFiles.Invalid(head, $"Its dimensions are {Numbers.List(shape)}.");
        }

        var types = Array.ConvertAll(Values("BRICK_TYPES") is [] ? Vectors.Table((int)shape[3], _ => 1) : Needed("BRICK_TYPES", (int)shape[3]), code => code switch
        {
            0 => NumberType.UInt8,
            1 => NumberType.Int16,
            2 => NumberType.Int32,
            3 => NumberType.Float32,
            _ => throw new AppearException(ErrorId.UnsupportedFormat, Invariant($"Its brick type {code} is not a real number."), "Give the magnitude images.", head),
        });

        // AFNI's millimetres run to the left and the back, where NIfTI's run to the right and the front.
        var toDicom = attributes.ContainsKey("IJK_TO_DICOM_REAL") ? Needed("IJK_TO_DICOM_REAL", 12) : Cardinal(Needed("ORIENT_SPECIFIC", 3), Needed("ORIGIN", 3), Needed("DELTA", 3));
        var affine = Vectors.Table(12, i => i < 8 ? -toDicom[i] : toDicom[i]);
        var seconds = Values("TAXIS_NUMS") is [_, _, MillisecondsCode, ..] ? 1e-3 : 1;
        double? tr = Values("TAXIS_FLOATS") is [_, > 0 and var step, ..] ? step * seconds : null;
        var header = new NiftiHeader(1).Set(NiftiField.Dim, [4, .. shape, 1, 1, 1]).Set(NiftiField.AffineRows, affine).Set(NiftiField.Units, NiftiFile.MillimetresAndSeconds)
            .Set(NiftiField.FormCodes, 0, head.Contains("+tlrc", StringComparison.OrdinalIgnoreCase) ? 3 : 1)
            .Set(NiftiField.PixDim, [1, .. Vectors.Table(3, j => double.Hypot(affine[j], double.Hypot(affine[4 + j], affine[8 + j]))), tr ?? 0]);
        using var stream = InputFiles.Open(brik);
        var isBigEndian = attributes.GetValueOrDefault("BYTEORDER_STRING", "").Contains("MSB", StringComparison.Ordinal);
        return new(head, header, headerOnly ? [] : Series.ReadVolumes(stream, brik, header, index => (types[index], factors.ElementAtOrDefault(index), 0), isBigEndian), [head, brik])
        {
            RepetitionTime = tr,
            SliceTimes = Values("TAXIS_OFFSETS") is { Length: > 0 } offsets ? Array.ConvertAll(offsets, offset => offset * seconds) : null,
        };
    }

    private static double[] Cardinal(double[] orientations, double[] origins, double[] steps) => Vectors.Table(12, i =>
        Array.FindIndex(orientations, code => (int)code / 2 == i / 4) is >= 0 and var axis ? (i % 4 == 3 ? origins[axis] : i % 4 == axis ? steps[axis] : 0) : 0);

    [GeneratedRegex(@"name\s*=\s*(?<name>\w+)\s+count\s*=\s*\d+\s+(?<value>'[^~]*|[-+.\deE\s]*)")]
    private static partial Regex Attribute();
}
