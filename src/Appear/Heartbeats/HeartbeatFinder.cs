using Appear.Formats.Physio;

namespace Appear.Heartbeats;

/// <summary>Finds the heartbeats in a pulse log, the ECG or the EEG itself, and checks them against the BCG.</summary>
internal sealed record HeartbeatFinder() : Stage("Find-Heartbeat")
{
    /// <summary>Beats that agree less than this with those in the EEG are wrong.</summary>
    public const double LeastAgreement = 0.8;

    private const double SlowestRatePerMinute = 35;
    private const double FastestRatePerMinute = 140;
    private const double MostOddIntervalsShare = 0.1;
    private const double RateDisagreementShare = 0.05;

    /// <summary>A sensor of its own is preferred to the EEG when it agrees with it this well.</summary>
    private const double ConfirmedAgreement = 0.9;

    public Method Method { get; init; } = Method.Adaptive;

    public bool PulseOx { get; init; }

    public string? PulseOxPath { get; init; }

    public double? PulseOxRate { get; init; }

    public double? PulseOxStart { get; init; }

    public string? PulseOxChannel { get; init; }

    public bool Ecg { get; init; }

    public string? EcgChannel { get; init; }

    public bool FromEeg { get; init; }

    /// <summary>Beats from elsewhere, taken as they are.</summary>
    public double[]? Time { get; init; }

    private HeartbeatSource[] Asked =>
        [
            .. new (HeartbeatSource Source, bool IsAsked)[]
            {
                (
                    HeartbeatSource.PulseOx,
                    PulseOx || (PulseOxPath ?? PulseOxChannel ?? (object?)PulseOxRate ?? PulseOxStart) is not null
                ),
                (HeartbeatSource.Ecg, Ecg || EcgChannel is not null),
                (HeartbeatSource.Eeg, FromEeg),
                (HeartbeatSource.Given, Time is not null),
            }
                .Where(item => item.IsAsked)
                .Select(item => item.Source),
        ];

    public override void Validate()
    {
        Require.That(
            Asked.Length <= 1,
            $"Heartbeats are asked from {string.Join(" and ", Asked)}.",
            "Choose one source, or none to take the best."
        );
        Require.Between(nameof(PulseOxRate), PulseOxRate, 10, Require.MaximumSampleRateHertz);
    }

    /// <summary>What is unlike a living heart in a series of beats, if anything is.</summary>
    internal static string? Implausibility(IReadOnlyList<double> times)
    {
        var rate = HeartbeatTrain.RateOf(times);
        if (rate is < SlowestRatePerMinute or > FastestRatePerMinute)
        {
            return Invariant($"A mean heart rate of {rate:0} a minute is implausible.");
        }

        var odd =
            Stats
                .Steps(times)
                .Zip(BeatSeries.LocalPeriods(times))
                .Count(pair => pair.First / pair.Second is < 1 / BeatSeries.GapRatio or > BeatSeries.GapRatio)
            / (times.Count - 1.0);
        return odd > MostOddIntervalsShare
            ? Invariant($"The rhythm is implausible: {100 * odd:0}% of the intervals are far from those around them.")
            : null;
    }

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        if (input.SampleRate > EegRecording.HighestWorkingRateHertz)
        {
            input.RequireWorkable();
        }

        var matcher = BcgMatcher.For(input);
        var inEeg = matcher?.Find();
        var found = Asked is [var asked] ? [Detect(asked, input, inEeg, log)] : EverySource(input, inEeg, log);
        var summaries = found.ConvertAll(item => new HeartbeatSourceSummary(
            item.Source,
            item.Times.Length,
            HeartbeatTrain.RateOf(item.Times),
            Agreement(item.Times, inEeg)
        ));
        var (best, reason) = Asked.Length == 1 ? (found[0], "asked for") : Best(found, summaries);
        if (inEeg is { } seen && !found.Exists(item => item.Source == HeartbeatSource.Eeg))
        {
            summaries.Add(new(HeartbeatSource.Eeg, seen.Times.Length, HeartbeatTrain.RateOf(seen.Times), 1));
        }

