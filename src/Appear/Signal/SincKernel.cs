using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Appear.Signal;

/// <summary>A Kaiser-windowed sinc, tabulated so that a signal can be read between its samples.</summary>
internal sealed class SincKernel
{
    private const double AttenuationDecibels = 100;
    private const double KaiserBeta = 0.1102 * (AttenuationDecibels - 8.7);
    private const int WindowPoints = 512;
    private static readonly double[] Window = Vectors.Table(
        WindowPoints + 2,
        i => i > WindowPoints ? 0 : SpecialFunctions.BesselI0(KaiserBeta * Math.Sqrt(1 - Math.Pow((double)i / WindowPoints, 2))));

    private static readonly Lazy<SincKernel> Shifter = new(() => new(0.5, 32, 2048));
    private readonly float[] table;
    private readonly int taps;
    private readonly int phases;

    /// <param name="cutoff">In cycles per sample.</param>
    public SincKernel(double cutoff, int leastTaps, int phases)
    {
        (taps, this.phases) = ((leastTaps + 15) / 16 * 16, phases);
        table = new float[(phases + 1) * taps];
        for (var phase = 0; phase <= phases; phase++)
        {
            Fill(table.AsSpan(phase * taps, taps), cutoff, (taps / 2) - 1 + ((double)phase / phases));
        }
    }

    /// <summary>Reads between samples without filtering; exact to 0.4 cycles per sample.</summary>
    public static SincKernel Interpolator => Shifter.Value;

    public int Reach => taps / 2;

    /// <summary>Kaiser's estimate, for a transition band in cycles per sample.</summary>
    public static int TapsFor(double transition) => (int)Math.Ceiling((AttenuationDecibels - 8) / (2.285 * 2 * Math.PI * transition));

    /// <summary>Writes a low-pass of unit gain centred on a possibly fractional tap.</summary>
    [MethodImpl(Vectors.Hot)]
    public static void Fill(Span<float> kernel, double cutoff, double centre)
    {
        double sum = 0;
        for (var k = 0; k < kernel.Length; k++)
        {
            var at = Math.Min(WindowPoints, Math.Abs(k - centre) / (kernel.Length / 2.0) * WindowPoints);
            var angle = 2 * Math.PI * cutoff * (k - centre);
            kernel[k] = (float)((angle == 0 ? 1 : Math.Sin(angle) / angle) * double.Lerp(Window[(int)at], Window[(int)at + 1], at - (int)at));
            sum += kernel[k];
        }

        Vectors.Scale(kernel, 1 / sum);
    }

    /// <summary>output[i] = signal(first + i × step), with the signal mirrored at its ends.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Read(ReadOnlySpan<float> signal, double first, double step, Span<float> output)
    {
        Span<float> edge = taps <= 1024 ? stackalloc float[taps] : new float[taps];
        for (var i = 0; i < output.Length; i++)
        {
            var position = first + (i * step);
            var whole = Math.Floor(position);
            var from = (int)whole - (taps / 2) + 1;
            var isInside = from >= 0 && from + taps <= signal.Length;
            for (var k = 0; !isInside && k < taps; k++)
            {
                edge[k] = signal[Vectors.Mirror(from + k, signal.Length)];
            }

            var samples = (isInside ? signal.Slice(from, taps) : edge).Lanes();
            var weights = table.AsSpan((int)(((position - whole) * phases) + 0.5) * taps, taps).Lanes();
            var sum = Vector<float>.Zero;
            for (var k = 0; k < weights.Length; k++)
            {
                sum = Vector.MultiplyAddEstimate(samples[k], weights[k], sum);
            }

            output[i] = Vector.Sum(sum);
        }
    }

    public float[] Read(ReadOnlySpan<float> signal, double first, int count)
    {
        var output = new float[count];
        Read(signal, first, 1, output);
        return output;
    }
}
