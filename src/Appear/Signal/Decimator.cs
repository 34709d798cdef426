using Appear.Recordings;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Appear.Signal;

/// <summary>
/// Streams samples down by a whole factor. This is the only work done at the raw rate, so it filters whole frames
/// at once and keeps its filter short: only the band up to <c>cleanHertz</c> is flat and free of aliases.
/// </summary>
internal sealed class Decimator
{
    private const int BlockValues = 1 << 17;
    private readonly float[] kernel;

    public Decimator(double sampleRate, double cleanHertz)
    {
        Factor = Math.Max(1, (int)(sampleRate / (4 * cleanHertz)));
        SampleRate = sampleRate / Factor;
        kernel = new float[Factor == 1 ? 1 : SincKernel.TapsFor((SampleRate - (2 * cleanHertz)) / sampleRate) | 1];
        SincKernel.Fill(kernel, 0.5 / Factor, Reach);
    }

    public delegate void BlockObserver(int start, ReadOnlySpan<float> frames);

    public int Factor { get; }

    /// <summary>The rate of the output.</summary>
    public double SampleRate { get; }

    public int Reach => kernel.Length / 2;

    /// <summary>Output sample i lies on source sample first + i × Factor.</summary>
    /// <param name="observe">Sees each source frame once, on any thread.</param>
    public float[][] Run(IFrameSource source, int first = 0, int? end = null, BlockObserver? observe = null)
    {
        int channels = source.ChannelCount, count = ((end ?? source.Length) - first + Factor - 1) / Factor;
        Require.Memory(4.0 * count * channels, "the recording at this sample rate");
        var rows = Vectors.Zeros(channels, count);
        var block = Math.Max(128, BlockValues / channels / Factor);
        Work.For((count + block - 1) / block, index =>
        {
            int outputs = Math.Min(block, count - (index * block)), centre = first + (index * block * Factor);
            var length = (((outputs + 3) / 4 * 4 * Factor) + (2 * Reach)) * channels;

            // The last vector of a frame may run past it, so both buffers end in a spare one.
            using Scratch<float> input = new(length + Vector<float>.Count), output = new(outputs * channels);
            ReadMirrored(source, centre - Reach, input.Span[..length]);
            input.Span[length..].Clear();
            observe?.Invoke(centre, input.Span.Slice(Reach * channels, Math.Min(outputs * Factor, source.Length - centre) * channels));
            Filter(input.Span, channels, output.Span);
            Frames.Scatter(output.Span, rows, index * block);
        });
        return rows;
    }

    private static void ReadMirrored(IFrameSource source, int start, Span<float> frames)
    {
        int channels = source.ChannelCount, count = frames.Length / channels;
        int from = Math.Max(0, start), to = Math.Min(source.Length, start + count);
        source.Read(from, frames[((from - start) * channels)..((to - start) * channels)]);
        foreach (var outside in Enumerable.Range(start, from - start).Concat(Enumerable.Range(to, start + count - to)))
        {
            var inside = Math.Clamp(Vectors.Mirror(outside, source.Length), from, to - 1);
            frames.Slice((inside - start) * channels, channels).CopyTo(frames[((outside - start) * channels)..]);
        }
    }

    /// <summary>Four output frames at a time, so that the additions do not wait for each other.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Filter(ReadOnlySpan<float> input, int channels, Span<float> output)
    {
        int outputs = output.Length / channels, width = Vector<float>.Count;
        Span<float> sums = stackalloc float[4 * width];
        ref var frames = ref MemoryMarshal.GetReference(input);
        var hop = (nuint)(Factor * channels);
        for (var frame = 0; frame < outputs; frame += 4)
        {
            for (var channel = 0; channel < channels; channel += width)
            {
                Vector<float> a = default, b = default, c = default, d = default;
                var at = ((nuint)frame * hop) + (nuint)channel;
                foreach (var tap in kernel)
                {
                    var weight = new Vector<float>(tap);
                    a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref frames, at), weight, a);
                    b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref frames, at + hop), weight, b);
                    c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref frames, at + (2 * hop)), weight, c);
                    d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref frames, at + (3 * hop)), weight, d);
                    at += (nuint)channels;
                }

                var lanes = sums.Lanes();
                (lanes[0], lanes[1], lanes[2], lanes[3]) = (a, b, c, d);
                for (var i = 0; i < Math.Min(4, outputs - frame); i++)
                {
                    sums.Slice(i * width, Math.Min(width, channels - channel)).CopyTo(output[(((frame + i) * channels) + channel)..]);
                }
            }
        }
    }
}
