using System.Numerics;
using System.Runtime.InteropServices;
using FftFlat;

namespace Appear.Signal;

/// <summary>In-place transforms of real signals. A buffer holds a power of two of samples, and two spare values.</summary>
internal static class Fft
{
    [ThreadStatic]
    private static RealFourierTransform?[]? plans;

    public static int SizeFor(double samples) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(4, Math.Ceiling(samples)));

    public static Span<Complex> Forward(Span<double> buffer) => Plan(buffer.Length - 2).Forward(buffer);

    public static Span<double> Inverse(Span<double> buffer) => Plan(buffer.Length - 2).Inverse(MemoryMarshal.Cast<double, Complex>(buffer));

    public static double Power(this Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    private static RealFourierTransform Plan(int size) =>
        (plans ??= new RealFourierTransform?[32])[BitOperations.Log2((uint)size)] ??= new RealFourierTransform(size);
}
