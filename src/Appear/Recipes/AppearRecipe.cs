using Appear.Analysis;
using Appear.Bcg;
using Appear.Components;
using Appear.Editing;
using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Gradient;
using Appear.Gradient.Timing;
using Appear.Heartbeats;
using Appear.Ica;
using Appear.BadData;

namespace Appear.Recipes;

/// <summary>Steps in order with their parameters, and the quality that a run must reach.</summary>
public sealed class AppearRecipe
{
    internal const int FormatVersion = 1;

    internal static readonly StepOptions[] Catalog =
    [
        new EegImport(), new EegImport(EegImport.BrainVisionOnly), new ScanFinder(), new GradientRemoval(), new HeartbeatFinder(), new BcgRemoval(), new BadIntervalFinder(), new IcaFit(),
        new ComponentLabelling(), new ComponentOverride(), new ComponentRemoval(), new EegFilter(), new RateChange(), new Selection(), new MontageChange(), new Rereference(), new ChannelRepair(),
        new MotionLabelling(), new CleanExport(), new ReportExport(), new FmriCorrection(), new FmriQualityMeasure(), new CorrelationMapping(),
    ];

    /// <summary>Each step that cannot run unless another has.</summary>
    private static readonly (Type Step, Type Needs)[] Needs =
    [
        (typeof(ComponentLabelling), typeof(IcaFit)), (typeof(MotionLabelling), typeof(IcaFit)), (typeof(ComponentOverride), typeof(ComponentLabelling)), (typeof(ComponentRemoval), typeof(ComponentLabelling)),
        (typeof(FmriCorrection), typeof(MotionLabelling)), (typeof(FmriQualityMeasure), typeof(FmriCorrection)), (typeof(CorrelationMapping), typeof(FmriCorrection)),
    ];

    private AppearRecipe(string name, IReadOnlyList<RecipeStep> steps, IReadOnlyList<QualityLimit> limits) => (Name, Steps, Limits) = (name, steps.Frozen(), limits.Frozen());

    public string Name { get; }

    public IReadOnlyList<RecipeStep> Steps { get; }

    public IReadOnlyList<QualityLimit> Limits { get; }

    public override string ToString() => Name;

    /// <summary>Checks plain values, as a .psd1 or JSON file gives them, and names every fault.</summary>
    /// <param name="path">The file that they came from. Relative paths in it start from its folder.</param>
    internal static AppearRecipe From(Json values, string? path)
    {
        var faults = new List<string>();
        void Check(string where, Action check)
        {
            try
            {
                check();
            }
            catch (AppearException fault)
            {
                faults.Add($"{where}{fault.Cause} {fault.Remedy}");
            }
        }

        Json.RequireKnownVersion(values.Number("FormatVersion") ?? 0, FormatVersion, path);
        Check("", () => OnlyKeys(values, "FormatVersion", "Name", "Description", "Steps", "Limits"));
        Check("", () => Require.That(values.Number("FormatVersion") >= 1, "FormatVersion is missing.", Invariant($"Add FormatVersion = {FormatVersion}.")));
        object?[] listed = values.Find("Steps") switch { null => [], object?[] many => many, var one => [one] };
        Check("", () => Require.That(listed.Length > 0, "There are no steps.", "List them under Steps."));
        var steps = new List<RecipeStep>();
        foreach (var (index, item) in listed.Index())
        {
            var entry = item as Json ?? new() { ["Name"] = item };
            var isSoundSoFar = faults.Count == 0;
            Check(Invariant($"Step {index + 1}, {entry.Text("Name")}: "), () => steps.Add(StepFrom(entry, path, isSoundSoFar ? steps : null)));
        }

        var limits = new List<QualityLimit>();
        Check("", () => Require.That(values.Find("Limits") is null or Json, "Limits is no table.", "Write Limits = @{ Measure = @{ Maximum = 1 } }."));
        foreach (var (measure, bounds) in values.Find("Limits") as Json ?? [])
        {
            Check($"Limit {measure}: ", () => limits.Add(LimitFrom(measure, bounds as Json ?? [])));
        }

        return faults.Count == 0 ? new(values.Text("Name") ?? InputFiles.Stem(path ?? "Recipe"), steps, [.. limits.OrderBy(limit => limit.Measure, StringComparer.Ordinal)])
            : throw new AppearException(ErrorId.InvalidRecipe, string.Join(" ", faults), "Correct the recipe.", path);
    }

    /// <summary>The steps that a user ran, with every default spelt out so that a later release cannot change them.</summary>
    internal static AppearRecipe FromSteps(string name, IEnumerable<(string Name, IEnumerable<KeyValuePair<string, object?>> Requested)> steps, string? path = null) => From(
        new()
        {
            ["FormatVersion"] = (double)FormatVersion,
            ["Name"] = name,
            ["Steps"] = steps.Select(object? (step) => new Json { ["Name"] = step.Name, ["Parameters"] = Json.From(step.Requested.Where(pair => pair.Value is not (null or false))) }).ToArray(),
        },
        path);

