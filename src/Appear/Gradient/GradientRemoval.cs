using Appear.Gradient.Timing;

namespace Appear.Gradient;

/// <summary>Subtracts the gradient artifact, crops to the scan, resamples and filters.</summary>
internal sealed record GradientRemoval() : ScanStage(Name), IPreservingStage
{
    public const string Name = "Remove-GradientArtifact";

    private const double DefaultRateHertz = 250;

    /// <summary>
    /// Filtering smears the moments at which the artifact starts and stops over this long on each side.
    /// </summary>
    private const double EdgeSeconds = 0.04;

    /// <summary>Data kept on each side of the scan for the filters to settle.</summary>
    private const double MarginSeconds = 0.25;

    /// <summary>The band-pass falls off between its upper edge and this many times that edge.</summary>
    private const double StopBandRatio = 1.25;

    public Method Method { get; init; } = Method.Adaptive;

    public double? SampleRate { get; init; }

    public double[] Band { get; init; } = [1, 70];

    public bool NoCrop { get; init; }

    public bool NoFilter { get; init; }

    public int TemplateEpochs { get; init; } = 30;

    public double? MainsFrequency { get; init; }

    /// <summary>Replaces the lines that would be found.</summary>
    public double[]? NotchFrequency { get; init; }

    public string[]? PreserveMarker { get; init; }

    /// <summary>What the stage and the verdict say of rhythms that were left in.</summary>
    public static string SteadyWarning(double[] hertz) =>
        $"A steady rhythm at {OptionValues.Display(hertz)} Hz keeps time with the volumes, "
        + "but lacks the gradient artifact's maps. It is kept as a response to flicker, "
        + "though a part may be lost with the template. If the study has none, add it to -NotchFrequency.";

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
        var isTimingGiven =
            Trigger is not null
            || RepetitionTime is not null
            || SlicesPerVolume is not null
            || MultibandFactor is not null;
        if (input.Scan is not null && !isTimingGiven)
        {
            return [input];
        }

