using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Appear.Signal;

/// <summary>
/// A chain of filters that shift nothing in time, applied at once as one gain on the spectrum. A Butterworth gain is
/// the squared magnitude, which is what running it forwards and backwards gives, and it cannot become unstable.
/// The signal is mirrored at its ends.
/// </summary>
internal sealed class ZeroPhaseFilter(double sampleRate)
{
    /// <summary>Taps × transition width of a Hamming-windowed sinc, in cycles per sample.</summary>
    private const double HammingWidth = 3.3;

    /// <summary>An impulse response is followed until it has decayed by this many factors of e.</summary>
    private const double DecayConstants = 9;

    private readonly List<Action<double[]>> parts = [];
    private double reachSeconds;

    /// <summary>Windowed-sinc band-pass with the edges of its pass band given. Zero, or Nyquist and above, leaves that side open.</summary>
    public ZeroPhaseFilter Fir(double low, double high)
    {
        if (low > 0)
        {
            var width = Math.Min(Math.Max(low / 4, 2), low);
            AddSinc(low - (width / 2), width, isHighPass: true);
        }

        if (high < sampleRate / 2)
        {
            var width = Math.Min(Math.Max(high / 4, 2), (sampleRate / 2) - high);
            AddSinc(high + (width / 2), width, isHighPass: false);
        }

        return this;
    }

    /// <summary>Butterworth band-pass whose amplitude is halved at the edges. Zero, or Nyquist and above, leaves that side open.</summary>
    public ZeroPhaseFilter Pass(double low, double high, int order = 3) => Butterworth(low, high, order, isStop: false);

    public ZeroPhaseFilter Stop(double low, double high, int order = 3) => Butterworth(low, high, order, isStop: true);

    public float[] Apply(float[] signal) => Apply([signal])[0];

    /// <param name="stride">Keeps every n-th sample, which the band must allow.</param>
    public float[][] Apply(float[][] rows, bool inPlace = false, int stride = 1)
    {
        if (rows.Length == 0)
        {
            return rows;
        }

        var length = rows[0].Length;
        var reach = (int)Math.Ceiling(reachSeconds * sampleRate) + 1;
        var size = Fft.SizeFor(Math.Min(Math.Max(12.0 * reach, 4096), length + (2.0 * reach)));
        var gains = new double[(size / 2) + 1];
        Array.Fill(gains, 1);
        parts.ForEach(part => part(gains));
        return Work.Map(rows.Length, row =>
        {
            var output = inPlace ? rows[row] : GC.AllocateUninitializedArray<float>((length + stride - 1) / stride);
            using var input = new Scratch<float>(length);
            rows[row].CopyTo(input.Span);
            OverlapSave(input.Span, output, gains, reach, stride);
            return output;
        });
    }

    [MethodImpl(Vectors.Hot)]
    private static void OverlapSave(ReadOnlySpan<float> input, Span<float> output, double[] gains, int reach, int stride)
    {
        int size = 2 * (gains.Length - 1), step = size - (2 * reach);
        using var scratch = new Scratch<double>(size + 2);
        var block = scratch.Span;
        for (var from = 0; from < input.Length; from += step)
        {
            Work.ThrowIfCancelled();
            for (var i = 0; i < size; i++)
            {
                block[i] = input[Vectors.Mirror(from - reach + i, input.Length)];
            }

            var spectrum = Fft.Forward(block);
            for (var k = 0; k < gains.Length; k++)
            {
                spectrum[k] = new(spectrum[k].Real * gains[k], spectrum[k].Imaginary * gains[k]);
            }

            Fft.Inverse(block);
            for (int i = (from + stride - 1) / stride, end = Math.Min(from + step, input.Length); i * stride < end; i++)
            {
                output[i] = (float)block[reach + (i * stride) - from];
            }
        }
    }

    private void AddSinc(double cutoff, double width, bool isHighPass)
    {
        var half = (int)Math.Ceiling(HammingWidth * sampleRate / width / 2);
        reachSeconds += half / sampleRate;
        parts.Add(gains =>
        {
            var size = 2 * (gains.Length - 1);
            var kernel = new double[size + 2];
            for (var k = -half; k <= half; k++)
            {
                kernel[(k + size) % size] = Trig.Sinc(2 * cutoff * k / sampleRate) * (0.54 + (0.46 * Math.Cos(Math.PI * k / half)));
            }

            var response = Fft.Forward(kernel);
            for (var k = 0; k < gains.Length; k++)
            {
                var lowPass = response[k].Real / response[0].Real;
                gains[k] *= isHighPass ? 1 - lowPass : lowPass;
            }
        });
    }

    private ZeroPhaseFilter Butterworth(double low, double high, int order, bool isStop)
    {
        var isOpenAbove = high >= sampleRate / 2;
        double lower = Math.Tan(Math.PI * low / sampleRate), upper = Math.Tan(Math.PI * high / sampleRate);
        var slowestHertz = isOpenAbove ? (low > 0 ? low : high) : low > 0 ? Math.Min(low, (high - low) / 2) : high;
        reachSeconds = Math.Max(reachSeconds, DecayConstants / (2 * Math.PI * slowestHertz * Math.Sin(Math.PI / (2 * order))));
        parts.Add(gains =>
        {
            for (var k = 0; k < gains.Length; k++)
            {
                var warped = Math.Max(1e-30, Math.Tan(Math.PI * k / (2.0 * (gains.Length - 1))));
                var prototype = isOpenAbove ? lower / warped : ((warped * warped) - (lower * upper)) / (warped * (upper - lower));
                var pass = 1 / (1 + Math.Pow(prototype, 2 * order));
                gains[k] *= isStop ? 1 - pass : pass;
            }
        });
        return this;
    }
}
