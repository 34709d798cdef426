using System.Runtime.CompilerServices;

namespace Appear.Signal;

internal static class Peaks
{
    /// <summary>Local maxima over a height, in time order. Of two closer than the distance, the higher stays.</summary>
    [MethodImpl(Vectors.Hot)]
    public static int[] Find(float[] signal, double height, int distance = 0)
    {
        var peaks = new List<int>();
        for (var t = 1; t < signal.Length - 1; t++)
        {
            if (signal[t] > height && signal[t] > signal[t - 1] && signal[t] >= signal[t + 1])
            {
                peaks.Add(t);
            }
        }

        if (distance <= 1)
        {
            return [.. peaks];
        }

        var blocked = new bool[signal.Length];
        var kept = new List<int>();
        foreach (var peak in peaks.OrderByDescending(peak => signal[peak]))
        {
            if (blocked[peak])
            {
                continue;
            }

            kept.Add(peak);
            var from = Math.Max(0, peak - distance + 1);
            var to = Math.Min(signal.Length, peak + distance);
            blocked.AsSpan(from..to).Fill(true);
        }

        kept.Sort();
        return [.. kept];
    }

    /// <summary>The index of the largest value in a range, which is first cut to the signal.</summary>
    [MethodImpl(Vectors.Hot)]
    public static int Highest(ReadOnlySpan<float> signal, int from = 0, int to = int.MaxValue)
    {
        var best = Math.Clamp(from, 0, signal.Length - 1);
        for (var t = best + 1; t < Math.Min(to, signal.Length); t++)
        {
            best = signal[t] > signal[best] ? t : best;
        }

        return best;
    }

    /// <summary>The vertex of the parabola through a peak and its two neighbours.</summary>
    public static double Refine(ReadOnlySpan<float> signal, int peak)
    {
        if (peak < 1 || peak > signal.Length - 2)
        {
            return peak;
        }

        double curve = signal[peak - 1] - (2 * signal[peak]) + signal[peak + 1];
        var rise = signal[peak - 1] - signal[peak + 1];
        return curve < 0 ? peak + Math.Clamp(0.5 * rise / curve, -0.5, 0.5) : peak;
    }
}
