using System.Numerics;
using System.Runtime.InteropServices;
using FftFlat;

namespace Appear.Signal;

/// <summary>
/// In-place transforms of real signals. A buffer holds a power of two of samples, and two spare values.
/// </summary>
internal static class Fft
{
    [ThreadStatic]
    private static RealFourierTransform?[]? plans;

    public static int SizeFor(double samples) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(4, Math.Ceiling(samples)));

    public static Span<Complex> Forward(Span<double> buffer) => Plan(buffer.Length - 2).Forward(buffer);

    public static Span<double> Inverse(Span<double> buffer) =>
        Plan(buffer.Length - 2).Inverse(MemoryMarshal.Cast<double, Complex>(buffer));

    /// <summary>result[lag] = Σ a[t + lag] × b[t]. Negative lags count back from the result's end.</summary>
    public static float[] Correlate(float[] a, float[] b)
    {
        var size = SizeFor(a.Length + b.Length);
        double[] left = [.. a.ToDoubles(), .. new double[size + 2 - a.Length]];
        double[] right = [.. b.ToDoubles(), .. new double[size + 2 - b.Length]];
        Span<Complex> product = Forward(left);
        Span<Complex> other = Forward(right);
        for (var k = 0; k < product.Length; k++)
        {
            product[k] *= Complex.Conjugate(other[k]);
        }

        Inverse(left);
        return Array.ConvertAll(left[..size], value => (float)value);
    }

    public static double Power(this Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    private static RealFourierTransform Plan(int size)
    {
        plans ??= new RealFourierTransform?[32];
        return plans[BitOperations.Log2((uint)size)] ??= new RealFourierTransform(size);
    }
}
