namespace Appear.Gradient;

/// <summary>A harmonic of the volumes that holds brain signal, and the part of its mean that is artifact.</summary>
/// <param name="Artifact">One row for each channel, with the cosine and the sine term.</param>
internal sealed record SteadyResponse(int Harmonic, Matrix Artifact);

/// <summary>
/// Flicker at a multiple of 1 / TR repeats with the volumes as the artifact does. But the artifact is induced by
/// three coils, so it has three maps, and between the slice harmonics its spectrum is smooth. A lone line in other
/// maps is not the scanner's.
/// </summary>
internal static class SteadyResponses
{
    private const int Coils = 3;
    private const int LeastChannels = 8;
    private const int LeastEpochs = 12;
    private const int NoiseEpochs = 64;

    /// <summary>A line must have this many times the power of the harmonics around it.</summary>
    private const double LineRatio = 4;
    private const int NeighbourHarmonics = 4;

    /// <summary>No steady response is larger than this.</summary>
    private const double MostMicrovolts = 25;

    /// <summary>The EEG's own maps are taken as constant within each band. The last ends below the mains.</summary>
    private static readonly double[] BandEdgesHertz = [3, 8, 13, 25, 46];

    /// <param name="means">Each channel's mean over the still epochs.</param>
    public static List<SteadyResponse> Find(
        VolumeHarmonics[] channels,
        float[][] means,
        int[] still,
        double period,
        double? sliceHertz
    )
    {
        var count = channels[0].Count;
        int[] edges = [.. BandEdgesHertz.Select(hertz => (int)Math.Ceiling(hertz * period))];
        var found = new List<SteadyResponse>();
        if (
            channels.Length < LeastChannels
            || still.Length < LeastEpochs
            || edges[^1] + NeighbourHarmonics >= count
            || sliceHertz is null
        )
        {
            return found;
        }

        bool IsSliceHarmonic(int k) => Math.Abs(Math.IEEERemainder(k, sliceHertz.Value * period)) < 1;
        var fast = Array.ConvertAll(means, mean => Terms(mean, edges[^1]..count));
        var maps = Algebra.Eigen(Algebra.Products(fast)).Vectors.Columns(Vectors.Indices(Coils));
        foreach (var (from, to) in edges.Zip(edges.Skip(1)))
        {
            if (to <= from || Algebra.Whiten(Noise(channels, means, still, from..to)) is not { } whitening)
            {
                continue;
            }

            // In whitened terms the fit of the coils' maps is a projection.
            var basis = Algebra.FromColumns(Algebra.Orthonormal((whitening.Filters * maps).ToColumnArrays()));
            Parts Split(int k)
            {
                var mean =
                    whitening.Filters
                    * Algebra.Build(means.Length, 2, (channel, term) => means[channel][k + (term * count)]);
                var coils = basis * basis.TransposeThisAndMultiply(mean);
                return new(coils, mean - coils);
            }

            var first = Math.Max(1, from - NeighbourHarmonics);
            var parts = Enumerable.Range(first, to + NeighbourHarmonics - first).ToDictionary(k => k, Split);
            foreach (var k in Enumerable.Range(from, to - from).Where(k => !IsSliceHarmonic(k)))
            {
                Parts[] around =
                [
                    .. parts
                        .Where(pair => pair.Key != k && Math.Abs(pair.Key - k) <= NeighbourHarmonics)
                        .Select(pair => pair.Value),
                ];
                var chance = 2.0 / still.Length;
                var usual = Math.Max(
                    chance * whitening.Filters.RowCount,
                    Stats.Median(around.Select(part => Energy(part.Others)))
                );
                var microvolts = channels[0].Amplitude((whitening.Patterns * parts[k].Others).RowNorms(2).Maximum());
                var isLine = Energy(parts[k].Others) > LineRatio * usual && microvolts < MostMicrovolts;
                if (
                    isLine
                    && KeepsPhase(channels, still, k, whitening.Filters.TransposeThisAndMultiply(parts[k].Others))
                )
                {
                    var hasArtifact =
                        Stats.Median(around.Select(part => Energy(part.Coils))) > LineRatio * chance * Coils;
                    found.Add(new(k, whitening.Patterns * parts[k].Coils * (hasArtifact ? 1 : 0)));
                }
            }
        }

        return found;
    }

    /// <summary>A pump's hum is a narrow line too, but its phase wanders from one volume to the next.</summary>
    /// <param name="filter">Weights of each channel's two terms.</param>
    private static bool KeepsPhase(VolumeHarmonics[] channels, int[] still, int k, Matrix filter)
    {
        const double LeastStandardErrors = 4.5;
        double Along(int epoch) =>
            channels
                .Select(
                    (channel, i) =>
                        (filter[i, 0] * channel.Rows[epoch][k])
                        + (filter[i, 1] * channel.Rows[epoch][channel.Count + k])
                )
                .Sum();
        var (mean, sd, _) = Stats.Moments(still.Select(Along).ToSingles());
        return mean * Math.Sqrt(still.Length) > LeastStandardErrors * sd;
    }

    private static double Energy(Matrix terms) => Math.Pow(terms.FrobeniusNorm(), 2);

    private static float[] Terms(float[] row, Range harmonics) =>
        [.. row[harmonics], .. row.AsSpan(row.Length / 2)[harmonics]];

    /// <summary>The covariance over channels of what does not repeat.</summary>
    private static Matrix Noise(VolumeHarmonics[] channels, float[][] means, int[] still, Range harmonics)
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
