namespace Appear.Recordings;

/// <summary>A small summary of the data at one point of the cleaning, for reports and quality measures.</summary>
/// <param name="Spectra">One for each EEG channel, by name.</param>
/// <param name="BeatLocked">The RMS over channels of the beat-locked average, in microvolts.</param>
internal sealed record Snapshot(string Stage, string ShownChannel, Trace Excerpt, IReadOnlyDictionary<string, Spectrum> Spectra, Trace? BeatLocked)
{
    public const string Raw = "Raw", Gradient = "Gradient removed", BeforeBcg = "Before BCG removal", Bcg = "BCG removed", BeforeRemoval = "Before component removal", Clean = "Components removed";
    public const double WindowSeconds = 4.096, ExcerptSeconds = 10;
    private const double BeforeBeatSeconds = 0.3, AfterBeatSeconds = 0.7;
    private const int MostWindows = 48;

    public Spectrum Spectrum => Spectrum.Mean([.. Spectra.Values]);

    public static Snapshot? Of(string stage, EegRecording recording)
    {
        var (rows, eeg) = (recording.Samples.Rows(), recording.EegChannels);
        if (eeg.Length == 0)
        {
            return null;
        }

        var shown = recording.FindChannel("O1") is >= 0 and var back ? back : eeg[0];
        var spectra = SpectraOf(rows.At(eeg), recording.SampleRate, recording.GoodStretches()) ?? SpectraOf(rows.At(eeg), recording.SampleRate, [(0, recording.SampleCount)]);
        return spectra is null ? null : new(
            stage,
            recording.Channels[shown].Name,
            ExcerptOf(recording, rows[shown]),
            eeg.Zip(spectra).ToDictionary(pair => recording.Channels[pair.First].Name, pair => pair.Second),
            BeatLockedAverage(recording, rows.At(recording.GoodEegChannels)));
    }

    /// <summary>Null when no stretch is as long as a window.</summary>
    public static Spectrum[]? SpectraOf(float[][] rows, double sampleRate, IEnumerable<(int From, int To)> stretches)
    {
        var length = Numbers.Round(WindowSeconds * sampleRate);
        var welch = new Welch(Welch.Hann(length), sampleRate, Fft.SizeFor(length));
        var starts = welch.Starts(stretches, most: MostWindows);
        return starts.Length == 0 || rows.Length == 0 ? null : Work.Map(rows.Length, row => welch.Of(rows[row], starts));
    }

    /// <summary>Every excerpt of a run shows the same seconds, in the middle of its scan.</summary>
    public static Trace ExcerptOf(EegRecording recording, Trace trace)
    {
        var middle = (Math.Max(recording.Start, recording.Scan?.Start ?? 0) + Math.Min(recording.End, recording.Scan?.End ?? recording.End)) / 2;
        return trace.Between(Math.Round(middle) - (ExcerptSeconds / 2), Math.Round(middle) + (ExcerptSeconds / 2));
    }

    public static Trace ExcerptOf(EegRecording recording, float[] row) => ExcerptOf(recording, new Trace(row, recording.SampleRate, recording.Start));

    private static Trace? BeatLockedAverage(EegRecording recording, float[][] rows)
    {
        int before = recording.SamplesIn(BeforeBeatSeconds), length = before + recording.SamplesIn(AfterBeatSeconds);
        var good = recording.GoodStretches();
        int[] starts = [.. (recording.Heartbeats?.Times ?? []).Select(time => recording.IndexOf(time) - before)
            .Where(start => good.Exists(stretch => start >= stretch.From && start + length <= stretch.To))];
        if (starts.Length == 0 || rows.Length == 0)
        {
            return null;
        }

        var power = Vectors.Power(Work.Map(rows.Length, row =>
        {
            var mean = Epochs.Mean(rows[row], starts, length);
            Vectors.Scale(mean, 1, -Stats.Mean(mean));
            return mean;
        }));
        return new([.. power.Select(value => MathF.Sqrt(value / rows.Length))], recording.SampleRate, -before / recording.SampleRate);
    }
}