    internal static AppearRecipe FromHistory(string name, EegRecording recording) =>
        FromSteps(name, recording.History.Where(step => !step.IsImplicit).Select(step => (step.Name, step.Requested.AsEnumerable())));

    internal static AppearRecipe FromProvenance(Json provenance, string path) => FromSteps(
        provenance.Text("name") ?? "Replay",
        provenance.List<Json>("steps").Where(step => step.Find("implicit") is not true).Select(step => (step.Text("name") ?? "", (step.Find("requested") as Json ?? []).AsEnumerable())),
        path);

    internal Json ToValues() => new()
    {
        ["FormatVersion"] = (double)FormatVersion,
        ["Name"] = Name,
        ["Steps"] = Steps.Select(object? (step) => new Json { ["Name"] = step.Name, ["Parameters"] = Json.From(step.Parameters) }).ToArray(),
        ["Limits"] = Json.From(Limits.Select(limit => KeyValuePair.Create(limit.Measure, (object?)Json.From(new Json { ["Minimum"] = limit.Minimum, ["Maximum"] = limit.Maximum }.Where(bound => bound.Value is not null))))),
    };

    /// <summary>The recipe with some parameters changed, on every step of the given name.</summary>
    internal AppearRecipe With(IReadOnlyList<(string Step, string Parameter, object Value)> changes) => new(
        Name,
        [.. Steps.Select(step => new RecipeStep(step.Options, Json.From(step.Parameters).With(changes.Where(change => change.Step == step.Name).Select(change => KeyValuePair.Create(change.Parameter, (object?)change.Value)))))],
        Limits);

    /// <summary>One sentence for each limit that a run misses. A measure that could not be taken misses its limit.</summary>
    internal IEnumerable<string> Breaches(EegQuality quality) =>
        from limit in Limits
        let value = typeof(EegQuality).GetProperty(limit.Measure)!.GetValue(quality) is { } found ? Convert.ToDouble(found, null) : (double?)null
        where value is null || value < limit.Minimum || value > limit.Maximum
        select value is null ? $"{limit.Measure} of {quality.Name} could not be measured."
            : $"{limit.Measure} of {quality.Name} is {Numbers.Short(value.Value)}, {(value < limit.Minimum ? Invariant($"under {limit.Minimum}") : Invariant($"over {limit.Maximum}"))}.";

    private static void OnlyKeys(Json values, params string[] known)
    {
        foreach (var key in values.Keys.Except(known, StringComparer.OrdinalIgnoreCase).Order(StringComparer.Ordinal))
        {
            throw Require.Invalid($"'{key}' is no known key.", Spelling.Suggest(key, known));
        }
    }

    /// <param name="earlier">Null where an earlier fault makes the order impossible to judge.</param>
    private static RecipeStep StepFrom(Json entry, string? path, List<RecipeStep>? earlier)
    {
        OnlyKeys(entry, "Name", "Parameters");
        var name = entry.Text("Name") ?? "";
        var defaults = Array.Find(Catalog, step => step.StepName.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw Require.Invalid("There is no such step.", Spelling.Suggest(name, Catalog.Select(step => step.StepName)));
        Require.That(entry.Find("Parameters") is null or Json, "Parameters is no table.", "Write Parameters = @{ Name = Value }.");
        Require.That(defaults is not EegImport || earlier is null or [], "An import can only come first.", "Move it.");
        foreach (var (_, needed) in Needs.Where(pair => pair.Step == defaults.GetType() && earlier?.Exists(step => step.Options.GetType() == pair.Needs) == false))
        {
            throw Require.Invalid("It comes too early.", $"Put {Catalog.First(step => step.GetType() == needed).StepName} before it.");
        }

        var folder = Path.GetDirectoryName(path) ?? Environment.CurrentDirectory;
        return new(defaults, Json.From((entry.Find("Parameters") as Json ?? []).Select(pair => KeyValuePair.Create(pair.Key, OptionValues.WithFullPaths(pair.Key, pair.Value, file => Path.GetFullPath(file, folder))))));
    }

    private static QualityLimit LimitFrom(string measure, Json bounds)
    {
        string[] measures = [.. EegQuality.Measures.Select(property => property.Name)];
        OnlyKeys(new() { [measure] = null }, measures);
        OnlyKeys(bounds, "Minimum", "Maximum");
        Require.That(bounds.Count > 0 && bounds.Keys.All(key => bounds.Number(key) is not null), "It has no numeric bound.", "Write @{ Minimum = 0; Maximum = 1 }, or one of the two.");
        return new(measures.First(name => name.Equals(measure, StringComparison.OrdinalIgnoreCase)), bounds.Number("Minimum"), bounds.Number("Maximum"));
    }
}
