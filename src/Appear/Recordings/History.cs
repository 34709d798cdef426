namespace Appear.Recordings;

/// <summary>One entry of a recording's history.</summary>
public sealed record HistoryStep
{
    public required string Name { get; init; }

    /// <summary>Every parameter as it was resolved, with what was inferred from the data.</summary>
    public required IReadOnlyDictionary<string, object?> Parameters { get; init; }

    public required IReadOnlyList<string> Warnings { get; init => field = value.Frozen(); }

    public required TimeSpan Elapsed { get; init; }

    /// <summary>Whether another stage ran it because nobody had.</summary>
    public bool IsImplicit { get; init; }

    /// <summary>The options as they were set, which is what a recipe repeats.</summary>
    internal IReadOnlyDictionary<string, object?> Requested { get; init; } = new Dictionary<string, object?>();

    public override string ToString() => Name;
}

/// <summary>Collects what a step inferred and what it warns of, and passes both on as they happen.</summary>
internal sealed class StepLog(Action<string>? note = null, Action<string>? warn = null)
{
    public OrderedDictionary<string, object?> Resolved { get; } = [];

    public List<string> Warnings { get; } = [];

    public StepLog Fresh() => new(note, warn);

    public void Note(string message) => note?.Invoke(message);

    public void Warn(string message)
    {
        Warnings.Add(message);
        warn?.Invoke(message);
    }

    public void Infer(string name, object? value)
    {
        Resolved[name] = value;
        Note($"{name}: {OptionValues.Display(value)}");
    }
}
