namespace Appear.Gradient;

/// <summary>
/// A harmonic of the volumes that holds more than artifact, and the part of its mean that is artifact.
/// </summary>
/// <param name="Artifact">One row for each channel, with the cosine and the sine term.</param>
/// <param name="IsLine">Whether it holds a steady rhythm.</param>
internal sealed record SparedHarmonic(int Harmonic, Matrix Artifact, bool IsLine);

/// <summary>
/// Flicker at a multiple of 1 / TR repeats with the volumes as the artifact does, and so does the BCG in a scan that
/// the heart triggers. But the artifact is induced by a few coils, so it has a few maps, and between the slice
/// harmonics its spectrum is smooth. A lone line in other maps is not the scanner's.
/// </summary>
internal sealed class CoilMaps
{
    /// <summary>
    /// Three gradients and what else the scanner drives, each with this share of the strongest's power.
    /// </summary>
    private const int MostMaps = 5;
    public const double LeastMapShare = 1e-4;

    private const int LeastEpochs = 12;
    private const int NoiseEpochs = 64;

    /// <summary>A line must have this many times the power of the harmonics around it.</summary>
    private const double LineRatio = 4;
    private const int NeighbourHarmonics = 4;
    private const double LowestLineHertz = 3;

    /// <summary>No steady response is larger than this.</summary>
    private const double MostMicrovolts = 25;

    /// <summary>A sideband of the slices comes again beside a higher slice harmonic, with this share of its power.</summary>
    private const double SidebandShare = 0.25;

    public const double HighestBcgHertz = 25;

    /// <summary>The EEG's own maps are taken as constant within each band. The last ends below the mains.</summary>
    private static readonly double[] BandEdgesHertz = [0.2, LowestLineHertz, 8, 13, HighestBcgHertz, 46];

    private readonly VolumeHarmonics[] channels;
    private readonly float[][] means;
    private readonly int[] still;
    private readonly double period;
    private readonly Scan scan;
    private readonly Matrix maps;

    private CoilMaps(VolumeHarmonics[] channels, float[][] means, int[] still, double period, Scan scan)
    {
        this.channels = channels;
        this.means = means;
        this.still = still;
        this.period = period;
        this.scan = scan;
        var fast = Array.ConvertAll(means, mean =>
            Terms(mean, Harmonic(BandEdgesHertz[^1], period)..channels[0].Count)
        );
        maps = Of(fast)!;
    }

    /// <summary>The power that chance leaves in each whitened map of a mean.</summary>
    private double Chance => 2.0 / still.Length;

    /// <summary>Orthonormal columns; null where the channels are too few to tell maps apart.</summary>
    /// <param name="artifact">On each channel.</param>
    public static Matrix? Of(float[][] artifact)
    {
        if (artifact.Length < Spatial.Cap.LeastChannels || artifact[0].Length == 0)
        {
            return null;
        }

        var (powers, vectors) = Algebra.Eigen(Algebra.Products(artifact));
        var count = powers.Count(power => power > LeastMapShare * powers[0]);
        return vectors.Columns(Vectors.Indices(Math.Clamp(count, 1, MostMaps)));
    }

    /// <param name="means">Each channel's mean over the still epochs.</param>
    public static List<SparedHarmonic> Spared(
        VolumeHarmonics[] channels,
        float[][] means,
        int[] still,
        double period,
        Scan scan
    )
    {
        int[] edges = [.. BandEdgesHertz.Select(hertz => Harmonic(hertz, period))];
        if (
            channels.Length < Spatial.Cap.LeastChannels
            || still.Length < LeastEpochs
            || edges[^1] + NeighbourHarmonics >= channels[0].Count
        )
        {
            return [];
        }

        var coils = new CoilMaps(channels, means, still, period, scan);
        return
        [
            .. edges
                .Zip(edges.Skip(1))
                .Where(band => band.Second > band.First)
                .SelectMany(band => coils.SparedIn(band.First, band.Second)),
        ];
    }

    private static int Harmonic(double hertz, double period) => (int)Math.Ceiling(hertz * period);

    private static double Energy(Matrix terms) => Math.Pow(terms.FrobeniusNorm(), 2);

    private static float[] Terms(float[] row, Range harmonics) =>
        [.. row[harmonics], .. row.AsSpan(row.Length / 2)[harmonics]];

