using Appear.Spatial;

namespace Appear.BadData;

/// <summary>Finds EEG channels that carry nothing, or nothing that their neighbours share.</summary>
internal static class BadChannelFinder
{
    public const string Flat = "flat";
    public const string Noisy = "noisy";

    /// <summary>Sizes are robust SDs of the change between samples, against the median channel's.</summary>
    private const double NoisyRatio = 2.5;
    private const double WildRatio = 12;

    /// <summary>
    /// A channel on the scalp correlates at least this much with some other (Bigdely-Shamlo et al. 2015).
    /// </summary>
    private const double LeastCorrelation = 0.4;

    /// <summary>Correlation is measured below this, where muscle under one electrode does not count.</summary>
    private const double SharedHertz = 15;

    public static BadChannel[] Find(EegRecording recording, bool includeNoisy)
    {
        const int Samples = 4096;
        var channels = recording.GoodEegChannels;
        var rows = recording.WorkingRows().At(channels);
        var stride = Math.Max(1, (recording.SampleCount - 1) / Samples);
        var count = Math.Min(Samples, recording.SampleCount - 1);
        var lag = recording.SamplesIn(1 / SharedHertz);
        double[] Changes(float[] row, int over) =>
            Vectors.Table(count, i => row[Math.Min(row.Length - 1, (i * stride) + over)] - row[i * stride]);
        var sizes = Work.Map(rows.Length, row => Stats.RobustSd(Changes(rows[row], 1)));
        var usual = Stats.Median(sizes.Where(size => size > 0).DefaultIfEmpty());

        // Signs alone, so that a few large artifacts cannot make or hide a correlation.
        float[] Signs(int row) => Array.ConvertAll(Changes(rows[row], lag), change => (float)Math.Sign(change));
        var agreement = Algebra.Products(Work.Map(rows.Length, Signs));

        // For Gaussian signals, r = sin(π/2 × the mean product of their signs).
        double Correlation(int a, int b) => Math.Sin(Math.PI / 2 * Math.Abs(agreement[a, b]));
        bool IsAlone(int row) =>
            rows.Length >= Cap.LeastChannels
            && Enumerable
                .Range(0, rows.Length)
                .All(other => other == row || Correlation(row, other) < LeastCorrelation);
        bool IsNoisy(int row) => sizes[row] > WildRatio * usual || (sizes[row] > NoisyRatio * usual && IsAlone(row));

        var bad = new List<BadChannel>();
        foreach (var (row, channel) in recording.Channels.At(channels).Index())
        {
            if (sizes[row] <= Cap.FlatRatio * usual)
            {
                bad.Add(new(channel.Name, Flat));
            }
            else if (includeNoisy && IsNoisy(row))
            {
                bad.Add(new(channel.Name, Noisy));
            }
        }

        return [.. bad.Where(channel => !recording.HandEdits.Trusted.Contains(channel.Name))];
    }
}
