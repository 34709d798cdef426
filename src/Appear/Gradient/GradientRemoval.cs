using Appear.Gradient.Timing;

namespace Appear.Gradient;

/// <summary>Subtracts the gradient artifact, crops to the scan, resamples and filters.</summary>
internal sealed record GradientRemoval() : ScanStage(Name)
{
    public const string Name = "Remove-GradientArtifact";

    /// <summary>Subtraction that takes off less than this, above the EEG's own bands, has missed the artifact.</summary>
    public const double LeastDropDecibels = 10;

    /// <summary>Above most of the EEG and the BCG, and below the resampler's edge.</summary>
    private static readonly (double Low, double High) ArtifactBand = (15, 100);

    private const double DefaultRateHertz = 250;

    /// <summary>Filtering smears the moments at which the artifact starts and stops over this long on each side.</summary>
    private const double EdgeSeconds = 0.04;

    /// <summary>Data kept on each side of the scan for the filters to settle, and how long the scanner rings after it.</summary>
    private const double MarginSeconds = 0.25;

    private const double LongestSilenceKeptSeconds = 30;

    public Method Method { get; init; } = Method.Adaptive;

    public double? SampleRate { get; init; }

    public double[] Band { get; init; } = [1, 70];

    public bool NoCrop { get; init; }

    public bool NoFilter { get; init; }

    public int TemplateEpochs { get; init; } = 30;

    public double? MainsFrequency { get; init; }

    /// <summary>Replaces the lines that would be found.</summary>
    public double[]? NotchFrequency { get; init; }

    public override void Validate()
    {
        base.Validate();
        Require.Between(nameof(SampleRate), SampleRate, 50, Require.MaximumSampleRateHertz);
        Require.Between(nameof(TemplateEpochs), TemplateEpochs, 2, 1000);
        Require.Between(nameof(MainsFrequency), MainsFrequency, 10, 400);
        Filtering.Validate(Band, NotchFrequency);
    }

    protected override IEnumerable<EegRecording> Prepare(EegRecording input, StepLog log)
    {
        InputFile.HashInBackground(input.Inputs);
        return input.Scan is not null && (Trigger ?? (object?)RepetitionTime ?? SlicesPerVolume ?? MultibandFactor) is null
            ? [input]
            : new ScanFinder { Trigger = Trigger, RepetitionTime = RepetitionTime, SlicesPerVolume = SlicesPerVolume, MultibandFactor = MultibandFactor, AllowsUnknownTr = true }
                .RunAll(input, log, isImplicit: true);
    }

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var rate = SampleRate ?? Math.Min(DefaultRateHertz, input.SampleRate);
        Require.That(rate <= input.SampleRate, Invariant($"-SampleRate {rate} is above the recording's {input.SampleRate} Hz."), "Give a rate no higher than the recording's.");
        log.Infer(nameof(SampleRate), rate);
        var quiet = new StepLog();
        ScanFinder.Report(input.Scan!, quiet);
        quiet.Resolved.ToList().ForEach(pair => log.Resolved[pair.Key] = pair.Value);

        var epochs = Method == Method.Adaptive ? AdaptiveGradient.EpochsOf(input) : VolumeEpochs.Of(input);
        var decimator = new Decimator(input.SampleRate, rate / 2);
        var (result, clipping) = Subtracted(input, epochs, decimator, rate, log);
        var rows = result.Samples.Rows();
        int[] scanned = [Math.Max(0, result.IndexOf(input.Scan!.Start)), Math.Min(result.SampleCount, result.IndexOf(epochs.End))];
        var spectra = Snapshot.SpectraOf(rows.At(result.EegChannels), rate, [(scanned[0], scanned[1])]);
        var silent = ScannerOffSpectra(input, epochs, decimator, rate);
        var summary = new GradientSummary(Residue(result, rows), spectra is null ? null : Spectrum.Mean(spectra), ExcessDecibels(spectra, silent));
        var before = RawSnapshot(input, decimator, rate, result);
        result = clipping.Mark(result with { GradientSummary = summary }, epochs, log).Trimmed().With(before);
        if (DropDecibels(result) is < LeastDropDecibels and var drop)
        {
            log.Warn(Invariant($"Subtraction lowered the artifact's band by only {drop:0.#} dB. Either the timing is wrong, or the artifact had been removed already."));
        }

