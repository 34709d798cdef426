using Appear.Analysis;
using Appear.Quality;
using static Appear.Reports.Html;

namespace Appear.Reports;

/// <summary>The page that shows one run's cleaning.</summary>
internal static class EegReport
{
    public const string Suffix = "_report.html";

    /// <summary>
    /// Cards lose their plots, and then their maps, once they pass these sizes; flagged components are drawn first.
    /// </summary>
    private const int PlotBudgetBytes = 3_000_000;
    private const int MapBudgetBytes = 3_800_000;
    private const int EvidenceBudgetCards = 128;

    /// <param name="clean">A recording whose flagged components have been removed.</param>
    public static string Render(EegRecording clean, string version)
    {
        var quality = QualityMeasure.Of(clean);
        Html Part(string heading, params EegFigure[] figures) =>
            Section(heading, Array.ConvertAll(figures, figure => Figures.Of(clean, figure)));
        var verdict = quality.Verdict.ToString().ToLowerInvariant();
        var body = Of(
            $"""
            <section class="verdict {quality.Verdict}"><h2>Verdict: <span id="verdict">{verdict}</span></h2>
            <ul>{quality.Findings.Select(finding => Of($"<li>{finding}</li>"))}</ul></section>
            {Summary(clean, quality)}
            {Part("Stages", EegFigure.Traces, EegFigure.Spectra)}
            {Part("Gradient artifact", EegFigure.VolumeTiming, EegFigure.GradientResidue)}
            {Part("Heartbeats", EegFigure.Heartbeats, EegFigure.HeartRate, EegFigure.BeatLocked)}
            {Part("Over the run", EegFigure.Timeline, EegFigure.Vigilance)}
            {LargeEvents(clean.LargeEvents)}
            {Cards(clean.Components)}
            {History(clean, version)}
            """
        );
        return Page(clean.Name, body, "ticking.js");
    }

    /// <summary>The parameters of each step, and the methods paragraph.</summary>
    public static Html History(EegRecording recording, string version, params string[] lastSentences)
    {
        var (text, references) = MethodsText.Of(recording, version, lastSentences);
        var items = references.Select(reference => Of($"<li>{reference}</li>"));
        return Of(
            $"""
            <section><h2>Parameters</h2><table>{recording.History.Select(StepRow)}</table></section>
            <section><h2>Methods</h2><p id="methods">{text}</p><ul>{items}</ul></section>
            """
        );
    }

    public static Html Plots(Component component, params EegFigure[] figures)
    {
        var images = figures.Select(figure => Figure(Figures.Of(component, figure, isSmall: true)));
        return Of($"""<div class="plots">{images}</div>""");
    }

    private static Html StepRow(HistoryStep step)
    {
        var parameters = step
            .Parameters.Where(pair => pair.Value is not (null or false))
            .Select(pair => $"{pair.Key} {OptionValues.Display(pair.Value)}");
        var warnings = step.Warnings.Select(warning => Of($"<br><mark>Warning</mark> {warning}"));
        return Of($"<tr><th>{step.Name}</th><td>{string.Join("; ", parameters)}\n{warnings}</td></tr>");
    }

    private static Html Summary(EegRecording clean, EegQuality quality)
    {
        static string? Unit(double? value, string unit, string format = "0.#") =>
            value is null
                ? null
                : value.Value.ToString(format, System.Globalization.CultureInfo.InvariantCulture) + unit;
        var rates = (clean.Heartbeats?.Sources ?? [])
            .Select(source => Invariant($"{source.Source} {source.MeanRate:0.0}"))
            .ToArray();
        return Facts([
            (
                "Recording",
                Invariant($"{clean.EegChannels.Length} EEG channels, {clean.Duration:0.#} s at {clean.SampleRate} Hz")
            ),
            ("Scan", clean.Scan?.ToString()),
            ("Heartbeats", clean.Heartbeats?.ToString()),
            ("Mean rate by source", rates.Length > 1 ? string.Join(", ", rates) : null),
            ("Agreement with the BCG (F1)", Unit(quality.BcgAgreement, "", "0.000")),
            ("Drop at slice harmonics", Unit(quality.SliceDropDecibels, " dB")),
            ("Against scanner off", Unit(quality.ScannerOffDecibels, " dB")),
            (
                "Vibration removed",
                clean.GradientSummary?.Vibrations is [_, ..] found ? string.Join<Vibration>("; ", found) : null
            ),
            ("Beat-locked residue", Unit(quality.BeatLockedMicrovolts, " µV", "0.##")),
            ("Alpha kept", Unit(100 * quality.AlphaKept, "%", "0")),
            ("Test events kept", Unit(100 * quality.TestEventsKept, "%", "0")),
            ("Bad time", Unit(quality.BadTimePercent, "%")),
            (
                "Components removed",
                quality.Components is null ? null : Invariant($"{quality.ComponentsRemoved} of {quality.Components}")
            ),
        ]);
    }

