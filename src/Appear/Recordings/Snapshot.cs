namespace Appear.Recordings;

/// <summary>A small summary of the data at one point of the cleaning, for reports and quality measures.</summary>
/// <param name="Spectra">One for each EEG channel, by name.</param>
/// <param name="BeatLocked">The RMS over channels of the beat-locked average, in microvolts.</param>
internal sealed record Snapshot(string Stage, IReadOnlyDictionary<string, Spectrum> Spectra, Trace? BeatLocked)
{
    public const string Raw = "Raw";
    public const string Gradient = "Gradient removed";
    public const string BeforeBcg = "Before BCG removal";
    public const string Bcg = "BCG removed";
    public const string BeforeRemoval = "Before component removal";
    public const string Clean = "Components removed";
    public const double WindowSeconds = 4.096;
    public const double ExcerptSeconds = 10;
    private const double BeforeBeatSeconds = 0.3;
    private const double AfterBeatSeconds = 0.7;
    public const int MostWindows = 48;

    /// <summary>The beat-locked average of each good EEG channel, by name; empty without heartbeats.</summary>
    public IReadOnlyDictionary<string, float[]> MeanBeats { get; init; } = new Dictionary<string, float[]>();

    /// <summary>
    /// What the stage before removed that kept time with neither heart nor scanner, over the power it left.
    /// </summary>
    public double? UnlockedShare { get; init; }

    /// <summary>
    /// The least share of a planted test event that the stage before kept, and the electrode over it.
    /// </summary>
    public KeptShare? TestEventsKept { get; init; }

    public Spectrum Spectrum => Spectrum.Mean([.. Spectra.Values]);

    public static Snapshot? Of(string stage, EegRecording recording)
    {
        var rows = recording.Samples.Rows();
        var eeg = recording.EegChannels;
        if (eeg.Length == 0)
        {
            return null;
        }

        var spectra = SpectraOf(rows.At(eeg), recording.SampleRate, recording.GoodStretches());
        spectra ??= SpectraOf(rows.At(eeg), recording.SampleRate, [(0, recording.SampleCount)]);
        if (spectra is null)
        {
            return null;
        }

        var byName = eeg.Zip(spectra).ToDictionary(pair => recording.Channels[pair.First].Name, pair => pair.Second);
        var meanBeats = MeanBeatsOf(recording);
        return new(stage, byName, RmsOf([.. meanBeats.Values], recording)) { MeanBeats = meanBeats };
    }

    /// <summary>Null when no stretch is as long as a window.</summary>
    public static Spectrum[]? SpectraOf(float[][] rows, double sampleRate, IEnumerable<(int From, int To)> stretches)
    {
        var length = Numbers.Round(WindowSeconds * sampleRate);
        var welch = new Welch(Welch.Hann(length), sampleRate, Fft.SizeFor(length));
        var starts = welch.Starts(stretches, most: MostWindows);
        return starts.Length == 0 || rows.Length == 0
            ? null
            : Work.Map(rows.Length, row => welch.Of(rows[row], starts));
    }

    /// <summary>Every excerpt of a run shows the same seconds, in the middle of its scan.</summary>
    public static (double From, double To) UsualWindow(EegRecording recording)
    {
        var from = Math.Max(recording.Start, recording.Scan?.Start ?? 0);
        var to = Math.Min(recording.End, recording.Scan?.End ?? recording.End);
        var middle = to > from ? Math.Round((from + to) / 2) : (recording.Start + recording.End) / 2;
        return (
            Math.Max(recording.Start, middle - (ExcerptSeconds / 2)),
            Math.Min(recording.End, middle + (ExcerptSeconds / 2))
        );
    }

    public static Trace ExcerptOf(EegRecording recording, float[] row)
    {
        var (from, to) = UsualWindow(recording);
        return new Trace(row, recording.SampleRate, recording.Start).Between(from, to);
    }

    public static OrderedDictionary<string, float[]> MeanBeatsOf(EegRecording recording)
    {
        var before = recording.SamplesIn(BeforeBeatSeconds);
        var length = before + recording.SamplesIn(AfterBeatSeconds);
        var good = recording.GoodStretches();
        bool IsGood(int start) => good.Exists(stretch => start >= stretch.From && start + length <= stretch.To);
        var beats = recording.Heartbeats?.Times ?? [];
        int[] starts = [.. beats.Select(time => recording.IndexOf(time) - before).Where(IsGood)];
        var channels = starts.Length == 0 ? [] : recording.GoodEegChannels;
        var rows = recording.Samples.Rows();
        KeyValuePair<string, float[]> CentredMean(int i)
        {
            var mean = Epochs.Mean(rows[channels[i]], starts, length);
            Vectors.Scale(mean, 1, -Stats.Mean(mean));
            return new(recording.Channels[channels[i]].Name, mean);
        }

        return new(Work.Map(channels.Length, CentredMean));
    }

    private static Trace? RmsOf(float[][] meanBeats, EegRecording recording)
    {
        if (meanBeats.Length == 0)
        {
            return null;
        }

        float[] rms = [.. Vectors.Power(meanBeats).Select(power => MathF.Sqrt(power / meanBeats.Length))];
        return new(rms, recording.SampleRate, -recording.SamplesIn(BeforeBeatSeconds) / recording.SampleRate);
    }
}
