namespace Appear.Steps;

/// <summary>
/// What keeps time with the heart or the scanner is known to be artifact. The rest of what a stage removes is artifact
/// only by the stage's own judgement, so the more there is of it, the more brain signal may have gone too.
/// </summary>
internal static class RemovedPart
{
    /// <summary>Measures of a removal are taken on this much of the middle of the run.</summary>
    private const double ExcerptSeconds = 120;

    /// <summary>The BCG starts up to this long before a pulse peak.</summary>
    private const double LeadSeconds = 0.25;

    public static EegRecording Excerpt(EegRecording recording, double seconds = ExcerptSeconds)
    {
        var length = Math.Min(recording.SampleCount, recording.SamplesIn(seconds));
        var from = (recording.SampleCount - length) / 2;
        return recording.Part(from, from + length);
    }

    /// <summary>Medians over seconds, since a movement or a blink is rightly removed however large it is.</summary>
    public static double? UnlockedShare(EegRecording input, EegRecording output)
    {
        const double LowHertz = 1;
        const double HighHertz = 20;
        var before = Excerpt(input);
        var after = Excerpt(output);
        var channels = after.GoodEegChannels;
        var second = after.SamplesIn(1);
        if (channels.Length == 0 || after.SampleCount < second)
        {
            return null;
        }

        var left = after.Samples.Rows().At(channels);
        var removed = Vectors.Copy(before.Samples.Rows().At(channels));
        double[][] rhythms =
        [
            after.PositionsOf(after.Heartbeats?.Times ?? []),
            after.PositionsOf(after.Scan?.Onsets ?? []),
        ];
        void Unlock(int row)
        {
            Vectors.AddScaled(removed[row], left[row], -1);
            foreach (var events in rhythms)
            {
                SubtractMean(removed[row], events, after.SamplesIn(LeadSeconds));
            }
        }

        Work.For(removed.Length, Unlock);
        var band = new ZeroPhaseFilter(after.SampleRate).Pass(LowHertz, HighHertz, 2);
        double Usual(float[][] rows) =>
            Stats.Median(Vectors.Power(band.Apply(rows)).Chunk(second).Select(chunk => Stats.Mean(chunk)));
        return Stats.Ratio(Usual(removed), Usual(left));
    }

    /// <summary>Subtracts, from each event to the next, the mean of what follows the events.</summary>
    private static void SubtractMean(float[] signal, double[] events, int lead)
    {
        double[] starts =
        [
            .. events.Select(position => position - lead).Where(start => start >= 0 && start < signal.Length),
        ];
        if (starts.Length < 2)
        {
            return;
        }

        var intervals = Stats.Steps(starts);
        var mean = new float[Math.Max(1, (int)Stats.Median(intervals))];
        Epochs.TakeAll(mean, signal, starts, 1.0 / starts.Length);
        foreach (var (start, interval) in starts.Zip(intervals))
        {
            Epochs.Put(signal, mean.AsSpan(0, Math.Min(mean.Length, (int)interval)), start, -1);
        }
    }
}
