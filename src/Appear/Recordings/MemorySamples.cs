using System.Runtime.CompilerServices;

namespace Appear.Recordings;

/// <param name="isFromFile">Rows that a reader made may hold anything; rows that a stage made are finite.</param>
internal sealed class MemorySamples(float[][] rows, bool isFromFile = false) : SampleSource(rows.Length, rows[0].Length)
{
    public override bool NeedsCheck => isFromFile;

    public override float[][] Rows() => isFromFile ? base.Rows(0, Length) : rows;

    public override float[][] Rows(int start, int count) =>
        isFromFile ? base.Rows(start, count) : Array.ConvertAll(rows, row => row[start..(start + count)]);

    [MethodImpl(Vectors.Hot)]
    public override void ReadUnchecked(int start, Span<float> frames)
    {
        for (var channel = 0; channel < rows.Length; channel++)
        {
            var row = rows[channel].AsSpan(start, frames.Length / rows.Length);
            for (int t = 0, at = channel; t < row.Length; t++, at += rows.Length)
            {
                frames[at] = row[t];
            }
        }
    }
}