        var isRefined =
            Method == Method.Adaptive
            && best.Source is HeartbeatSource.PulseOx or HeartbeatSource.Ecg
            && inEeg is not null;
        double[] times =
        [
            .. (isRefined ? matcher!.Refine(best.Times) : best.Times).Where(time =>
                time >= input.Start && time < input.End
            ),
        ];
        var train = new HeartbeatTrain
        {
            Times = times,
            Source = best.Source,
            Reason = reason,
            Sources = summaries,
            BcgAgreement = Agreement(times, inEeg),
            Excerpt = best.Shown is null ? null : Snapshot.ExcerptOf(input, best.Shown),
        };
        log.Infer("RefinedOnBcg", isRefined);
        Report(train, log);
        return input with
        {
            Heartbeats = train,
            Inputs =
            [
                .. input.Inputs,
                .. best
                    .Paths.Where(path => input.Inputs.All(file => file.Path != path))
                    .Select(path => new InputFile(path)),
            ],
        };
    }

    private static double? Agreement(double[] times, DetectedBeats? inEeg) =>
        inEeg is { } seen ? BeatSeries.Agreement(times, seen.Times) : null;

    private static (Found Best, string Reason) Best(List<Found> found, List<HeartbeatSourceSummary> summaries)
    {
        var sensors = found
            .Zip(summaries)
            .Where(pair => pair.First.Source != HeartbeatSource.Eeg)
            .OrderByDescending(pair => pair.Second.BcgAgreement)
            .ToArray();
        if (sensors is [({ } sensor, { BcgAgreement: >= ConfirmedAgreement and var agreement }), ..])
        {
            return (sensor, Invariant($"it agrees best with the BCG (F1 {agreement:0.000})"));
        }

        return
            found.Find(item => item.Source == HeartbeatSource.Eeg) is { } eeg
            && summaries.TrueForAll(summary => summary.BcgAgreement is not null)
            ? (eeg, sensors.Length == 0 ? "no other source is usable" : "no other source agrees well with the BCG")
            : (
                found.MinBy(item => BeatSeries.Irregularity(item.Times))!,
                "the EEG shows no heartbeat to check against, and it has the steadiest rhythm"
            );
    }

    private static void Report(HeartbeatTrain train, StepLog log)
    {
        log.Infer("Source", train.Source.ToString());
        log.Infer("Reason", train.Reason);
        log.Infer("Beats", train.Count);
        foreach (var source in train.Sources)
        {
            log.Infer($"{source.Source}BeatsPerMinute", Math.Round(source.MeanRate, 2));
        }

        if (
            train.Sources.Max(source => source.MeanRate)
            > (1 + RateDisagreementShare) * train.Sources.Min(source => source.MeanRate)
        )
        {
            log.Warn(
                "The sources disagree on the heart rate: "
                    + $"{string.Join(", ", train.Sources.Select(source => Invariant($"{source.Source} {source.MeanRate:0.0}")))} a minute."
            );
        }

        if (train.BcgAgreement < LeastAgreement)
        {
            log.Warn(
                "These beats disagree with the heartbeat seen in the EEG (F1 "
                    + Invariant($"{train.BcgAgreement:0.00}). Try Find-Heartbeat without a switch.")
            );
        }

        if (Implausibility(train.Times) is { } doubt)
        {
            log.Warn(doubt);
        }
    }

    private static AppearException NotFound(string cause, string remedy) =>
        new(ErrorId.HeartbeatsNotFound, cause, remedy);

    private static Trace? ChannelTrace(
        EegRecording input,
        string? name,
        ChannelKind kind,
        string parameter,
        StepLog log
    )
    {
        var channel = name is null
            ? input.Channels.FirstOrDefault(channel => channel.Kind == kind)
            : input.Channels[input.ChannelIndex(name)];
        if (channel is null)
        {
            return null;
        }

        log.Infer(parameter, channel.Name);
        return new(input.GetSamples(channel.Name), input.SampleRate, input.Start);
    }

    private List<Found> EverySource(EegRecording input, DetectedBeats? inEeg, StepLog log)
    {
        var found = new List<Found>();
        foreach (var source in new[] { HeartbeatSource.Ecg, HeartbeatSource.PulseOx, HeartbeatSource.Eeg })
        {
            try
            {
                found.Add(Detect(source, input, inEeg, log));
            }
            catch (AppearException error)
            {
                var isAbsent =
                    error.Id is ErrorId.PulseLogNotFound or ErrorId.ChannelNotFound || source == HeartbeatSource.Eeg;
                (isAbsent ? log.Note : (Action<string>)log.Warn)($"{source} is not used. {error.Cause}");
            }
        }

        if (found.Count > 0)
        {
            return found;
        }

        throw NotFound(
            "Neither a pulse log, an ECG nor the EEG shows heartbeats.",
            "Give a log with -PulseOxPath, or a channel with -EcgChannel."
        );
    }

    private Found Detect(HeartbeatSource source, EegRecording input, DetectedBeats? inEeg, StepLog log)
    {
        var found = source switch
        {
            HeartbeatSource.PulseOx => FromPulse(input, inEeg?.Times, log),
            HeartbeatSource.Ecg => FromEcg(input, log),
            HeartbeatSource.Eeg => (Method == Method.Published ? MultiScaleDetector.Find(input, log) : inEeg)
                is var (times, shown)
                ? new(source, times, shown, [])
                : throw NotFound("The EEG shows no regular BCG.", "Use -PulseOx or -Ecg."),
            _ => new Found(source, [.. Time!.Order().Distinct()], null, []),
        };

        // Beats just outside still tell where the BCG inside belongs.
        found = found with
        {
            Times =
            [
                .. found.Times.Where(time =>
                    time >= input.Start - BeatSeries.LongestDelaySeconds
                    && time < input.End + BeatSeries.LongestDelaySeconds
                ),
            ],
        };

        if (found.Times.Length >= BeatSeries.LeastBeats)
        {
            return found;
        }

        throw NotFound(
            Invariant($"{source} gives only {found.Times.Length} beats in {input.Duration:0.#} s, ")
                + Invariant($"and {BeatSeries.LeastBeats} are needed."),
            "Use another source, or a longer run."
        );
    }

    private Found FromEcg(EegRecording input, StepLog log)
    {
        var ecg = ChannelTrace(input, EcgChannel, ChannelKind.Ecg, nameof(EcgChannel), log)
            ?? throw new AppearException(
                ErrorId.ChannelNotFound,
                "No channel is named ECG or EKG.",
                "Name it with -EcgChannel, or use -PulseOx or -FromEeg."
            );
        return new(
            HeartbeatSource.Ecg,
            Method == Method.Published ? EcgDetector.Published(ecg) : EcgDetector.Adaptive(ecg),
            ecg,
            []
        );
    }

    private Found FromPulse(EegRecording input, double[]? bcgBeats, StepLog log)
    {
        if (
            PulseOxPath is null
            && ChannelTrace(input, PulseOxChannel, ChannelKind.Pulse, nameof(PulseOxChannel), log) is { } channel
        )
        {
            var (times, shown) = PulseDetector.Find(channel);
            return new(HeartbeatSource.PulseOx, times, shown, []);
        }

        var paths = PulseOxPath is null ? PulseLogFinder.Candidates(input.Path) : [PulseOxPath];
        if (paths.Length == 0 || !File.Exists(paths[0]))
        {
            throw new AppearException(
                ErrorId.PulseLogNotFound,
                PulseOxPath is null
                    ? "No pulse log lies beside the recording (such as subj1_ECG.1D beside subj1_EEG.vhdr)."
                    : $"The pulse log {PulseOxPath} does not exist.",
                "Give it with -PulseOxPath, or use -Ecg or -FromEeg."
            );
        }

        var start = input.Scan?.Start ?? input.Start;
        var reading = new PulseLogAlignment(
            start,
            (input.Scan?.End ?? input.End) - start,
            bcgBeats,
            PulseOxRate,
            PulseOxStart
        ).Choose(paths, log: log);
        log.Infer(nameof(PulseOxPath), reading.Path);
        log.Infer(nameof(PulseOxRate), reading.SampleRate);
        log.Infer(nameof(PulseOxStart), Math.Round(reading.Start, 4));
        return new(HeartbeatSource.PulseOx, reading.Times, reading.Shown, reading.Log.Paths);
    }

    private sealed record Found(HeartbeatSource Source, double[] Times, Trace? Shown, string[] Paths);
}
