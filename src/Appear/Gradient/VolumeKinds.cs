namespace Appear.Gradient;

/// <summary>
/// Spin labelling, quiet volumes and diffusion play different gradients in different volumes. So
/// <code>artifact[volume] = mean + Σ score[volume, j] × difference[j]</code>
/// which with two kinds is a template for each. The scores are the principal components of the fast harmonics, where
/// the artifact dwarfs the EEG.
/// </summary>
internal sealed class VolumeKinds
{
    private const int MostDifferences = 7;
    private const int EpochsPerDifference = 4;

    /// <summary>
    /// The scanner's differences are few and end abruptly: the next component is this many times weaker.
    /// </summary>
    private const double GapRatio = 5;

    /// <summary>A difference is this large at least, as an RMS over channels and volumes.</summary>
    private const double LeastMicrovolts = 4;

    /// <summary>A hum is one line, and the scanner's pulses never are.</summary>
    private const double MostLineShare = 0.7;
    private const double LineHertz = 1.5;

    /// <summary>A burst of muscle is in one or two volumes.</summary>
    private const double LeastVolumes = 2.5;

    private readonly List<(double[] Scores, float[][] ByChannel)> differences = [];

    /// <summary>Finds the differences, and takes them out of the channels' rows.</summary>
    /// <param name="gainOf">The share to subtract of a harmonic with some times the power that chance gives it.</param>
    public VolumeKinds(VolumeHarmonics[] channels, VolumeEpochs epochs, Func<double, double> gainOf)
    {
        var all = Scores(channels, epochs);
        if (all.Count == 0)
        {
            return;
        }

        var fitted = all.ConvertAll(scores => Array.ConvertAll(channels, channel => Weighted(channel, scores)));
        var variances = Work.Map(channels.Length, c =>
            Unexplained(channels[c], epochs.Whole, [.. fitted.Select(byChannel => byChannel[c])])
        );
        foreach (var (scores, byChannel) in all.Zip(fitted))
        {
            double OverChance(int k) =>
                Enumerable.Range(0, channels.Length).Average(c => Stats.Ratio(Power(byChannel[c], k), variances[c][k]));
            var gains = VolumeHarmonics.Both(Vectors.Table(channels[0].Count, k => gainOf(OverChance(k))).ToSingles());
            foreach (var (channel, difference) in channels.Zip(byChannel))
            {
                Epochs.Multiply(difference, gains);
                foreach (var epoch in epochs.Whole)
                {
                    Vectors.AddScaled(channel.Rows[epoch], difference, -scores[epoch]);
                }
            }

            differences.Add((scores, byChannel));
        }
    }

    public int Count => differences.Count;

    public VolumeScores[] ScoresOf(VolumeEpochs epochs) =>
        [.. differences.Select(difference => new VolumeScores(epochs.Onsets, epochs.Period, difference.Scores))];

    public void AddTo(float[] artifact, int channel, int epoch)
    {
        foreach (var (scores, byChannel) in differences)
        {
            Vectors.AddScaled(artifact, byChannel[channel], scores[epoch]);
        }
    }

    private static double Power(float[] series, int k) =>
        Math.Pow(series[k], 2) + Math.Pow(series[(series.Length / 2) + k], 2);

    private static float[] Weighted(VolumeHarmonics channel, double[] scores)
    {
        var sum = new float[2 * channel.Count];
        foreach (var (row, score) in channel.Rows.Zip(scores))
        {
            Vectors.AddScaled(sum, row, score);
        }

        return sum;
    }

    /// <summary>Each harmonic's variance about the mean and the differences.</summary>
    private static double[] Unexplained(VolumeHarmonics channel, int[] whole, float[][] fitted)
    {
        var mean = channel.Mean(whole);
        double Variance(int k)
        {
            var total = whole.Sum(epoch => Power(channel.Rows[epoch], k));
            var explained = (whole.Length * Power(mean, k)) + fitted.Sum(difference => Power(difference, k));

            // What is left of a huge sum may be no more than its rounding.
            return Math.Max(total - explained, 1e-6 * total) / (whole.Length - fitted.Length - 1);
        }

        return Vectors.Table(channel.Count, Variance);
    }

    /// <summary>Orthonormal over the whole epochs, and zero for the others.</summary>
    private static List<double[]> Scores(VolumeHarmonics[] channels, VolumeEpochs epochs)
    {
        var count = channels[0].Count;
        var lowest = (int)(EpochSeries.TimingLowHertz * epochs.Period);
        var most = Math.Min(MostDifferences, epochs.Whole.Length / EpochsPerDifference);
        if (most == 0 || count < 2 * lowest)
        {
            return [];
        }

        var means = Array.ConvertAll(channels, channel => channel.Mean(epochs.Whole));
        var width = count - lowest;
        float[] FastDeviations(int i)
        {
            var fast = new float[2 * width * channels.Length];
            for (var part = 0; part < 2 * channels.Length; part++)
            {
                var from = (part % 2 * count) + lowest;
                var own = fast.AsSpan(part * width, width);
                channels[part / 2].Rows[epochs.Whole[i]].AsSpan(from, width).CopyTo(own);
                Vectors.AddScaled(own, means[part / 2].AsSpan(from), -1);
            }

            return fast;
        }

        var (powers, vectors) = Algebra.Principal(Work.Map(epochs.Whole.Length, FastDeviations), most + 1);
        double Microvolts(int j) => channels[0].Amplitude(Math.Sqrt(powers[j] * width / epochs.Whole.Length));
        var last = Vectors
            .Indices(powers.Length - 1, j => powers[j] > GapRatio * powers[j + 1] && Microvolts(j) > LeastMicrovolts)
            .LastOrDefault(-1);

        double[] OverAllEpochs(int j)
        {
            var scores = new double[epochs.Count];
            foreach (var (i, epoch) in epochs.Whole.Index())
            {
                scores[epoch] = vectors[i, j];
            }

            return scores;
        }

        bool IsScanners(double[] scores)
        {
            var byChannel = Array.ConvertAll(channels, channel => Weighted(channel, scores));
            var spectrum = new Spectrum(
                Vectors.Table(count, k => k < lowest ? 0 : byChannel.Sum(difference => Power(difference, k))),
                1 / epochs.Period
            );
            var line = Array.IndexOf(spectrum.Density, spectrum.Density.Max()) / epochs.Period;
            var lineShare = spectrum.In(line - LineHertz, line + LineHertz).Sum() / spectrum.Density.Sum();
            var volumes = 1 / scores.Sum(score => Math.Pow(score, 4));
            return lineShare < MostLineShare && volumes > LeastVolumes;
        }

        return [.. Enumerable.Range(0, last + 1).Select(OverAllEpochs).Where(IsScanners)];
    }
}
