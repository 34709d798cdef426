using System.Net;
using System.Text;

namespace Appear.Reports;

/// <summary>Markup. Whatever is interpolated into it is escaped, unless it is markup itself.</summary>
internal readonly record struct Html(string Markup)
{
    private const string Policy =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

    public static Html Of(FormattableString template)
    {
        object[] arguments = [.. template.GetArguments().Select(MarkupOf)];
        return new(string.Format(System.Globalization.CultureInfo.InvariantCulture, template.Format, arguments));
    }

    /// <summary>An image of its own, so that its ids and styles cannot meet another figure's.</summary>
    public static Html Figure(Chart? chart)
    {
        if (chart is null)
        {
            return new("");
        }

        var source = new Html(
            "data:image/svg+xml;base64," + Convert.ToBase64String(Encoding.UTF8.GetBytes(chart.Svg()))
        );
        return Of($"""<img alt="{chart.Title}" width="{chart.Width}" height="{chart.Height}" src="{source}">""");
    }

    public static Html Section(string heading, params Chart?[] charts)
    {
        if (charts.All(chart => chart is null))
        {
            return new("");
        }

        var figures = Work.Map(charts.Length, i => Figure(charts[i]));
        return Of($"""<section><h2>{heading}</h2><div class="figures">{figures}</div></section>""");
    }

    public static Html Facts(IEnumerable<(string Name, object? Value)> facts)
    {
        var items = facts
            .Where(fact => fact.Value is not null)
            .Select(fact => Of($"<div><dt>{fact.Name}</dt><dd>{fact.Value}</dd></div>"));
        return Of($"""<dl class="facts">{items}</dl>""");
    }

    /// <summary>A page that needs nothing outside itself, and may fetch nothing.</summary>
    public static string Page(string title, Html body, string? script = null) =>
        Of(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{new Html(Policy)}">
            <title>{title}</title>
            <style>{Resource("report.css")}</style>
            </head>
            <body>
            <h1>{title}</h1>
            {body}
            {(script is null ? new Html("") : Of($"<script>{Resource(script)}</script>"))}
            </body>
            </html>

            """
        ).Markup;

    private static string MarkupOf(object? value) =>
        value switch
        {
            Html html => html.Markup,
            IEnumerable<Html> parts => string.Join('\n', parts.Select(part => part.Markup)),
            double number => Numbers.Short(number),
            null => "–",
            _ => WebUtility.HtmlEncode(OptionValues.Display(value)),
        };

    private static Html Resource(string name)
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream(name)!);
        return new(reader.ReadToEnd());
    }
}
