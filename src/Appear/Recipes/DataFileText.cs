using System.Collections;
using Appear.Formats;

namespace Appear.Recipes;

/// <summary>Writes plain values as a PowerShell data file.</summary>
internal static class DataFileText
{
    /// <summary>PowerShell ends a string at any of these.</summary>
    private const string Quotes = "'‘’‚‛";

    public static string Of(Json values)
    {
        var lines = values.Select(pair => $"    {pair.Key} = {Block(pair.Value)}\n");
        return "@{\n" + string.Concat(lines) + "}\n";
    }

    private static string Block(object? value)
    {
        if (value is not object?[] items)
        {
            return Inline(value);
        }

        var lines = items.Select(item => $"        {Inline(item)}\n");
        return "@(\n" + string.Concat(lines) + "    )";
    }

    private static string Doubled(char letter) =>
        new(letter, Quotes.Contains(letter, StringComparison.Ordinal) ? 2 : 1);

    private static string Inline(object? value) =>
        value switch
        {
            Json { Count: 0 } => "@{}",
            Json table => "@{ " + string.Join("; ", table.Select(pair => $"{pair.Key} = {Inline(pair.Value)}")) + " }",
            string text => $"'{string.Concat(text.Select(Doubled))}'",
            IEnumerable items => $"@({string.Join(", ", items.Cast<object>().Select(Inline))})",
            bool flag => flag ? "$true" : "$false",
            double number => Numbers.Exact(number),
            _ => OptionValues.Display(value),
        };
}
