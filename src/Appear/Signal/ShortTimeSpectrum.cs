using System.Runtime.CompilerServices;

namespace Appear.Signal;

/// <summary>A signal's power over time and frequency, in windows that overlap and add up to the whole.</summary>
internal sealed class ShortTimeSpectrum
{
    /// <summary>
    /// Power must be this many times the background before any of it counts, since the background fluctuates.
    /// </summary>
    public const double Margin = 2;

    private const double LeastWindowSeconds = 0.375;
    private const int Overlap = 4;
    private const int BackgroundFrames = 1500;

    private readonly float[] signal;
    private readonly int size;
    private readonly int hop;
    private readonly int bins;
    private readonly int frames;
    private readonly double[] window;
    private readonly double[] buffer;
    private readonly float[] power;

    [MethodImpl(Vectors.Hot)]
    public ShortTimeSpectrum(float[] signal, double rate)
    {
        this.signal = signal;
        size = Fft.SizeFor(LeastWindowSeconds * rate);
        hop = size / Overlap;
        bins = (size / 2) + 1;
        frames = (signal.Length / hop) + Overlap;
        Resolution = rate / size;
        window = Array.ConvertAll(Welch.Hann(size), Math.Sqrt);
        buffer = new double[size + 2];
        power = new float[frames * bins];
        for (var frame = 0; frame < frames; frame++)
        {
            var spectrum = Transform(frame);
            for (var k = 0; k < bins; k++)
            {
                power[(frame * bins) + k] = (float)spectrum[k].Power();
            }
        }
    }

    public double Resolution { get; }

    /// <summary>
    /// The mean power of the quiet frames, from a low quantile: that of Gaussian noise is exponentially distributed.
    /// </summary>
    public double[] Background()
    {
        const double QuietShare = 0.25;
        var count = Math.Min(frames, BackgroundFrames);
        double MeanPower(int k)
        {
            var powers = Vectors.Table(count, i => power[((long)i * frames / count * bins) + k]);
            return 1e-30 + (Stats.Quantile(powers, QuietShare) / -Math.Log(1 - QuietShare));
        }

        var background = Vectors.Table(bins, MeanPower);

        // The lowest bin has one degree of freedom, not two, so its quantile reads too low.
        background[0] = Math.Max(background[0], background[1]);
        return background;
    }

    /// <summary>The Wiener estimate of what stands above a background.</summary>
    [MethodImpl(Vectors.Hot)]
    public float[] Above(double[] background)
    {
        var above = new float[signal.Length];
        var ratios = new double[bins + 2];
        for (var frame = 0; frame < frames; frame++)
        {
            Work.ThrowIfCancelled();
            var before = Math.Max(0, frame - 1) * bins;
            var after = Math.Min(frames - 1, frame + 1) * bins;
            for (var k = 0; k < bins; k++)
            {
                var sum = power[before + k] + power[(frame * bins) + k] + power[after + k];
                ratios[k + 1] = sum / (3 * background[k]);
            }

            ratios[0] = ratios[1];
            ratios[^1] = ratios[^2];
            var spectrum = Transform(frame);
            for (var k = 0; k < bins; k++)
            {
                var ratio = (ratios[k] + (2 * ratios[k + 1]) + ratios[k + 2]) / 4;
                spectrum[k] *= ratio > Margin ? 1 - (Margin / ratio) : 0;
            }

            Fft.Inverse(buffer);
            var start = StartOf(frame);
            for (var t = Math.Max(0, start); t < Math.Min(signal.Length, start + size); t++)
            {
                above[t] += (float)(buffer[t - start] * window[t - start] * 2 / Overlap);
            }
        }

        return above;
    }

    private int StartOf(int frame) => ((frame + 1) * hop) - size;

    [MethodImpl(Vectors.Hot)]
    private Span<System.Numerics.Complex> Transform(int frame)
    {
        var start = StartOf(frame);
        for (var t = 0; t < window.Length; t++)
        {
            buffer[t] = window[t] * signal[Vectors.Mirror(start + t, signal.Length)];
        }

        return Fft.Forward(buffer);
    }
}
