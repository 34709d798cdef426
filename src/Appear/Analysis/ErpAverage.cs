namespace Appear.Analysis;

/// <summary>Epochs and averages as in section 2.3.1 of the APPEAR paper.</summary>
internal sealed record ErpAverage : ChannelMeasure
{
    /// <summary>Forwards and backwards this gives the paper's 48 dB an octave.</summary>
    private const int FilterOrder = 4;

    /// <summary>A trial goes for a step between two samples, for a swing within the window, or for lying flat through it.</summary>
    private const double StepMicrovolts = 50, SwingMicrovolts = 200, FlatMicrovolts = 0.5, RejectionWindowSeconds = 0.2;

    private static readonly string[][] Mastoids = [["TP9", "TP10"], ["M1", "M2"], ["A1", "A2"]];

    public string[] Marker { get; init; } = [];

    public double[] Window { get; init; } = [-0.2, 0.8];

    public double[]? Baseline { get; init; }

    /// <summary>Zero for none.</summary>
    public double LowPass { get; init; } = 30;

    public bool MastoidReference { get; init; }

    public bool NoRejection { get; init; }

    public override void Validate()
    {
        Require.Pair(nameof(Window), Window, -60);
        Require.Pair(nameof(Baseline), Baseline, Window[0]);
        Require.That(Baseline is not null || Window[0] < 0, "-Window leaves no time before the marker for a baseline.", "Start it before zero, or give -Baseline.");
        Require.Between(nameof(LowPass), LowPass, 0, Require.MaximumSampleRateHertz);
    }

    public Erp Of(EegRecording recording, StepLog? log = null)
    {
        var (clean, channels) = Prepare(recording, log);
        foreach (var name in Marker.Where(name => !clean.Markers.Any(marker => marker.Is(name))))
        {
            throw new AppearException(ErrorId.MarkerNotFound, $"There is no marker named '{name}'.", Spelling.Suggest(name, clean.Markers.Select(marker => marker.Label).Distinct().Take(30)));
        }

        var rows = Signals(clean, channels);
        int first = Numbers.Round(Window[0] * clean.SampleRate), length = Numbers.Round(Window[1] * clean.SampleRate) - first + 1;
        int[] starts = [.. clean.Markers.Where(marker => Marker.Any(marker.Is)).Select(marker => clean.IndexOf(marker.Time) + first).Distinct()];
        var good = NoRejection ? [(0, clean.SampleCount)] : clean.GoodStretches();

        // A reference channel is flat by design.
        float[][] judged = NoRejection ? [] : [.. rows.Where(row => Vectors.LargestMagnitude(row) > FlatMicrovolts)];
        var isKept = Work.Map(starts.Length, i => good.Exists(stretch => starts[i] >= stretch.From && starts[i] + length <= stretch.To)
            && judged.All(row => IsSound(row.AsSpan(starts[i], length), clean.SamplesIn(RejectionWindowSeconds))));
        int[] kept = [.. starts.Where((_, i) => isKept[i])];
        if (kept.Length == 0)
        {
            throw new AppearException(ErrorId.NotEnoughData, Invariant($"All {starts.Length} trials were rejected or run past the data."), "Clean the recording first, leave out a bad channel with -Channel, or add -NoRejection.");
        }

        var baseline = Baseline ?? [Window[0], 0];
        var waves = Array.ConvertAll(rows, row =>
        {
            var wave = new Trace(Epochs.Mean(row, kept, length), clean.SampleRate, first / clean.SampleRate);
            Vectors.Scale(wave.Values, 1, -Stats.Mean(Erp.Within(wave, baseline).Values));
            return wave;
        });
        return new(clean.Name, string.Join(", ", Marker), clean.Channels.At(channels), waves) { Trials = kept.Length, Rejected = starts.Length - kept.Length, Baseline = baseline };
    }

    private static bool IsSound(ReadOnlySpan<float> epoch, int window)
    {
        window = Math.Min(window, epoch.Length);
        for (var start = 0; start + window <= epoch.Length; start++)
        {
            float low = epoch[start], high = low;
            foreach (var value in epoch.Slice(start, window))
            {
                (low, high) = (float.MinNative(low, value), float.MaxNative(high, value));
            }

            if (high - low > SwingMicrovolts || high - low < FlatMicrovolts)
            {
                return false;
            }
        }

        return Vectors.LargestMagnitude(Vectors.Difference(epoch)) <= StepMicrovolts;
    }

    private float[][] Signals(EegRecording clean, int[] channels)
    {
        var all = clean.Samples.Rows();
        var rows = Vectors.Copy(all.At(channels));
        var mastoids = !MastoidReference ? [] : Array.Find(Mastoids, pair => pair.All(name => clean.FindChannel(name) >= 0))
            ?? throw new AppearException(ErrorId.ChannelNotFound, "There is no pair of mastoid channels (TP9 and TP10, M1 and M2, or A1 and A2).", "Re-reference with Set-EegReference -Channel instead.");
        foreach (var mastoid in clean.ChannelIndices(mastoids))
        {
            Array.ForEach(rows, row => Vectors.AddScaled(row, all[mastoid], -0.5));
        }

        return LowPass > 0 ? new ZeroPhaseFilter(clean.SampleRate).Pass(0, LowPass, FilterOrder).Apply(rows, inPlace: true) : rows;
    }
}
