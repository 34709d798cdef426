using System.Buffers.Binary;

namespace Appear.Formats.Mri;

internal enum NiftiField
{
    DimInfo,
    Dim,
    IntentParameters,
    IntentCode,
    DataType,
    BitsPerVoxel,
    PixDim,
    DataOffset,
    Scaling,
    SliceStart,
    SliceEnd,
    SliceCode,
    SliceDuration,
    TimeOffset,
    Units,
    FormCodes,
    Quaternion,
    AffineRows,
}

/// <summary>The numeric fields of a NIfTI-1 or NIfTI-2 header, whatever their byte order was.</summary>
internal sealed class NiftiHeader(int version)
{
    public const int Version1Bytes = 348;
    public const int Version2Bytes = 540;
    private const int Version1MagicAt = 344;
    private const int Version2MagicAt = 4;

    private static readonly (
        NiftiField Field,
        int Count,
        (int At, NumberType Type) One,
        (int At, NumberType Type) Two
    )[] Layout =
    [
        (NiftiField.DimInfo, 1, (39, NumberType.UInt8), (524, NumberType.UInt8)),
        (NiftiField.Dim, 8, (40, NumberType.Int16), (16, NumberType.Int64)),
        (NiftiField.IntentParameters, 3, (56, NumberType.Float32), (80, NumberType.Float64)),
        (NiftiField.IntentCode, 1, (68, NumberType.Int16), (504, NumberType.Int32)),
        (NiftiField.DataType, 1, (70, NumberType.Int16), (12, NumberType.Int16)),
        (NiftiField.BitsPerVoxel, 1, (72, NumberType.Int16), (14, NumberType.Int16)),
        (NiftiField.PixDim, 8, (76, NumberType.Float32), (104, NumberType.Float64)),
        (NiftiField.DataOffset, 1, (108, NumberType.Float32), (168, NumberType.Int64)),
        (NiftiField.Scaling, 2, (112, NumberType.Float32), (176, NumberType.Float64)),
        (NiftiField.SliceStart, 1, (74, NumberType.Int16), (224, NumberType.Int64)),
        (NiftiField.SliceEnd, 1, (120, NumberType.Int16), (232, NumberType.Int64)),
        (NiftiField.SliceCode, 1, (122, NumberType.UInt8), (496, NumberType.Int32)),
        (NiftiField.SliceDuration, 1, (132, NumberType.Float32), (208, NumberType.Float64)),
        (NiftiField.TimeOffset, 1, (136, NumberType.Float32), (216, NumberType.Float64)),
        (NiftiField.Units, 1, (123, NumberType.UInt8), (500, NumberType.Int32)),
        (NiftiField.FormCodes, 2, (252, NumberType.Int16), (344, NumberType.Int32)),
        (NiftiField.Quaternion, 6, (256, NumberType.Float32), (352, NumberType.Float64)),
        (NiftiField.AffineRows, 12, (280, NumberType.Float32), (400, NumberType.Float64)),
    ];

    private readonly double[][] fields = Array.ConvertAll(Layout, entry => new double[entry.Count]);

    public int Bytes => version == 1 ? Version1Bytes : Version2Bytes;

    public bool IsBigEndian { get; private init; }

    public double[] this[NiftiField field] => fields[(int)field];

