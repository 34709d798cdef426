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
    private readonly (int From, int To)[] bins;

    /// <summary>
    /// The windowed cosine and sine of each frequency, as rows. So few are needed that a matrix product is several times
    /// faster than an FFT.
    /// </summary>
    private readonly float[] forward;
    private readonly float[] backward;
    private readonly int termCount;

    /// <param name="edgesHertz">A band that holds no frequency at this rate is left out.</param>
    public FrameBands(double rate, double[] edgesHertz)
    {
        size = Fft.SizeFor(LeastFrameSeconds * rate);
        Hop = size / 2;
        FramesPerSecond = rate / Hop;

        var resolution = rate / size;
        var edges = Array.ConvertAll(edgesHertz, hertz => (int)Math.Min(size / 2, Math.Ceiling(hertz / resolution)));
        bins = [.. edges.Zip(edges.Skip(1)).Where(band => band.Second > band.First)];
        CentresHertz = Array.ConvertAll(bins, band => resolution * (band.From + band.To - 1) / 2);

        int[] frequencies = [.. bins.SelectMany(band => Enumerable.Range(band.From, band.To - band.From))];
        double Wave(int term, int t)
        {
            var (sine, cosine) = double.SinCosPi(2.0 * frequencies[term / 2] * t / size);
            return double.SinPi((double)t / size) * (term % 2 == 0 ? cosine : -sine);
        }

        // The constant term has no twin among the negative frequencies.
        termCount = 2 * frequencies.Length;
        forward =
            termCount == 0 ? [] : Tiles.Weights(Algebra.Build(termCount, size, (term, t) => 2 * Wave(term, t) / size));
        backward =
            termCount == 0
                ? []
                : Tiles.Weights(
                    Algebra.Build(size, termCount, (t, term) => Wave(term, t) / (frequencies[term / 2] == 0 ? 2 : 1))
                );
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
        using Scratch<float> samples = new(size * Tiles.Width);
        using Scratch<float> terms = new(Tiles.Padded(termCount) * Tiles.Width);
        var tile = samples.Span;
        for (var first = 0; first < frames.Length; first += Tiles.Width)
        {
            var count = Math.Min(Tiles.Width, frames.Length - first);
            tile.Clear();
            for (var f = 0; f < count; f++)
            {
                var start = (frames[first + f] - 1) * Hop;
                var isInside = start >= 0 && start + size <= signal.Length;
                for (var t = 0; t < size; t++)
                {
                    tile[(t * Tiles.Width) + f] = signal[
                        isInside ? start + t : Vectors.Mirror(start + t, signal.Length)
                    ];
                }
            }

            Tiles.Multiply(forward, size, tile, terms.Span);
            var term = 0;
            foreach (var band in bands)
            {
                for (var at = first; at < band.Length; at += frames.Length)
                {
                    terms.Span.Slice(term++ * Tiles.Width, count).CopyTo(band.AsSpan(at));
                }
            }
        }
    }

    [MethodImpl(Vectors.Hot)]
    private float[] Synthesise(float[][] bands, int[] frames, int from, int to)
    {
        var signal = new float[to - from];
        using Scratch<float> terms = new(termCount * Tiles.Width);
        using Scratch<float> samples = new(size * Tiles.Width);
        var tile = samples.Span;
        for (var first = 0; first < frames.Length; first += Tiles.Width)
        {
            var count = Math.Min(Tiles.Width, frames.Length - first);
            terms.Span.Clear();
            var term = 0;
            foreach (var band in bands)
            {
                for (var at = first; at < band.Length; at += frames.Length)
                {
                    band.AsSpan(at, count).CopyTo(terms.Span[(term++ * Tiles.Width)..]);
                }
            }

            Tiles.Multiply(backward, termCount, terms.Span, tile);
            for (var f = 0; f < count; f++)
            {
                var start = ((frames[first + f] - 1) * Hop) - from;
                var end = Math.Min(size, signal.Length - start);
                for (var t = Math.Max(0, -start); t < end; t++)
                {
                    signal[start + t] += tile[(t * Tiles.Width) + f];
                }
            }
        }

        return signal;
    }
}
