namespace Appear.BadData;

/// <summary>
/// The voltages that turning the head induces in the leads' loops. The heartbeat turns it too, so the BCG and the
/// known movements show the same few maps. All maps are about the channels' mean, whatever the reference.
/// </summary>
internal sealed class RotationMaps
{
    private const int Axes = 3;
    public const int LeastChannels = 12;

    /// <summary>A map counts if it has this many times the power that the EEG alone would leave in it.</summary>
    private const double OverChance = 5;

    /// <summary>
    /// An event lies in the maps if they hold the first share of its power, and outside them under the second.
    /// </summary>
    private const double LeastShare = 0.85;
    private const double MostBrainShare = 0.75;

    private readonly float[][] rows;
    private readonly Lazy<DipoleGrid> dipoles;

    /// <param name="rows">The basis's channels, in the band of movements.</param>
    public RotationMaps(EegRecording recording, RotationBasis basis, float[][] rows)
    {
        this.rows = rows;
        var channels = recording.Channels.At(recording.ChannelIndices(basis.Channels));
        dipoles = new(() => new([.. channels.Select(channel => channel.Position!)]));
        Basis = basis;
    }

    public RotationBasis Basis { get; }

    private DipoleGrid Dipoles => dipoles.Value;

    /// <summary>Null where neither a BCG nor a movement shows the maps, or the channels are too few to tell.</summary>
    /// <param name="slow">The good EEG channels, in the band of movements.</param>
    public static RotationMaps? Of(EegRecording recording, float[][] slow, Range[] movements)
    {
        var channels = recording.Channels.At(recording.GoodEegChannels);
        var placed = Vectors.Indices(channels.Length, row => channels[row].Position is not null);
        if (placed.Length < LeastChannels)
        {
            return null;
        }

        var rows = slow.At(placed);
        var still = recording.StretchesOutside(
            movements.Select(move => (recording.TimeOf(move.Start.Value), recording.TimeOf(move.End.Value)))
        );
        var usual = Covariance([.. rows.Select(row => Epochs.Join(row, still, recording.SamplesIn(0.05)))]);
        var maps = movements.SelectMany(move => Clear(Covariance([.. rows.Select(row => row[move])]), usual)).ToList();

        var beats = recording.SnapshotAt(Snapshot.BeforeBcg)?.MeanBeats ?? Snapshot.MeanBeatsOf(recording);
        string[] names = [.. channels.At(placed).Select(channel => channel.Name)];
        if (recording.Heartbeats is { IsConfirmed: true } train && names.All(beats.ContainsKey))
        {
            maps.AddRange(Clear(Covariance([.. names.Select(name => beats[name])]), usual / train.Count));
        }

        if (maps.Count == 0)
        {
            return null;
        }

        var all = Algebra.FromColumns(maps);
        var basis = Algebra
            .Eigen(all.TransposeAndMultiply(all))
            .Vectors.Columns(Vectors.Indices(Math.Min(Axes, maps.Count)));
        return new(recording, new(names, basis), rows);
    }

    /// <summary>Whether some samples' power lies in these maps.</summary>
    /// <param name="isLikely">
    /// Another sign speaks for a movement, so the maps need not fit better than a dipole's.
    /// </param>
    public bool IsRotation(Range samples, bool isLikely) =>
        IsRotation(MapsOf(Covariance([.. rows.Select(row => row[samples])])), isLikely);

    /// <summary>Whether some samples' power is a dipole's, and does not lie in these maps.</summary>
    public bool IsBrain(Range samples)
    {
        var maps = MapsOf(Covariance([.. rows.Select(row => row[samples])]));
        return Share(maps) < MostBrainShare && Dipoles.ShareOfOne(maps) > LeastShare;
    }

    /// <summary>Whether one map, on the basis's channels, lies in these maps.</summary>
    public bool IsRotation(double[] map, bool isLikely = false)
    {
        var mean = map.Average();
        return IsRotation([Array.ConvertAll(map, weight => weight - mean)], isLikely);
    }

    /// <summary>
    /// The share of the power in some stretches that is in principal components with a rotation's map.
    /// </summary>
    public double? ShareIn(List<(int From, int To)> stretches)
    {
        if (stretches.Count == 0)
        {
            return null;
        }

        var (powers, maps) = Algebra.Eigen(Covariance([.. rows.Select(row => Epochs.Join(row, stretches))]));
        var rotations = Vectors.Indices(Axes, k => IsRotation(maps.Column(k).ToArray()));
        return Stats.Ratio(powers.At(rotations).Sum(), powers.Sum());
    }

    /// <summary>Maps whose powers add up to a covariance.</summary>
    private static double[][] MapsOf(Matrix covariance)
    {
        var (values, vectors) = Algebra.Eigen(covariance);
        return
        [
            .. vectors.EnumerateColumns().Zip(values, (map, power) => (map * Math.Sqrt(Math.Max(0, power))).ToArray()),
        ];
    }

    private double Share(double[][] maps)
    {
        var all = Algebra.FromColumns(maps);
        return Math.Pow(Stats.Ratio(Basis.Maps.TransposeThisAndMultiply(all).FrobeniusNorm(), all.FrobeniusNorm()), 2);
    }

    private bool IsRotation(double[][] maps, bool isLikely)
    {
        var share = Share(maps);
        return share > LeastShare && (isLikely || Dipoles.ShareOfOne(maps) < share);
    }

    private static Matrix Covariance(float[][] signals)
    {
        var centring = Algebra.Identity(signals.Length) - (1.0 / signals.Length);
        return centring * Algebra.Products(signals) * centring;
    }

    /// <summary>The strongest maps that stand clear of chance, each scaled to its share of the power.</summary>
    private static IEnumerable<double[]> Clear(Matrix covariance, Matrix chance)
    {
        var (values, vectors) = Algebra.Eigen(covariance);
        foreach (var (value, map) in values.Zip(vectors.EnumerateColumns()).Take(Axes))
        {
            if (value > OverChance * map.DotProduct(chance * map))
            {
                yield return (map * Math.Sqrt(value / values.Sum())).ToArray();
            }
        }
    }
}
