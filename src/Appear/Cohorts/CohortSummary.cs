using Appear.Analysis;
using Appear.Formats;
using Appear.Formats.Tables;
using Appear.Reports;
using static Appear.Reports.Html;
using Appear.Components;

namespace Appear.Cohorts;

/// <summary>cohort.tsv and index.html, made afresh from the state of every run under a destination.</summary>
internal static class CohortSummary
{
    private const string Tag = "cohort";

    /// <summary>A value is an outlier this many robust SDs from the median, among at least this many runs.</summary>
    private const double OutlierSds = 3.5, LeastRuns = 5;

    /// <summary>The measures on the page, each with the smallest spread that counts, so that near-identical runs mark nothing.</summary>
    private static readonly (string Heading, Func<EegQuality, double?> Value, double LeastSd)[] Shown =
    [
        ("Slice drop (dB)", quality => quality.SliceDropDecibels, 2),
        ("Beat-locked (µV)", quality => quality.BeatLockedMicrovolts, 0.3),
        ("Alpha kept", quality => quality.AlphaKept, 0.02),
        ("Bad time (%)", quality => quality.BadTimePercent, 2),
        ("Removed", quality => quality.ComponentsRemoved, 1.5),
        ("Heart rate", quality => quality.HeartRate, 5),
    ];

    /// <param name="amend">Adds what is known of runs besides their state.</param>
    public static RunState[] Write(string root, Func<RunState[], IEnumerable<RunState>>? amend = null)
    {
        using var held = FileLock.Take(Path.Join(root, RunState.Folder, "cohort.lock"));
        OutputFiles.RemoveLeftovers(Tag, [root]);
        RunState[] states = [.. RunState.All(root)];
        states = [.. (amend?.Invoke(states) ?? states).OrderBy(state => state.Name, StringComparer.Ordinal)];
        Row[] rows = [.. states.SelectMany(state => state.HasResults ? state.Scans.Select(scan => new Row(state, scan.Quality, scan.Report)) : [new Row(state, null, null)])];
        var spreads = Array.ConvertAll(Shown, measure => rows.Select(row => row.Quality is null ? null : measure.Value(row.Quality)).OfType<double>().ToArray() is var values && values.Length >= LeastRuns
            ? (Median: Stats.Median(values), Sd: Math.Max(measure.LeastSd, Stats.RobustSd(values)))
            : (0, double.PositiveInfinity));
        bool IsOutlier(Row row, int measure) => row.Quality is not null && Math.Abs(Shown[measure].Value(row.Quality) - spreads[measure].Median ?? 0) > OutlierSds * spreads[measure].Sd;
        string[] Outliers(Row row) => [.. Shown.Where((_, measure) => IsOutlier(row, measure)).Select(measure => measure.Heading)];

        string[] measures = [.. RunState.ValuesOf(new() { Name = "" }).Keys];
        OutputFiles.Save(Path.Join(root, "cohort.tsv"), DelimitedText.Write(
            ["Run", "Status", .. measures, "Outliers", "ErrorId", "Message", "Report", "Source"],
            rows.Select(IEnumerable<object?> (row) =>
            [
                row.State.Name, row.State.Status, .. row.Quality is null ? new object?[measures.Length] : RunState.ValuesOf(row.Quality).Values.AsEnumerable(),
                Outliers(row) is [_, ..] names ? names : null, row.State.ErrorId, row.State.Message, row.Report, row.State.Source,
            ])), force: true, tag: Tag);

        var worstFirst = rows.OrderByDescending(row => row.State.Status == RunStatus.Failed).ThenByDescending(row => row.Quality?.Verdict)
            .ThenByDescending(row => Outliers(row).Length).ThenByDescending(row => row.Quality?.BeatLockedMicrovolts);
        OutputFiles.Save(Path.Join(root, "index.html"), Page("Cohort", Of($"""
            {Facts(rows.CountBy(row => row.Label).OrderBy(count => count.Key, StringComparer.Ordinal).Select(count => (count.Key, (object?)count.Value)))}
            <p>The worst runs come first. <mark>Marked</mark> values are outliers in this cohort.</p>
            <div class="scroll"><table class="runs"><tr><th>Run</th><th>Result</th>{Shown.Select(measure => Of($"<th>{measure.Heading}</th>"))}<th>Why</th></tr>
            {worstFirst.Select(row => RowOf(row, measure => IsOutlier(row, measure)))}</table></div>
            """)), force: true, tag: Tag);
        return states;
    }

    private static Html RowOf(Row row, Func<int, bool> isOutlier)
    {
        var link = "./" + string.Join('/', (row.Report ?? row.State.Name + ".log").Split('/').Select(Uri.EscapeDataString));
        var cells = Shown.Select((measure, i) => (row.Quality is null ? null : measure.Value(row.Quality)) is var value && isOutlier(i) ? Of($"<td><mark>{value} !</mark></td>") : Of($"<td>{value}</td>"));
        var name = row.State.Scans.Length > 1 && row.Quality is not null ? $"{row.State.Name} ({row.Quality.Name})" : row.State.Name;
        return Of($"""<tr class="{(row.State.Status == RunStatus.Failed ? QualityVerdict.Bad : row.Quality?.Verdict)}"><td><a href="{link}">{name}</a></td><td>{row.Label}</td>{cells}<td>{row.State.Message ?? row.Quality?.Reasons}</td></tr>""");
    }

    private sealed record Row(RunState State, EegQuality? Quality, string? Report)
    {
        public string Label => State.Status == RunStatus.Done ? $"{Quality?.Verdict}" : State.Status.ToString();
    }
}
