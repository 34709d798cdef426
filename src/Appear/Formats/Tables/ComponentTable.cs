namespace Appear.Formats.Tables;

/// <summary>The components of a run as a TSV that a person can edit, and that can be read back.</summary>
internal static class ComponentTable
{
    public const string Suffix = "_components.tsv";

    public static string Write(IEnumerable<Component> components)
    {
        static object?[] Row(Component c) => [c.Number, c.Label, c.Removal, Math.Round(c.VariancePercent, 3), c.Reason];
        return DelimitedText.Write(
            ["component", "label", "removal", "variance_percent", "reason"],
            components.Select(Row)
        );
    }

    public static ComponentChoice[] Read(string path) =>
        [.. DelimitedText.ReadRecords(path, "component").Select(row => ChoiceOf(row, path))];

    private static ComponentChoice ChoiceOf(Dictionary<string, string> row, string path)
    {
        var number = Numbers.ParseEitherMark(row["component"]) ?? 0;
        if (number is < 1 or > Require.MaximumChannels || !double.IsInteger(number))
        {
            throw InputFiles.Invalid(
                path,
                $"'{row["component"]}' is no component number.",
                "Correct or remove that row."
            );
        }

        return new((int)number, Member<ComponentLabel>(row, "label", path), Member<Removal>(row, "removal", path));
    }

    private static T Member<T>(Dictionary<string, string> row, string column, string path)
        where T : struct, Enum
    {
        var word = row.GetValueOrDefault(column, "");
        var names = Enum.GetNames<T>();
        if (!names.Contains(word, StringComparer.OrdinalIgnoreCase))
        {
            throw InputFiles.Invalid(
                path,
                $"The {column} of component {row["component"]} is '{word}'.",
                Spelling.Suggest(word, names)
            );
        }

        return Enum.Parse<T>(word, ignoreCase: true);
    }
}

internal sealed record ComponentChoice(int Number, ComponentLabel Label, Removal Removal);