    private IEnumerable<SparedHarmonic> SparedIn(int from, int to)
    {
        // Uneven volumes may follow the heart.
        var mayHoldBcg = scan.IsUneven && to <= Harmonic(HighestBcgHertz, period);
        var mayHoldLines = scan.SliceFrequency is not null && from >= Harmonic(LowestLineHertz, period);
        if (!(mayHoldBcg || mayHoldLines) || Algebra.Whiten(Noise(from..to)) is not { } whitening)
        {
            yield break;
        }

        // In whitened terms the fit of the coils' maps is a projection.
        var basis = Algebra.FromColumns(Algebra.Orthonormal((whitening.Filters * maps).ToColumnArrays()));
        Parts Split(int k)
        {
            var mean =
                whitening.Filters
                * Algebra.Build(means.Length, 2, (channel, term) => means[channel][k + (term * channels[0].Count)]);
            var coils = basis * basis.TransposeThisAndMultiply(mean);
            return new(coils, mean - coils);
        }

        var first = Math.Max(1, from - NeighbourHarmonics);
        var parts = Enumerable.Range(first, to + NeighbourHarmonics - first).ToDictionary(k => k, Split);
        for (var k = from; k < to; k++)
        {
            Parts[] around =
            [
                .. parts
                    .Where(pair => pair.Key != k && Math.Abs(pair.Key - k) <= NeighbourHarmonics)
                    .Select(pair => pair.Value),
            ];
            var inCoils = whitening.Patterns * parts[k].Coils;
            if (mayHoldLines && IsLine(k, parts[k], around, whitening) && !IsSideband(k, Split))
            {
                var hasArtifact =
                    Stats.Median(around.Select(part => Energy(part.Coils))) > LineRatio * Chance * maps.ColumnCount;
                yield return new(k, inCoils * (hasArtifact ? 1 : 0), IsLine: true);
            }
            else if (mayHoldBcg)
            {
                // Whatever else repeats is in the coils' maps too, about as much as in any others.
                var perMap = Math.Max(Chance, Energy(parts[k].Others) / whitening.Filters.RowCount);
                var gain = 1 - Stats.Ratio(LineRatio * perMap * maps.ColumnCount, Energy(parts[k].Coils));
                yield return new(k, inCoils * Math.Max(0, gain), IsLine: false);
            }
        }
    }

    private bool IsLine(int k, Parts own, Parts[] around, Whitening whitening)
    {
        var isSliceHarmonic = Math.Abs(Math.IEEERemainder(k, scan.SliceFrequency!.Value * period)) < 1;
        var usual = Math.Max(
            Chance * whitening.Filters.RowCount,
            Stats.Median(around.Select(part => Energy(part.Others)))
        );
        if (isSliceHarmonic || Energy(own.Others) <= LineRatio * usual)
        {
            return false;
        }

        var microvolts = channels[0].Amplitude((whitening.Patterns * own.Others).RowNorms(2).Maximum());
        return microvolts < MostMicrovolts && KeepsPhase(k, whitening.Filters.TransposeThisAndMultiply(own.Others));
    }

    /// <summary>
    /// Slices that differ in turn, and aliases, put lines at the same distance from every slice harmonic. A response to
    /// flicker has no such twin, with its own map, above the brain's bands.
    /// </summary>
    private bool IsSideband(int k, Func<int, Parts> split)
    {
        var slices = Numbers.Round(scan.SliceFrequency!.Value * period);
        var lowest = Harmonic(BandEdgesHertz[^1], period);
        var own = split(k).Others;
        bool IsTwin(int other) => other >= lowest && ((other - k) % slices == 0 || (other + k) % slices == 0);
        bool HasOwnMap(Matrix twin) =>
            Algebra.ShareIn(own, twin) * Math.Min(1, Energy(twin) / Energy(own)) > SidebandShare;
        return Vectors.Indices(channels[0].Count, IsTwin).Any(other => HasOwnMap(split(other).Others));
    }

    /// <summary>A pump's hum is a narrow line too, but its phase wanders from one volume to the next.</summary>
    /// <param name="filter">Weights of each channel's two terms.</param>
    private bool KeepsPhase(int k, Matrix filter)
    {
        const double LeastStandardErrors = 4.5;
        double Weighted(float[] row, int channel) =>
            (filter[channel, 0] * row[k]) + (filter[channel, 1] * row[(row.Length / 2) + k]);
        double Along(int epoch) => channels.Select((channel, i) => Weighted(channel.Rows[epoch], i)).Sum();
        var (mean, sd, _) = Stats.Moments(still.Select(Along).ToSingles());
        return mean * Math.Sqrt(still.Length) > LeastStandardErrors * sd;
    }

    /// <summary>The covariance over channels of what does not repeat.</summary>
    private Matrix Noise(Range harmonics)
    {
        var stride = Math.Max(1, still.Length / NoiseEpochs);
        float[] Deviations(int channel)
        {
            var mean = Terms(means[channel], harmonics);
            var deviations = new List<float>();
            for (var i = 0; i < still.Length; i += stride)
            {
                var terms = Terms(channels[channel].Rows[still[i]], harmonics);
                Vectors.AddScaled(terms, mean, -1);
                deviations.AddRange(terms);
            }

            return [.. deviations];
        }

        return Algebra.Products(Work.Map(channels.Length, Deviations));
    }

    private sealed record Parts(Matrix Coils, Matrix Others);
}
