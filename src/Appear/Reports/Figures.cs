using Appear.Analysis;
using Appear.Components;
using Appear.Vigilance;

namespace Appear.Reports;

public enum EegFigure
{
    Spectra,
    Traces,
    VolumeTiming,
    GradientResidue,
    Heartbeats,
    HeartRate,
    BeatLocked,
    Timeline,
    Vigilance,
    ComponentMap,
    ComponentSpectrum,
    ComponentTimeCourse,
    ComponentBeatLocked,
    Erp,
    ErpMap,
    Wavelet,
}

/// <summary>Each figure of the report. One is null where its stage did not run.</summary>
internal static class Figures
{
    public const string Seconds = "Time (s)";
    private const string Hertz = "Frequency (Hz)", FromBeat = "Time from the beat (s)";
    private const double HighestHertz = 80;

    /// <param name="clean">A recording whose flagged components have been removed.</param>
    public static Chart? Of(EegRecording clean, EegFigure figure) => figure switch
    {
        EegFigure.Traces => Stages(clean) is [var first, ..] stages
            ? Chart.Stacked($"{first.ShownChannel} after each stage", Seconds, [.. stages.Select(stage => (stage.Stage, Channel.Microvolts, stage.Excerpt))])
            : null,
        EegFigure.Spectra => Stages(clean) is [_, ..] stages
            ? stages.Aggregate(new Chart("Mean spectrum after each stage", Hertz, "Density (dB re 1 µV²/Hz)") { Height = 100 + (95 * Math.Max(2, stages.Length)) }, (chart, stage) => Add(chart, stage.Spectrum, stage.Stage))
            : null,
        EegFigure.VolumeTiming => clean.Scan is { } scan ? VolumeTiming(clean, scan) : null,
        EegFigure.GradientResidue => clean is { GradientSummary: { } summary, Scan: { } scan } && summary.ResidueByVolume.Length == scan.Onsets.Count
            ? new Chart("Fast signal left in each volume", Seconds, "RMS step between samples (µV)").Line(scan.Onsets, summary.ResidueByVolume).Range(scan.Start, scan.End, 0)
            : null,
        EegFigure.Heartbeats => clean.Heartbeats is { Excerpt: { Values.Length: > 0 } trace } beats
            ? new Chart($"{beats.Source} with its beats", Seconds, beats.Source == HeartbeatSource.Ecg ? Channel.Microvolts : "Arbitrary units").Line(trace)
                .Dots(beats.Times.Where(time => time >= trace.Start && time < trace.Start + trace.Duration).Select(time => (time, trace.At(time))))
            : null,
        EegFigure.HeartRate => clean.Heartbeats is { Count: > 2 } beats
            ? new Chart("Heart rate", Seconds, "Beats a minute").Line([.. beats.Times.Skip(1)], Array.ConvertAll(Stats.Steps(beats.Times), interval => 60 / interval))
            : null,
        EegFigure.BeatLocked => clean.Snapshots.Where(stage => stage is { BeatLocked: not null, Stage: not Snapshot.BeforeRemoval }).ToArray() is [_, ..] locked
            ? locked.Aggregate(new Chart("Beat-locked average", FromBeat, "RMS over channels (µV)"), (chart, stage) => chart.Line(stage.BeatLocked!, stage.Stage))
            : null,
        EegFigure.Timeline => Timeline(clean),
        EegFigure.Vigilance => VigilanceIndex.IfPossible(clean) is [_, _, ..] windows
            ? new Chart("Vigilance: frontal and occipital beta", "Time from the scan's start (s)", "Density (µV²/Hz)")
                .Line([.. windows.Select(window => window.Time)], [.. windows.Select(window => window.IsBad ? double.NaN : window.BetaPower)])
            : null,
        _ => null,
    };

    public static Chart? Of(Component component, EegFigure figure, bool isSmall)
    {
        var (portrait, name) = (component.Portrait, Invariant($"Component {component.Number}"));
        return portrait is null ? null : figure switch
        {
            EegFigure.ComponentMap => Chart.Scalp($"{name}: scalp map", portrait.Positions, portrait.Map, isSmall ? null : "µV for one SD"),
            EegFigure.ComponentSpectrum => Add(new Chart($"{name}: spectrum", Hertz, "Density (dB)", isSmall), portrait.Spectrum, null),
            EegFigure.ComponentTimeCourse => new Chart($"{name}: time course", Seconds, "Size (SD)", isSmall).Line(portrait.Excerpt),
            EegFigure.ComponentBeatLocked when portrait.BeatLockedPower is { } power =>
                new Chart($"{name}: beat-locked power", FromBeat, "Power (× quiet)", isSmall).Line(power).Range(power.Start, power.Start + power.Duration, 0, 1.1 * Math.Max(2, power.Values.Max())),
            _ => null,
        };
    }

