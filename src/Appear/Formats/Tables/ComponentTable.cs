namespace Appear.Formats.Tables;

/// <summary>The components of a run as a TSV that a person can edit, and that can be read back.</summary>
internal static class ComponentTable
{
    public const string Suffix = "_components.tsv";

    public static string Write(IEnumerable<Component> components) => DelimitedText.Write(
        ["component", "label", "removal", "variance_percent", "reason"],
        components.Select(component => new object?[] { component.Number, component.Label, component.Removal, Math.Round(component.VariancePercent, 3), component.Reason }));

    public static (int Number, ComponentLabel Label, Removal Removal)[] Read(string path) => [.. DelimitedText.ReadRecords(path, "component").Select(row =>
    {
        T Choice<T>(string column)
            where T : struct, Enum =>
            Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => value.ToString()!.Equals(row.GetValueOrDefault(column), StringComparison.OrdinalIgnoreCase))
            ?? throw InputFiles.Invalid(path, $"The {column} of component {row["component"]} is '{row.GetValueOrDefault(column)}'.", Spelling.Suggest(row.GetValueOrDefault(column, ""), Enum.GetNames<T>()));
        return Numbers.ParseEitherMark(row["component"]) is >= 1 and <= Require.MaximumChannels and var number && double.IsInteger(number)
            ? ((int)number, Choice<ComponentLabel>("label"), Choice<Removal>("removal"))
            : throw InputFiles.Invalid(path, $"'{row["component"]}' is no component number.", "Correct or remove that row.");
    })];
}