        if (!NoFilter)
        {
            var highest = Math.Min(Resampler.PassShare * rate, 1.25 * Band[1]);
            var notches = NotchFrequency ?? Lines.ToNotch(Method, input.Scan, MainsFrequency, highest, spectra, silent is null ? null : Spectrum.Mean(silent), log);
            log.Infer(nameof(NotchFrequency), notches);
            result = Filtering.Apply(result, Band, notches, inPlace: true);
        }

        return result.WithSnapshot(Snapshot.Gradient);
    }

    /// <summary>How much power the subtraction took off in the artifact's band; null for a run too short to tell.</summary>
    internal static double? DropDecibels(EegRecording recording) =>
        (recording.SnapshotAt(Snapshot.Raw)?.Spectrum, recording.GradientSummary?.Subtracted) is ({ } before, { } after)
            ? Stats.Decibels(Stats.Ratio(before.Power(ArtifactBand), after.Power(ArtifactBand)))
            : null;

    private static void Bridge(float[] row, int centre, int reach)
    {
        int from = Math.Max(0, centre - reach), to = Math.Min(row.Length, centre + reach + 1);
        if (to > from && to - from < row.Length)
        {
            float left = row[from > 0 ? from - 1 : to], right = row[to < row.Length ? to : from - 1];
            for (var t = from; t < to; t++)
            {
                row[t] = float.Lerp(left, right, (t - from + 1f) / (to - from + 1));
            }
        }
    }

    private static double[] Residue(EegRecording result, float[][] rows)
    {
        int[] eeg = result.EegChannels.Length > 0 ? result.EegChannels : [0];
        var scan = result.Scan!;
        var energies = Work.Map(eeg.Length, channel => Vectors.Table(scan.Onsets.Count, volume =>
        {
            int from = Math.Clamp(result.IndexOf(scan.Onsets[volume]), 0, result.SampleCount - 1), to = Math.Clamp(result.IndexOf(scan.Onsets[volume] + scan.Period), from + 1, result.SampleCount);
            return Vectors.Energy(Vectors.Difference(rows[eeg[channel]].AsSpan(from..to))) / (to - from);
        }));
        return Vectors.Table(scan.Onsets.Count, volume => Math.Sqrt(energies.Average(channel => channel[volume])));
    }

    /// <summary>Some seconds of the raw EEG channels at the output's rate.</summary>
    private static float[][] Glimpse(EegRecording raw, double from, double to, Decimator decimator, double rate) =>
        new Resampler(decimator.SampleRate, rate).Apply(decimator.Run(raw.Samples, raw.IndexOf(from), Math.Min(raw.SampleCount, raw.IndexOf(to))).At(raw.EegChannels));

    /// <summary>Medians over frequencies and channels, because a short silent stretch may hold a burst of muscle or a mains line.</summary>
    private static double? ExcessDecibels(Spectrum[]? scanning, Spectrum[]? silent)
    {
        static double Level(Spectrum spectrum) => Stats.Decibels(Stats.Median(spectrum.In(ArtifactBand.Low, ArtifactBand.High)));
        return scanning is null || silent is null ? null : Stats.Median(scanning.Zip(silent, (on, off) => Level(on) - Level(off)));
    }

    private static Spectrum[]? ScannerOffSpectra(EegRecording raw, VolumeEpochs epochs, Decimator decimator, double rate)
    {
        (double From, double To)[] sides =
        [
            (Math.Max(raw.Start, epochs.Start - LongestSilenceKeptSeconds), epochs.Start - MarginSeconds),
            (epochs.End + MarginSeconds, Math.Min(raw.End, epochs.End + LongestSilenceKeptSeconds)),
        ];
        var (from, to) = sides.MaxBy(side => side.To - side.From);
        return to - from > Snapshot.WindowSeconds && Glimpse(raw, from, to, decimator, rate) is [var first, ..] rows ? Snapshot.SpectraOf(rows, rate, [(0, first.Length)]) : null;
    }

    private static Snapshot? RawSnapshot(EegRecording raw, Decimator decimator, double rate, EegRecording result)
    {
        var middle = Math.Round((Math.Max(result.Start, raw.Scan!.Start) + Math.Min(result.End, raw.Scan.End)) / 2);
        double from = Math.Max(Math.Max(raw.Start, raw.Scan.Start), middle - Snapshot.ExcerptSeconds), to = Math.Min(raw.Scan.End, middle + Snapshot.ExcerptSeconds);
        return raw.EegChannels.Length == 0 ? null : Snapshot.Of(Snapshot.Raw, new(raw.Name, raw.Path, raw.Channels.At(raw.EegChannels), rate, new MemorySamples(Glimpse(raw, from, to, decimator, rate))) { Start = from });
    }

    /// <summary>Output samples lie on a grid that starts at time zero, so cropping never moves them.</summary>
    private (EegRecording Result, ClippingFinder Clipping) Subtracted(EegRecording raw, VolumeEpochs epochs, Decimator decimator, double rate, StepLog log)
    {
        const double Slack = 1e-3;
        var firstOutput = Math.Max(Math.Ceiling((raw.Start * rate) - Slack), NoCrop ? 0 : Math.Floor((raw.Scan!.Start * rate) + Slack));
        var count = (int)(Math.Min(Math.Floor(((raw.End - (1 / raw.SampleRate)) * rate) + Slack) + 1, NoCrop ? int.MaxValue : Math.Ceiling((epochs.End * rate) - Slack)) - firstOutput);
        int onGrid = raw.IndexOf(firstOutput / rate), wanted = NoCrop ? 0 : Math.Max(0, raw.IndexOf(epochs.Start - MarginSeconds));
        var first = onGrid - ((onGrid - Math.Min(onGrid, wanted)) / decimator.Factor * decimator.Factor);
        var end = NoCrop ? raw.SampleCount : Math.Min(raw.SampleCount, raw.IndexOf(epochs.End + MarginSeconds));
        var electrodes = Vectors.Indices(raw.Channels.Count, channel => raw.Channels[channel].IsElectrode);

        var clipping = new ClippingFinder(raw);
        float[][] rows;
        if (Method == Method.Published)
        {
            clipping.ObserveAll();
            rows = new PublishedGradient(raw, epochs, TemplateEpochs).Subtract(decimator, first, end);
        }
        else
        {
            rows = decimator.Run(raw.Samples, first, end, clipping.Observe);
            if (electrodes.Length > 0)
            {
                AdaptiveGradient.Subtract(rows.At(electrodes), raw.TimeOf(first), decimator.SampleRate, epochs, rate / 2, raw.Scan!.Jitter, TemplateEpochs, log);
            }
        }

        var resampler = new Resampler(decimator.SampleRate, rate);
        Work.For(rows.Length, channel => rows[channel] = resampler.Apply(rows[channel], ((firstOutput / rate) - raw.TimeOf(first)) * decimator.SampleRate, count));
        var result = raw with { Samples = new MemorySamples(rows), SampleRate = rate, Start = firstOutput / rate };
        foreach (var row in rows.At(Method == Method.Adaptive ? electrodes : []))
        {
            Bridge(row, result.IndexOf(epochs.Start), result.SamplesIn(EdgeSeconds));
            Bridge(row, result.IndexOf(epochs.End), result.SamplesIn(EdgeSeconds));
        }

        return (result, clipping);
    }
}