    public static Chart Waveforms(Erp erp, string[]? channels)
    {
        string[] midline = [.. ErpMeasure.Definition(ErpComponent.P3).Channels.Where(name => erp.Find(name) >= 0)];
        return (channels ?? (midline.Length > 0 ? midline : [erp.Channels[0].Name])).Select(erp.IndexOf).Aggregate(
            new Chart(Invariant($"{erp.Name}: {erp.Marker}, {erp.Trials} trials"), "Time from the marker (s)", Channel.Microvolts), (chart, index) => chart.Line(erp.Waves[index], erp.Channels[index].Name));
    }

    public static Chart Map(Erp erp, double[] window)
    {
        var placed = Vectors.Indices(erp.Channels.Count, index => erp.Channels[index].Position is not null);
        return placed.Length >= ScalpMap.LeastElectrodes
            ? Chart.Scalp(Invariant($"{erp.Marker}: mean of {window[0]} to {window[1]} s"), [.. erp.Channels.At(placed).Select(channel => channel.Position!)], erp.GetMap(window[0], window[1]).At(placed), Channel.Microvolts)
            : throw new AppearException(ErrorId.PositionsMissing, Invariant($"A map needs {ScalpMap.LeastElectrodes} channels with positions."), "Give them with Set-EegMontage.");
    }

    public static Chart Image(EegWavelet wavelet)
    {
        const int MostColumns = 900;
        float[][] rows = [.. wavelet.Magnitudes.Select(row => row.Chunk(((row.Length - 1) / MostColumns) + 1).Select(chunk => chunk.Average()).ToArray())];
        (double From, double To) octaves = (Math.Log2(wavelet.Frequencies[0]), Math.Log2(wavelet.Frequencies[^1]));
        return new Chart($"{wavelet.Name}: Morse wavelet transform", Seconds, Hertz) { Width = 760, Height = 340 }
            .Ticks(octave => Numbers.Short(Math.Pow(2, octave))).Range(wavelet.Times[0], wavelet.Times[^1], octaves.From, octaves.To)
            .Image(rows, (wavelet.Times[0], wavelet.Times[^1]), octaves, "Magnitude (µV)", isSigned: false, Stats.Quantile(rows.SelectMany(row => row.ToDoubles()), 0.995));
    }

    /// <summary>The snapshots that show a stage's result, or the recording as it is if there are none.</summary>
    private static Snapshot[] Stages(EegRecording clean) =>
        clean.Snapshots.Where((stage, index) => index == 0 || stage.Stage is not (Snapshot.BeforeBcg or Snapshot.BeforeRemoval)).ToArray() is [_, ..] stages ? stages
        : Snapshot.Of("As it is", clean) is { } only ? [only] : [];

    private static Chart Add(Chart chart, Spectrum spectrum, string? name)
    {
        const double FloorDecibels = 75;
        var decibels = Array.ConvertAll(spectrum.In(0, HighestHertz), Stats.Decibels);
        var floor = decibels.Max() - FloorDecibels;
        return chart.Line(spectrum.Frequencies()[..decibels.Length], Array.ConvertAll(decibels, value => Math.Max(floor, value)), name);
    }

    private static Chart VolumeTiming(EegRecording clean, Scan scan)
    {
        double[] triggers = [.. clean.Markers.Where(marker => marker.Label == scan.Source).Select(marker => marker.Time)];
        var reach = Math.Min(scan.Period, 1 / scan.SliceFrequency ?? scan.Period) / 2;
        var errors = scan.Onsets.Select(onset => triggers.Length == 0 ? 0 : triggers[Stats.Nearest(triggers, onset)] - onset).Select(error => Math.Abs(error) < reach ? Math.Round(1000 * error, 4) : double.NaN).ToArray();
        var limit = Math.Max(1, 1.2 * errors.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max());
        return new Chart(triggers.Length > 0 ? "Triggers against the volume onsets" : "Volumes found in the signal, without triggers", Seconds, "Trigger less onset (ms)")
            .Line(scan.Onsets, errors).Range(scan.Start, scan.End, -limit, limit);
    }

    private static Chart Timeline(EegRecording clean)
    {
        (string Name, int Colour, (double From, double To)[] Spans)[] lanes =
        [
            ("Recording", 0, [(clean.Start, clean.End)]),
            .. clean.BadIntervals.GroupBy(bad => bad.Reason).Select(group => (group.Key, 1, group.Select(bad => (bad.Start, bad.End)).ToArray())),
            .. clean.BadChannels.Select(bad => ($"{bad.Name} ({(bad.IsRepaired ? "repaired" : bad.Reason)})", 4, new[] { (clean.Start, clean.End) })),
        ];
        var chart = new Chart("Bad intervals and channels", Seconds, "") { Height = Math.Max(270, 80 + (18 * lanes.Length)) }
            .Range(clean.Start, clean.End, 0.5 - lanes.Length, 0.5).Ticks(value => lanes[Math.Clamp(-Numbers.Round(value), 0, lanes.Length - 1)].Name);
        foreach (var (lane, (_, colour, spans)) in lanes.Index())
        {
            Array.ForEach(spans, span => chart.Bar(span.From, span.To, -lane - 0.2, -lane + 0.2, colour));
        }

        return chart;
    }
}
