using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Appear.Formats;

internal enum NumberType
{
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int24,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
}

/// <summary>Turns stored numbers into ours. .NET itself runs only on little-endian machines.</summary>
internal static class BinaryNumbers
{
    public static int Bytes(this NumberType type) =>
        type switch
        {
            NumberType.Int8 or NumberType.UInt8 => 1,
            NumberType.Int16 or NumberType.UInt16 => 2,
            NumberType.Int24 => 3,
            NumberType.Int32 or NumberType.UInt32 or NumberType.Float32 => 4,
            _ => 8,
        };

    /// <summary>Big-endian bytes are swapped in place.</summary>
    public static void Decode<T>(Span<byte> bytes, NumberType type, bool isBigEndian, Span<T> values)
        where T : unmanaged, INumber<T>
    {
        bytes = bytes[..(values.Length * type.Bytes())];
        for (var at = 0; isBigEndian && at < bytes.Length; at += type.Bytes())
        {
            bytes.Slice(at, type.Bytes()).Reverse();
        }

        switch (type)
        {
            case NumberType.Int16 when typeof(T) == typeof(float):
                Widen(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<T, float>(values));
                break;
            case NumberType.Int24:
                for (var i = 0; i < values.Length; i++)
                {
                    var signedHigh = (sbyte)bytes[(3 * i) + 2];
                    var low = BinaryPrimitives.ReadUInt16LittleEndian(bytes[(3 * i)..]);
                    values[i] = T.CreateTruncating((signedHigh << 16) | low);
                }

                break;
            default:
                Converter<T>(type)(bytes, values);
                break;
        }
    }

    private static Action<Span<byte>, Span<T>> Converter<T>(NumberType type)
        where T : unmanaged, INumber<T> =>
        type switch
        {
            NumberType.Int8 => Convert<sbyte, T>,
            NumberType.UInt8 => Convert<byte, T>,
            NumberType.Int16 => Convert<short, T>,
            NumberType.UInt16 => Convert<ushort, T>,
            NumberType.Int32 => Convert<int, T>,
            NumberType.UInt32 => Convert<uint, T>,
            NumberType.Int64 => Convert<long, T>,
            NumberType.UInt64 => Convert<ulong, T>,
            NumberType.Float32 => Convert<float, T>,
            _ => Convert<double, T>,
        };

    [MethodImpl(Vectors.Hot)]
    private static void Convert<TStored, T>(Span<byte> bytes, Span<T> values)
        where TStored : unmanaged, INumber<TStored>
        where T : unmanaged, INumber<T>
    {
        var stored = MemoryMarshal.Cast<byte, TStored>(bytes);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = T.CreateTruncating(stored[i]);
        }
    }

    [MethodImpl(Vectors.Hot)]
    private static void Widen(ReadOnlySpan<short> stored, Span<float> values)
    {
        var from = MemoryMarshal.Cast<short, Vector<short>>(stored);
        var to = values.Lanes();
        for (var i = 0; i < from.Length; i++)
        {
            Vector.Widen(from[i], out var low, out var high);
            to[2 * i] = Vector.ConvertToSingle(low);
            to[(2 * i) + 1] = Vector.ConvertToSingle(high);
        }

        for (var i = from.Length * Vector<short>.Count; i < values.Length; i++)
        {
            values[i] = stored[i];
        }
    }
}
