using Appear.Components;
using Appear.Ica;
using Appear.BadData;

namespace Appear.Editing;

/// <summary>Replaces bad channels by spherical-spline interpolation (Perrin et al. 1989).</summary>
internal sealed record ChannelRepair() : ChannelEdit("Repair-EegChannel")
{
    private const int Stiffness = 4, LegendreTerms = 50;
    private const double Smoothing = 1e-5;

    /// <summary>By default those known to be bad or, before ICA has looked, those found now.</summary>
    public string[]? Channel { get; init; }

    /// <summary>The weights that give the targets (rows) from the sources (columns).</summary>
    internal static Matrix Weights(Position[] sources, Position[] targets)
    {
        var n = sources.Length;
        var system = Algebra.Build(n + 1, n + 1, (i, j) => i < n && j < n ? Spline(sources[i].Dot(sources[j])) + (i == j ? Smoothing : 0) : i == j ? 0 : 1);
        var wanted = Algebra.Build(n + 1, targets.Length, (i, j) => i < n ? Spline(sources[i].Dot(targets[j])) : 1);
        return system.Solve(wanted).Transpose().Columns(Vectors.Indices(n));
    }

    protected override bool SpoilsIca(EegRecording input) => input.Ica is { } ica && input.ChannelIndices(ica.Channels).Intersect(input.ChannelIndices(Channel ?? [])).Any();

    // The neighbours must be clean first, or their artifacts would stay in the repaired channel.
    protected override IEnumerable<EegRecording> Prepare(EegRecording input, StepLog log) => base.Prepare(ComponentRemoval.Pending(input, log), log);

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        BadChannel[] bad = [.. input.BadChannels, .. Channel is null && !input.HasRun(IcaFit.Name) ? BadChannelFinder.Find(input, includeNoisy: true) : []];
        var targets = input.ChannelIndices(Channel ?? bad.Where(channel => !channel.IsRepaired).Select(channel => channel.Name));
        string[] names = [.. input.Channels.At(targets).Select(channel => channel.Name)];
        log.Infer(nameof(Channel), names);
        if (targets.Length == 0)
        {
            return input;
        }

        int[] sources = [.. input.GoodEegChannels.Except(targets).Where(index => input.Channels[index].Position is not null)];
        if (sources.Length < ScalpMap.LeastElectrodes || input.Channels.At(targets).Any(channel => channel.Position is null))
        {
            throw new AppearException(ErrorId.PositionsMissing, Invariant($"Repair needs positions for {string.Join(", ", names)} and for {ScalpMap.LeastElectrodes} good channels."), "Give them with Set-EegMontage.");
        }

        Position[] PositionsOf(int[] channels) => [.. channels.Select(index => input.Channels[index].Position!)];
        var rows = input.Samples.Rows();
        return input.WithRows(rows, targets, Algebra.Mix(Weights(PositionsOf(sources), PositionsOf(targets)), rows.At(sources))) with
        {
            BadChannels =
            [
                .. bad.Where(channel => !names.Contains(channel.Name)),
                .. names.Select(name => new BadChannel(name, bad.LastOrDefault(channel => channel.Name == name)?.Reason ?? "named by the user", IsRepaired: true)),
            ],
        };
    }

    private static double Spline(double cosine)
    {
        double sum = 0, previous = 1, legendre = cosine;
        for (var n = 1; n <= LegendreTerms; n++)
        {
            sum += ((2 * n) + 1) * legendre / Math.Pow(n * (n + 1), Stiffness);
            (previous, legendre) = (legendre, ((((2 * n) + 1) * cosine * legendre) - (n * previous)) / (n + 1));
        }

        return sum / (4 * Math.PI);
    }
}
