using System.Collections;
using Appear.Formats;

namespace Appear.Recipes;

/// <summary>Writes plain values as a PowerShell data file.</summary>
internal static class DataFileText
{
    /// <summary>PowerShell ends a string at any of these.</summary>
    private const string Quotes = "'‘’‚‛";

    public static string Of(Json values) => $"@{{\n{string.Concat(values.Select(pair => $"    {pair.Key} = {Block(pair.Value)}\n"))}}}\n";

    private static string Block(object? value) => value is object?[] items ? $"@(\n{string.Concat(items.Select(item => $"        {Inline(item)}\n"))}    )" : Inline(value);

    private static string Inline(object? value) => value switch
    {
        Json table => table.Count == 0 ? "@{}" : $"@{{ {string.Join("; ", table.Select(pair => $"{pair.Key} = {Inline(pair.Value)}"))} }}",
        string text => $"'{string.Concat(text.Select(letter => new string(letter, Quotes.Contains(letter, StringComparison.Ordinal) ? 2 : 1)))}'",
        IEnumerable items => $"@({string.Join(", ", items.Cast<object>().Select(Inline))})",
        bool flag => flag ? "$true" : "$false",
        double number => Numbers.Exact(number),
        _ => OptionValues.Display(value),
    };
}
