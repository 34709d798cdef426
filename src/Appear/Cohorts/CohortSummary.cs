using Appear.Analysis;
using Appear.Formats;
using Appear.Formats.Tables;
using Appear.Reports;
using static Appear.Reports.Html;

namespace Appear.Cohorts;

/// <summary>cohort.tsv and index.html, made afresh from the state of every run under a destination.</summary>
internal static class CohortSummary
{
    private const string Tag = "cohort";

    /// <summary>A value is an outlier this many robust SDs from the median, among at least this many runs.</summary>
    private const double OutlierSds = 3.5;
    private const double LeastRuns = 5;

    /// <summary>
    /// The measures on the page, each with the smallest spread that counts, so that near-identical runs mark nothing.
    /// </summary>
    private static readonly (string Heading, Func<EegQuality, double?> Value, double LeastSd)[] Shown =
    [
        ("Slice drop (dB)", quality => quality.SliceDropDecibels, 2),
        ("Beat-locked (µV)", quality => quality.BeatLockedMicrovolts, 0.3),
        ("Alpha kept", quality => quality.AlphaKept, 0.02),
        ("Test events kept", quality => quality.TestEventsKept, 0.05),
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
        Row[] rows = [.. states.SelectMany(RowsOf)];
        var usual = Array.ConvertAll(Shown, measure => Usual(rows, measure.Value, measure.LeastSd));
        rows = Array.ConvertAll(rows, row => row with { Outliers = OutliersOf(row, usual) });
        OutputFiles.Save(Path.Join(root, "cohort.tsv"), Table(rows), force: true, tag: Tag);
        OutputFiles.Save(Path.Join(root, "index.html"), Index(rows), force: true, tag: Tag);
        return states;
    }

    private static IEnumerable<Row> RowsOf(RunState state) =>
        state.HasResults
            ? state.Scans.Select(scan => new Row(state, scan.Quality, scan.Report))
            : [new(state, null, null)];

    /// <summary>With too few runs to tell, the spread is infinite.</summary>
    private static (double Median, double Sd) Usual(Row[] rows, Func<EegQuality, double?> measure, double leastSd)
    {
        double[] values = [.. rows.Select(row => row.Value(measure)).OfType<double>()];
        if (values.Length < LeastRuns)
        {
            return (0, double.PositiveInfinity);
        }

        return (Stats.Median(values), Math.Max(leastSd, Stats.RobustSd(values)));
    }

    private static string[] OutliersOf(Row row, (double Median, double Sd)[] usual)
    {
        bool IsOutlier(int i) =>
            Math.Abs((row.Value(Shown[i].Value) - usual[i].Median) ?? 0) > OutlierSds * usual[i].Sd;
        return [.. Vectors.Indices(Shown.Length, IsOutlier).Select(i => Shown[i].Heading)];
    }

    private static string Table(Row[] rows)
    {
        string[] measures = [.. StoredScan.ValuesOf(new() { Name = "" }).Keys];
        object?[] Cells(Row row)
        {
            var state = row.State;
            var values = row.Quality is null
                ? new object?[measures.Length]
                : [.. StoredScan.ValuesOf(row.Quality).Values];
            var outliers = row.Outliers.Length > 0 ? row.Outliers : null;
            return
            [
                state.Name,
                state.Status,
                .. values,
                outliers,
                state.ErrorId,
                state.Message,
                row.Report,
                state.Source,
            ];
        }

        string[] header = ["Run", "Status", .. measures, "Outliers", "ErrorId", "Message", "Report", "Source"];
        return DelimitedText.Write(header, rows.Select(Cells));
    }

    private static string Index(Row[] rows)
    {
        var counts = rows.CountBy(row => row.Label).OrderBy(count => count.Key, StringComparer.Ordinal);
        var headings = Shown.Select(measure => Of($"<th>{measure.Heading}</th>"));
        var worstFirst = rows.OrderByDescending(row => row.State.Status == RunStatus.Failed)
            .ThenByDescending(row => row.Quality?.Verdict)
            .ThenByDescending(row => row.Outliers.Length)
            .ThenByDescending(row => row.Quality?.BeatLockedMicrovolts);
        var body = Of(
            $"""
            {Facts(counts.Select(count => (count.Key, (object?)count.Value)))}
            <p>The worst runs come first. <mark>Marked</mark> values are outliers in this cohort.</p>
            <div class="scroll"><table class="runs"><tr><th>Run</th><th>Result</th>{headings}<th>Why</th></tr>
            {worstFirst.Select(IndexRow)}</table></div>
            """
        );
        return Page("Cohort", body);
    }

    private static Html IndexRow(Row row)
    {
        Html Cell(string heading, double? value) =>
            row.Outliers.Contains(heading) ? Of($"<td><mark>{value} !</mark></td>") : Of($"<td>{value}</td>");

        var state = row.State;
        var address =
            "./" + string.Join('/', (row.Report ?? state.Name + ".log").Split('/').Select(Uri.EscapeDataString));
        var name =
            state.Scans.Length > 1 && row.Quality is not null ? $"{state.Name} ({row.Quality.Name})" : state.Name;
        var link = Of($"""<a href="{address}">{name}</a>""");
        var cells = Shown.Select(measure => Cell(measure.Heading, row.Value(measure.Value)));
        var verdict = state.Status == RunStatus.Failed ? QualityVerdict.Bad : row.Quality?.Verdict;
        var why = state.Message ?? row.Quality?.Reasons;
        return Of($"""<tr class="{verdict}"><td>{link}</td><td>{row.Label}</td>{cells}<td>{why}</td></tr>""");
    }

    private sealed record Row(RunState State, EegQuality? Quality, string? Report)
    {
        /// <summary>The headings of the measures in which this run stands out.</summary>
        public string[] Outliers { get; init; } = [];

        public string Label => State.Status == RunStatus.Done ? $"{Quality?.Verdict}" : State.Status.ToString();

        public double? Value(Func<EegQuality, double?> measure) => Quality is null ? null : measure(Quality);
    }
}
