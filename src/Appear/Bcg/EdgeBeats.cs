using Appear.Heartbeats;

namespace Appear.Bcg;

/// <summary>
/// A beat just before the run, or just after it, is not known, but its BCG reaches in. It is found where the mean beat
/// fits that part best.
/// </summary>
internal static class EdgeBeats
{
    private const double EdgeSeconds = 0.4;

    /// <summary>Changes the residual in place, and gives the centres of the beats that it took out.</summary>
    /// <param name="before">The samples of the mean beat that come before its centre.</param>
    public static List<double> Subtract(float[][] residual, float[][] mean, int before, double[] centres, double period)
    {
        // How far the squared error falls when the mean beat is subtracted there.
        double Gain(int centre)
        {
            var start = centre - before;
            var from = Math.Max(0, start);
            var length = Math.Min(residual[0].Length, start + mean[0].Length) - from;
            double OfChannel(float[] row, float[] beat)
            {
                var part = beat.AsSpan(from - start, length);
                return (2 * Vectors.Dot(part, row.AsSpan(from, length))) - Vectors.Energy(part);
            }

            return length > 0 ? residual.Zip(mean, OfChannel).Sum() : 0;
        }

        var nearest = (int)(BeatSeries.RefractoryShare * period);
        var gaps = Enumerable.Range(nearest, (int)(Heartbeats.BeatSeries.GapRatio * period) - nearest + 1);
        var found = new List<double>();
        foreach (var (known, direction) in new[] { (centres[0], -1), (centres[^1], 1) })
        {
            // The first beat of the run is often missed too, so there may be two.
            var last = (int)known;
            for (var count = 0; count < 2; count++)
            {
                last = gaps.Select(gap => last + (direction * gap)).ToArray().MaxBy(Gain);
                if (Gain(last) <= 0)
                {
                    break;
                }

                found.Add(last);
                foreach (var (row, beat) in residual.Zip(mean))
                {
                    Epochs.Put(row, beat, last - before, -1);
                }
            }
        }

        return found;
    }

    /// <summary>
    /// A beat that is cut off cannot be fitted as well as a whole one, and the filters bend it. So at the ends, whatever the
    /// BCG's maps hold beyond their usual power goes too. Changes the residual in place.
    /// </summary>
    /// <param name="free">For each sample 1, or 0 in a preserved event.</param>
    public static void SubtractRest(float[][] residual, float[][] mean, float[] free, double rate)
    {
        var length = (int)(EdgeSeconds * rate);
        var usual = Algebra.Products(Array.ConvertAll(residual, row => Stats.Thinned(row).ToSingles()));
        if (free.Length < 2 * length || Algebra.Contrast(Algebra.Products(mean), usual) is not { } contrast)
        {
            return;
        }

        // Each of these signals has a usual power of 1, and the BCG has more.
        var count = contrast.Ratios.Count(ratio => ratio > 1);
        foreach (var edge in new Range[] { ..length, ^length.. }.Where(_ => count > 0))
        {
            var signals = Algebra.Mix(contrast.Top(count).Filters, [.. residual.Select(row => row[edge])]);
            foreach (var signal in signals)
            {
                var power = Vectors.MovingMean(Vectors.Power(signal), (int)(AdaptiveBcg.FadeSeconds * rate));
                Epochs.Multiply(signal, Array.ConvertAll(power, value => 1 - (1 / Math.Max(1, value))));
                Epochs.Multiply(signal, free.AsSpan(edge));
            }

            foreach (var (row, artifact) in residual.Zip(Algebra.Mix(contrast.Top(count).Patterns, signals)))
            {
                Vectors.AddScaled(row.AsSpan(edge), artifact, -1);
            }
        }
    }
}
