using System.Buffers;

namespace Appear.Signal;

/// <summary>A borrowed buffer with arbitrary contents, so that streaming makes no garbage.</summary>
internal readonly struct Scratch<T>(int length) : IDisposable
{
    private readonly T[] array = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(array);
}
