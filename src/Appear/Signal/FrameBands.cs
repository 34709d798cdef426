using System.Runtime.CompilerServices;

namespace Appear.Signal;

/// <summary>
/// The short-time Fourier transform of several channels, cut into bands. Frames last about half a second and overlap by
/// half. They have a sine window on the way in and on the way out, so they add up to the whole signal.
/// </summary>
internal sealed class FrameBands
{
    private const double LeastFrameSeconds = 0.375;

    private readonly int size;
    private readonly double[] window;
    private readonly (int From, int To)[] bins;

    /// <param name="edgesHertz">A band that holds no frequency at this rate is left out.</param>
    public FrameBands(double rate, double[] edgesHertz)
    {
        size = Fft.SizeFor(LeastFrameSeconds * rate);
        window = Array.ConvertAll(Welch.Hann(size), Math.Sqrt);
        Hop = size / 2;
        FramesPerSecond = rate / Hop;

        var resolution = rate / size;
        var edges = Array.ConvertAll(edgesHertz, hertz => (int)Math.Min(size / 2, Math.Ceiling(hertz / resolution)));
        bins = [.. edges.Zip(edges.Skip(1)).Where(band => band.Second > band.First)];
        CentresHertz = Array.ConvertAll(bins, band => resolution * (band.From + band.To - 1) / 2);
    }

    /// <summary>Frame f is centred on sample f × Hop.</summary>
    public int Hop { get; }

    public double FramesPerSecond { get; }

    public double[] CentresHertz { get; }

    public int Count => bins.Length;

    /// <summary>The frames that reach into some samples.</summary>
    public int[] Covering(int from, int to) => [.. Enumerable.Range(from / Hop, ((to - 1) / Hop) - (from / Hop) + 2)];

    public BandTerms[] Analyse(float[][] rows, int[] frames)
    {
        BandTerms Unset((int From, int To) band) =>
            new(Vectors.Unset(rows.Length, 2 * (band.To - band.From) * frames.Length), frames.Length);
        var bands = Array.ConvertAll(bins, Unset);
        Work.For(rows.Length, row => Analyse(rows[row], frames, Array.ConvertAll(bands, band => band.Rows[row])));
        return bands;
    }

    /// <summary>The signals that some bands add up to, between two samples.</summary>
    /// <param name="bands">Of the frames that cover those samples.</param>
    public float[][] Synthesise(BandTerms[] bands, int from, int to)
    {
        var frames = Covering(from, to);
        float[] Row(int row) => Synthesise(Array.ConvertAll(bands, band => band.Rows[row]), frames, from, to);
        return Work.Map(bands[0].Rows.Length, Row);
    }

    [MethodImpl(Vectors.Hot)]
    private void Analyse(float[] signal, int[] frames, float[][] bands)
    {
        var buffer = new double[size + 2];
        var scale = 2.0 / size;
        for (var f = 0; f < frames.Length; f++)
        {
            var start = (frames[f] - 1) * Hop;
            for (var t = 0; t < window.Length; t++)
            {
                buffer[t] = window[t] * signal[Vectors.Mirror(start + t, signal.Length)];
            }

            Fft.Forward(buffer);
            for (var band = 0; band < bins.Length; band++)
            {
                var terms = buffer.AsSpan((2 * bins[band].From)..(2 * bins[band].To));
                var target = bands[band];
                for (var term = 0; term < terms.Length; term++)
                {
                    target[(term * frames.Length) + f] = (float)(scale * terms[term]);
                }
            }
        }
    }

    [MethodImpl(Vectors.Hot)]
    private float[] Synthesise(float[][] bands, int[] frames, int from, int to)
    {
        var signal = new float[to - from];
        var buffer = new double[size + 2];
        var scale = size / 2.0;
        for (var f = 0; f < frames.Length; f++)
        {
            Array.Clear(buffer);
            for (var band = 0; band < bins.Length; band++)
            {
                var terms = buffer.AsSpan((2 * bins[band].From)..(2 * bins[band].To));
                var source = bands[band];
                for (var term = 0; term < terms.Length; term++)
                {
                    terms[term] = scale * source[(term * frames.Length) + f];
                }
            }

            Fft.Inverse(buffer);
            var start = ((frames[f] - 1) * Hop) - from;
            var end = Math.Min(signal.Length, start + size);
            for (var t = Math.Max(0, start); t < end; t++)
            {
                signal[t] += (float)(window[t - start] * buffer[t - start]);
            }
        }

        return signal;
    }
}
