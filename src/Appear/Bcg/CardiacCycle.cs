using Appear.Heartbeats;

namespace Appear.Bcg;

/// <summary>
/// Where the BCG lies around the beats. It is read from the data, because an R wave comes well before the BCG
/// and a pulse peak about with it. Everything is in samples.
/// </summary>
internal sealed class CardiacCycle
{
    private const double SmoothingSeconds = 0.06;
    private const double LongestPeriodSeconds = 2;

    /// <param name="isRWaves">Whether the BCG can only follow the beats, which matters when the heart is fast.</param>
    public CardiacCycle(double[] beats, double sampleRate, float[][] eeg, bool isRWaves = false)
    {
        SampleRate = sampleRate;
        Period = Math.Min(Stats.Median(Stats.Steps(beats)), LongestPeriodSeconds * sampleRate);
        var earliest = isRWaves ? 0 : -(int)(BcgMatcher.EarliestShare * Math.Min(Period, sampleRate));
        float[] MeanBeat(int channel)
        {
            var mean = new float[Math.Max(2, (int)Period)];
            foreach (var beat in beats)
            {
                Epochs.Take(mean, eeg[channel], Math.Round(beat) + earliest);
            }

            Vectors.Scale(mean, 1, -Stats.Mean(mean));
            return mean;
        }

        var power = Vectors.Power(Work.Map(eeg.Length, MeanBeat));
        PeakLag = earliest + Peaks.Highest(Vectors.MovingMean(power, (int)(SmoothingSeconds * sampleRate)));
        Centres = [.. beats.Select(beat => beat + PeakLag)];
    }

    public double SampleRate { get; }

    public double Period { get; }

    /// <summary>From a beat to the peak of its BCG's power.</summary>
    public int PeakLag { get; }

    /// <summary>The peak of each beat's BCG.</summary>
    public double[] Centres { get; }

    /// <summary>The nearest beats to one. At the ends of the run the window stops moving.</summary>
    public static Range Window(int beat, int size, int count)
    {
        var from = Math.Clamp(beat - (size / 2), 0, Math.Max(0, count - size));
        return from..Math.Min(count, from + size);
    }
}
