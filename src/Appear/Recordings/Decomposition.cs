namespace Appear.Recordings;

/// <summary>An ICA of some channels, and how its solver fared.</summary>
public sealed class Decomposition
{
    internal Decomposition(string[] channels, Matrix unmixing, Matrix mixing) => (Channels, Unmixing, Mixing) = (channels.Frozen(), unmixing, mixing);

    public IReadOnlyList<string> Channels { get; }

    public int ComponentCount => Unmixing.RowCount;

    public bool Converged { get; internal init; }

    public int Iterations => GradientHistory.Count - 1;

    /// <summary>The largest entry of the relative gradient, at the start and after each iteration.</summary>
    public IReadOnlyList<double> GradientHistory { get; internal init => field = value.Frozen(); } = [];

    public int SamplesUsed { get; internal init; }

    internal bool IncludesBadIntervals { get; init; }

    internal Matrix Unmixing { get; }

    internal Matrix Mixing { get; }

    /// <summary>Microvolts on each channel for one SD of a component. Components are numbered from 1.</summary>
    public double[] GetMap(int number) => Mixing.Column(number - 1).ToArray();

    /// <summary>The weights that turn the channels into a component.</summary>
    public double[] GetFilter(int number) => Unmixing.Row(number - 1).ToArray();

    public override string ToString() =>
        Invariant($"{ComponentCount} components, {(Converged ? "converged" : "not converged")} after {Iterations} iterations");
}

public enum ComponentLabel
{
    /// <summary>No artifact rule held.</summary>
    Brain,
    Bcg,
    Blink,
    Saccade,
    SingleChannel,
    Muscle,
    Motion,
    LineNoise,
    Other,
}

public enum Removal
{
    None,

    /// <summary>Only where, in time and frequency, the artifact stands above the component's own background.</summary>
    Partial,
    Whole,
}

/// <summary>One measured value against its threshold.</summary>
public sealed record Evidence(string Rule, string Measure, double Value, string Comparison, double Threshold, bool Holds)
{
    public override string ToString() => $"{Measure} {Numbers.Short(Value)} {(Holds ? "" : "not ")}{Comparison} {Numbers.Short(Threshold)}";

    internal static Evidence Over(string measure, double value, double threshold) => new("", measure, value, ">", threshold, value > threshold);

    internal static Evidence Under(string measure, double value, double threshold) => new("", measure, value, "<", threshold, value < threshold);

    internal static Evidence AtLeast(string measure, double value, double threshold) => new("", measure, value, ">=", threshold, value >= threshold);

    internal static Evidence AtMost(string measure, double value, double threshold) => new("", measure, value, "<=", threshold, value <= threshold);

    internal static Evidence Exactly(string measure, double value, double wanted) => new("", measure, value, "=", wanted, value == wanted);
}

/// <summary>What was decided about one independent component, and why.</summary>
/// <param name="Number">From 1, in order of falling variance.</param>
public sealed record Component(int Number, ComponentLabel Label, Removal Removal, double VariancePercent, string Reason, IReadOnlyList<Evidence> Evidence)
{
    public IReadOnlyList<Evidence> Evidence { get; } = Evidence.Frozen();

    public bool IsFlagged => Removal != Removal.None;

    /// <summary>Whether it has been taken out of the samples already.</summary>
    public bool IsRemoved { get; init; }

    internal ComponentPortrait? Portrait { get; init; }

    public override string ToString() => Invariant($"{Number} {Label}");
}

/// <summary>What a report shows of a component. It outlives the component's removal.</summary>
internal sealed record ComponentPortrait(Position[] Positions, double[] Map, Spectrum Spectrum, Trace Excerpt, Trace? BeatLockedPower);
