namespace Appear.Recordings;

/// <summary>One measured value against its threshold.</summary>
public sealed record Evidence(
    string Rule,
    string Measure,
    double Value,
    string Comparison,
    double Threshold,
    bool Holds
)
{
    public override string ToString() =>
        $"{Measure} {Numbers.Short(Value)} {(Holds ? "" : "not ")}{Comparison} {Numbers.Short(Threshold)}";

    internal static Evidence Over(string measure, double value, double threshold) =>
        new("", measure, value, ">", threshold, value > threshold);

    internal static Evidence Under(string measure, double value, double threshold) =>
        new("", measure, value, "<", threshold, value < threshold);

    internal static Evidence AtLeast(string measure, double value, double threshold) =>
        new("", measure, value, ">=", threshold, value >= threshold);

    internal static Evidence AtMost(string measure, double value, double threshold) =>
        new("", measure, value, "<=", threshold, value <= threshold);

    internal static Evidence Exactly(string measure, double value, double wanted) =>
        new("", measure, value, "=", wanted, value == wanted);
}