    /// <summary>Reads exactly the header from a stream.</summary>
    public static NiftiHeader Read(Stream stream, string path)
    {
        var bytes = new byte[Version2Bytes];
        var count = InputFiles.Fill(stream, bytes.AsSpan(0, Version1Bytes), path);
        var isBigEndian = BinaryPrimitives.ReadInt32BigEndian(bytes) is Version1Bytes or Version2Bytes;
        var size = isBigEndian
            ? BinaryPrimitives.ReadInt32BigEndian(bytes)
            : BinaryPrimitives.ReadInt32LittleEndian(bytes);
        count += size == Version2Bytes ? InputFiles.Fill(stream, bytes.AsSpan(Version1Bytes), path) : 0;
        var hasMagic =
            size == Version1Bytes
                ? bytes.AsSpan(Version1MagicAt).StartsWith("n+1"u8)
                : bytes.AsSpan(Version2MagicAt).StartsWith("n+2"u8);
        if (count != size || !hasMagic)
        {
            throw InputFiles.Invalid(
                path,
                "It does not start with a whole NIfTI header.",
                "Give a .nii or .nii.gz file, or an AFNI .HEAD file."
            );
        }

        var header = new NiftiHeader(size == Version1Bytes ? 1 : 2) { IsBigEndian = isBigEndian };
        foreach (var (field, _, one, two) in Layout)
        {
            var (at, type) = size == Version1Bytes ? one : two;
            BinaryNumbers.Decode<double>(bytes.AsSpan(at), type, isBigEndian, header[field]);
        }

        return header;
    }

    public NiftiHeader Copy()
    {
        var copy = new NiftiHeader(version);
        foreach (var entry in Layout)
        {
            this[entry.Field].CopyTo(copy[entry.Field], 0);
        }

        return copy;
    }

    public NiftiHeader Set(NiftiField field, params double[] values)
    {
        values.CopyTo(this[field], 0);
        return this;
    }

    /// <summary>Little-endian, with the four bytes that say that no extension follows.</summary>
    public byte[] ToBytes()
    {
        var bytes = new byte[Bytes + 4];
        BinaryPrimitives.WriteInt32LittleEndian(bytes, Bytes);
        var magic = version == 1 ? "n+1\0"u8 : "n+2\0\r\n\u001a\n"u8;
        magic.CopyTo(bytes.AsSpan(version == 1 ? Version1MagicAt : Version2MagicAt));
        foreach (var (field, _, one, two) in Layout)
        {
            var (at, type) = version == 1 ? one : two;
            foreach (var (i, value) in this[field].Index())
            {
                var stored = type switch
                {
                    NumberType.Float32 => BitConverter.GetBytes((float)value),
                    NumberType.Float64 => BitConverter.GetBytes(value),
                    _ => BitConverter.GetBytes((long)value),
                };
                stored.AsSpan(0, type.Bytes()).CopyTo(bytes.AsSpan(at + (i * type.Bytes())));
            }
        }

        return bytes;
    }

    /// <summary>
    /// From voxel indices to millimetres, right-anterior-superior: the sform, else the qform, else the voxel sizes.
    /// </summary>
    public Matrix Affine()
    {
        var size = this[NiftiField.PixDim];
        var q = this[NiftiField.Quaternion];
        var (b, c, d) = this[NiftiField.FormCodes][0] > 0 ? (q[0], q[1], q[2]) : (0, 0, 0);
        var a = Math.Sqrt(Math.Max(0, 1 - (b * b) - (c * c) - (d * d)));
        double[][] rotation =
        [
            [(a * a) + (b * b) - (c * c) - (d * d), 2 * ((b * c) - (a * d)), 2 * ((b * d) + (a * c))],
            [2 * ((b * c) + (a * d)), (a * a) + (c * c) - (b * b) - (d * d), 2 * ((c * d) - (a * b))],
            [2 * ((b * d) - (a * c)), 2 * ((c * d) + (a * b)), (a * a) + (d * d) - (b * b) - (c * c)],
        ];
        var millimetres = ((int)this[NiftiField.Units][0] & 7) switch
        {
            1 => 1000,
            3 => 0.001,
            _ => 1,
        };
        double Entry(int i, int j)
        {
            if (i == 3)
            {
                return j == 3 ? 1 : 0;
            }

            if (this[NiftiField.FormCodes][1] > 0)
            {
                return millimetres * this[NiftiField.AffineRows][(4 * i) + j];
            }

            var handedness = j == 2 && size[0] < 0 ? -1 : 1;
            return millimetres * (j == 3 ? q[3 + i] : rotation[i][j] * size[j + 1] * handedness);
        }

        return Algebra.Build(4, 4, Entry);
    }
}