    private static Html LargeEvents(IReadOnlyList<LargeEvent> events)
    {
        if (events.Count == 0)
        {
            return new("");
        }

        static Html Row(LargeEvent large) =>
            Of(
                $"<tr><td>{Math.Round(large.Start, 1)}</td><td>{Math.Round(large.Duration, 1)}</td><td>{large.Channel}</td><td>{Math.Round(large.PeakMicrovolts)}</td></tr>"
            );
        return Of(
            $"""
            <section><h2>Large events that were kept</h2>
            <p>Nothing shows that the head moved in these, so they may be brain signal. Look at each.</p>
            <table><tr><th>Start (s)</th><th>Length (s)</th><th>Largest on</th><th>Slow peak (µV)</th></tr>
            {events.Select(Row)}</table></section>
            """
        );
    }

    private static Html Cards(IReadOnlyList<Component> components)
    {
        const int AtOnce = 8;
        if (components.Count == 0)
        {
            return new("");
        }

        var plots = new Dictionary<int, Html>();
        foreach (var batch in components.OrderByDescending(component => component.IsFlagged).Chunk(AtOnce))
        {
            var spent = plots.Values.Sum(html => html.Markup.Length);
            EegFigure[] figures = spent switch
            {
                > MapBudgetBytes => [],
                > PlotBudgetBytes => [EegFigure.ComponentMap],
                _ =>
                [
                    EegFigure.ComponentMap,
                    EegFigure.ComponentSpectrum,
                    EegFigure.ComponentTimeCourse,
                    EegFigure.ComponentBeatLocked,
                ],
            };
            foreach (var (component, html) in batch.Zip(Work.Map(batch.Length, i => Plots(batch[i], figures))))
            {
                plots[component.Number] = html;
            }
        }

        return Of(
            $"""
            <section><h2>Components</h2>
            <p>Ticked components are removed. To overrule them, put this line after <code>Get-ArtifactComponent</code>,
            and after any <code>Set-ArtifactComponent</code> that ran, and run again.</p>
            <div class="command"><code id="command"></code><button id="copy" type="button">Copy</button></div>
            {components.Select(component => Card(component, plots[component.Number]))}</section>
            """
        );
    }

    private static Html Card(Component component, Html plots)
    {
        var removal = component.Removal switch
        {
            Removal.Whole => ", removed",
            Removal.Partial => ", its artifact part removed",
            _ => "",
        };
        var shown = component.Number <= EvidenceBudgetCards ? component.Evidence : [];
        var evidence = shown
            .GroupBy(item => item.Rule)
            .Select(rule => Of($"<tr><th>{rule.Key}</th><td>{string.Join("; ", rule)}</td></tr>"));
        var ticked = new Html(component.IsFlagged ? " checked" : "");
        var box = Of($"""<input type="checkbox" value="{component.Number}"{ticked}>""");
        return Of(
            $"""
            <article class="card"><h3><label>{box} {component.Number}: {component.Label}{removal}</label></h3>
            <p>{Math.Round(component.VariancePercent, 1)}% of the variance; {component.Reason}.</p>
            {plots}<details><summary>Evidence for every label</summary><table>{evidence}</table></details></article>
            """
        );
    }
}
