namespace Appear.Components;

/// <summary>Whether a rule holds, with the measurements that decided it.</summary>
internal sealed record Verdict(bool Holds, IReadOnlyList<Evidence> Evidence)
{
    public static implicit operator Verdict(Evidence evidence) => new(evidence.Holds, [evidence]);

    public static Verdict AllOf(params Verdict[] parts) =>
        new(parts.All(part => part.Holds), [.. parts.SelectMany(part => part.Evidence)]);

    /// <summary>Keeps the evidence of the first part that holds, or of all if none does.</summary>
    public static Verdict AnyOf(params Verdict[] parts) =>
        Array.Find(parts, part => part.Holds) ?? new(false, [.. parts.SelectMany(part => part.Evidence)]);

    /// <summary>Holds if the named test does not.</summary>
    public static Verdict Not(string test, Verdict verdict) =>
        Recordings.Evidence.Exactly($"passes as {test}", verdict.Holds ? 1 : 0, 0);

    /// <summary>Goes on to a further test only while this one holds.</summary>
    public Verdict And(Func<Verdict> next) => Holds ? AllOf(this, next()) : this;
}

/// <summary>A label, and the test that earns it.</summary>
internal sealed record ComponentRule(ComponentLabel Label, Func<ComponentFeatures, Verdict> Judge);
