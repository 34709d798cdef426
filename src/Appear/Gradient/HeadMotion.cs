namespace Appear.Gradient;

/// <summary>
/// When the head moves, so do the leads in the gradients, and the artifact's size changes within an epoch. What is
/// left after subtraction then resembles the artifact itself. No brain signal can do that.
/// </summary>
internal static class HeadMotion
{
    /// <summary>The likeness is read above this, where the artifact dwarfs the EEG.</summary>
    private const double LowHertz = 45;

    private const double WindowSeconds = 0.4;

    /// <summary>
    /// The median over channels of r² / (1 − r²), where r correlates the rest with the mean in a window.
    /// </summary>
    /// <param name="channels">With the rest in their rows.</param>
    public static Trace? Of(VolumeHarmonics[] channels, float[][] means, VolumeEpochs epochs)
    {
        const double MostCorrelation = 0.999;
        var lowest = (int)(LowHertz * epochs.Period);
        if (channels[0].Count < 1.5 * lowest)
        {
            return null;
        }

        var windows = Math.Max(2, Numbers.Round(epochs.Period / WindowSeconds));
        double[] Likeness(int channel)
        {
            var mean = channels[channel].Wave(means[channel], lowest);
            var length = mean.Length / windows;
            var likeness = new double[epochs.Count * windows];
            foreach (var epoch in epochs.Whole)
            {
                var rest = channels[channel].Wave(channels[channel].Rows[epoch], lowest);
                for (var w = 0; w < windows; w++)
                {
                    var squared = Math.Min(
                        MostCorrelation,
                        Math.Pow(Vectors.Cosine(rest.AsSpan(w * length, length), mean.AsSpan(w * length, length)), 2)
                    );
                    likeness[(epoch * windows) + w] = squared / (1 - squared);
                }
            }

            return likeness;
        }

        var byChannel = Work.Map(channels.Length, Likeness);
        var medians = Vectors.Table(byChannel[0].Length, w => Stats.Median(byChannel.Select(likeness => likeness[w])));

        // Onsets may be uneven, so each moment looks up its own epoch.
        var rate = windows / epochs.Period;
        double At(int index)
        {
            var time = epochs.Onsets[0] + ((index + 0.5) / rate);
            var epoch = Stats.Nearest(epochs.Onsets, time - (epochs.Period / 2));
            return medians[(epoch * windows) + Math.Clamp((int)((time - epochs.Onsets[epoch]) * rate), 0, windows - 1)];
        }

        return new(
            Vectors.Table((int)((epochs.End - epochs.Onsets[0]) * rate), At).ToSingles(),
            rate,
            epochs.Onsets[0] + (0.5 / rate)
        );
    }
}