        var finder = new ScanFinder
        {
            Trigger = Trigger,
            RepetitionTime = RepetitionTime,
            SlicesPerVolume = SlicesPerVolume,
            MultibandFactor = MultibandFactor,
            AllowsUnknownTr = true,
        };
        return finder.RunAll(input, log, isImplicit: true);
    }

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var rate = SampleRate ?? Math.Min(DefaultRateHertz, input.SampleRate);
        Require.That(
            rate <= input.SampleRate,
            Invariant($"-SampleRate {rate} is above the recording's {input.SampleRate} Hz."),
            "Give a rate no higher than the recording's."
        );
        log.Infer(nameof(SampleRate), rate);
        var quiet = new StepLog();
        ScanFinder.Report(input.Scan!, quiet);
        foreach (var pair in quiet.Resolved)
        {
            log.Resolved[pair.Key] = pair.Value;
        }

        var epochs = Method == Method.Adaptive ? AdaptiveGradient.EpochsOf(input) : VolumeEpochs.Of(input);
        var decimator = new Decimator(input.SampleRate, rate / 2);
        var locked = new LockedResponses(input, Method);
        var (result, clipping, findings) = Subtracted(input, epochs, locked, decimator, rate, log);
        var scanFrom = Math.Max(0, result.IndexOf(input.Scan!.Start));
        var scanTo = Math.Min(result.SampleCount, result.IndexOf(epochs.End));
        var eeg = result.Samples.Rows().At(result.EegChannels);
        var spectra = Snapshot.SpectraOf(eeg, rate, [(scanFrom, scanTo)]);
        var measures = new GradientMeasures(input, decimator, rate);
        var silent = measures.ScannerOffSpectra(epochs);
        var summary = new GradientSummary(
            GradientMeasures.Residue(result),
            spectra is null ? null : Spectrum.Mean(spectra),
            GradientMeasures.ExcessDecibels(GradientMeasures.QuietSpectra(eeg, rate, scanFrom, scanTo), silent)
        )
        {
            HeadMotion = findings.HeadMotion,
            SteadyHertz = findings.SteadyHertz,
            FittedResponses = locked.Fitted,
            ChanceRatio = locked.ChanceRatio,
            LockedMarkers = locked.Report(log),
        };
        if (summary.SteadyHertz.Length > 0)
        {
            log.Infer(nameof(summary.SteadyHertz), summary.SteadyHertz);
            log.Warn(SteadyWarning(summary.SteadyHertz));
        }

        var before = measures.RawSnapshot(result);
        result = clipping.Mark(result with { GradientSummary = summary }, epochs, log).Trimmed().With(before);
        var drop = GradientMeasures.DropDecibels(result);
        if (drop < GradientMeasures.LeastDropDecibels)
        {
            log.Warn(
                Invariant($"Subtraction lowered the artifact's band by only {drop:0.#} dB. ")
                    + "Either the timing is wrong, or the artifact had been removed already."
            );
        }

        if (!NoFilter)
        {
            var highest = Math.Min(Resampler.PassShare * rate, StopBandRatio * Band[1]);
            var scannerOff = silent is null ? null : Spectrum.Mean(silent);
            var notches = NotchFrequency
                ?? Lines.ToNotch(Method, input.Scan, MainsFrequency, highest, spectra, scannerOff, log);
            log.Infer(nameof(NotchFrequency), notches);
            result = Filtering.Apply(result, Band, notches, inPlace: true);
        }

        return result.WithSnapshot(Snapshot.Gradient);
    }

    /// <summary>Replaces the samples around a moment by a straight line.</summary>
    private static void Bridge(float[] row, int centre, int reach)
    {
        var from = Math.Max(0, centre - reach);
        var to = Math.Min(row.Length, centre + reach + 1);
        if (to > from && to - from < row.Length)
        {
            var left = row[from > 0 ? from - 1 : to];
            var right = row[to < row.Length ? to : from - 1];
            for (var t = from; t < to; t++)
            {
                row[t] = float.Lerp(left, right, (t - from + 1f) / (to - from + 1));
            }
        }
    }

    /// <summary>Output samples lie on a grid that starts at time zero, so cropping never moves them.</summary>
    private (double First, int Count) OutputSamples(EegRecording raw, VolumeEpochs epochs, double rate)
    {
        const double SlackSamples = 1e-3;
        var first = Math.Max(0, Math.Ceiling((raw.Start * rate) - SlackSamples));
        var end = Math.Floor(((raw.End - (1 / raw.SampleRate)) * rate) + SlackSamples) + 1;
        if (!NoCrop)
        {
            first = Math.Max(first, Math.Floor((raw.Scan!.Start * rate) + SlackSamples));
            end = Math.Min(end, Math.Ceiling((epochs.End * rate) - SlackSamples));
        }

        return (first, (int)(end - first));
    }

    private (EegRecording Result, ClippingFinder Clipping, GradientFindings Findings) Subtracted(
        EegRecording raw,
        VolumeEpochs epochs,
        LockedResponses locked,
        Decimator decimator,
        double rate,
        StepLog log
    )
    {
        var (firstOutput, count) = OutputSamples(raw, epochs, rate);
        var start = firstOutput / rate;

        // Decimation starts a whole number of its steps before the first output sample.
        var onGrid = raw.IndexOf(start);
        var wanted = NoCrop ? 0 : Math.Max(0, raw.IndexOf(epochs.Start - MarginSeconds));
        var stepsBefore = Math.Max(0, onGrid - wanted) / decimator.Factor;
        var first = onGrid - (stepsBefore * decimator.Factor);
        var end = NoCrop ? raw.SampleCount : Math.Min(raw.SampleCount, raw.IndexOf(epochs.End + MarginSeconds));
        var electrodes = Vectors.Indices(raw.Channels.Count, channel => raw.Channels[channel].IsElectrode);

        var clipping = new ClippingFinder(raw);
        var findings = new GradientFindings(null, []);
        float[][] rows;
        if (Method == Method.Published)
        {
            Preservation.WarnIfIgnored(raw, "-Method Published", log);
            clipping.ObserveAll();
            rows = new PublishedGradient(raw, epochs, TemplateEpochs).Subtract(decimator, first, end);
        }
        else
        {
            rows = decimator.Run(raw.Samples, first, end, clipping.Observe);
            if (electrodes.Length > 0)
            {
                var origin = raw.TimeOf(first);
                var settings = new AdaptiveSettings(rate / 2, TemplateEpochs, locked.ChanceRatio);
                GradientFindings Subtract() =>
                    AdaptiveGradient.Subtract(rows.At(electrodes), origin, decimator.SampleRate, raw, settings, log);
                findings = locked.SetAside(rows.At(electrodes), origin, decimator.SampleRate, Subtract);
            }
        }

        var resampler = new Resampler(decimator.SampleRate, rate);
        var offset = (start - raw.TimeOf(first)) * decimator.SampleRate;
        Work.For(rows.Length, channel => rows[channel] = resampler.Apply(rows[channel], offset, count));
        var result = raw with { Samples = new MemorySamples(rows), SampleRate = rate, Start = start };
        foreach (var row in rows.At(Method == Method.Adaptive ? electrodes : []))
        {
            Bridge(row, result.IndexOf(epochs.Start), result.SamplesIn(EdgeSeconds));
            Bridge(row, result.IndexOf(epochs.End), result.SamplesIn(EdgeSeconds));
        }

        return (result, clipping, findings);
    }
}
