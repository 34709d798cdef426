using Appear.Components;

namespace Appear.Analysis;

/// <summary>One measure of one run under two cleanings. SSIM belongs to the pair, and stands under Difference.</summary>
public sealed record RunComparison(string Name, string Measure, double? Reference, double Difference);

/// <summary>One measure across runs. For a correlation, the two means are the coefficients, each with its own p.</summary>
public sealed record GroupComparison(string Measure, int Runs, double? ReferenceMean, double? DifferenceMean)
{
    public double? T { get; init; }

    public int? DegreesOfFreedom { get; init; }

    public double? P { get; init; }

    /// <summary>The mean of the paired differences over their SD.</summary>
    public double? CohenD { get; init; }

    public double? ReferenceP { get; init; }
}

/// <summary>Compares two cleanings of the same runs, as section 2.3 of the APPEAR paper does.</summary>
internal sealed record Comparison : Options
{
    private const string Delta = "Delta power", HeartRate = "Heart rate";

    /// <summary>Two cleanings of one run correlate far above this, once aligned.</summary>
    private const double SameRunCorrelation = 0.15;

    /// <summary>Adds the ERP measures for these markers.</summary>
    public string[]? Marker { get; init; }

    public bool MastoidReference { get; init; }

    public static IEnumerable<GroupComparison> Summarise(IReadOnlyList<RunComparison> runs)
    {
        foreach (var measure in runs.GroupBy(run => run.Measure).Where(measure => measure.Key != HeartRate))
        {
            var row = new GroupComparison(measure.Key, measure.Count(), measure.Average(run => run.Reference), measure.Average(run => run.Difference));
            var test = row.ReferenceMean is null || row.Runs < 2 ? null : Inference.OneSample([.. measure.Select(run => run.Difference - run.Reference!.Value)]);
            yield return test is null ? row : row with { T = test.T.Defined(), DegreesOfFreedom = test.Count - 1, P = test.P.Defined(), CohenD = test.CohenD.Defined() };
        }

        // A run's heart rate comes last among its rows, and its delta power first.
        var pairs = runs.Index().Where(run => run.Item.Measure == HeartRate).Select(run => (Rate: run.Item.Difference, Power: runs.Take(run.Index).Last(other => other.Measure == Delta))).ToArray();
        if (pairs.Length > 0)
        {
            double[] rates = [.. pairs.Select(pair => pair.Rate)];
            var (reference, difference) = (Inference.Pearson(rates, [.. pairs.Select(pair => pair.Power.Reference!.Value)]), Inference.Pearson(rates, [.. pairs.Select(pair => pair.Power.Difference)]));
            yield return new("Delta power against heart rate (r)", pairs.Length, reference.R.Defined(), difference.R.Defined()) { P = difference.P.Defined(), ReferenceP = reference.P.Defined() };
        }
    }

    /// <summary>The mean structural similarity (Wang et al. 2004) over all 7 × 7 windows of two images.</summary>
    public static double Ssim(float[][] a, float[][] b)
    {
        const int Side = 7, Count = Side * Side;
        var range = a.Concat(b).Max(row => row.Max()) - a.Concat(b).Min(row => row.Min());
        double c1 = Math.Pow(0.01 * range, 2), c2 = Math.Pow(0.03 * range, 2);
        return Work.Map(a.Length - Side + 1, top => Enumerable.Range(0, a[0].Length - Side + 1).Average(left =>
        {
            double x = 0, y = 0, xx = 0, yy = 0, xy = 0;
            for (var i = 0; i < Count; i++)
            {
                double p = a[top + (i / Side)][left + (i % Side)], q = b[top + (i / Side)][left + (i % Side)];
                (x, y, xx, yy, xy) = (x + (p / Count), y + (q / Count), xx + (p * p), yy + (q * q), xy + (p * q));
            }

            double covariance = (xy - (Count * x * y)) / (Count - 1), variances = (xx + yy - (Count * ((x * x) + (y * y)))) / (Count - 1);
            return ((2 * x * y) + c1) * ((2 * covariance) + c2) / (((x * x) + (y * y) + c1) * (variances + c2));
        })).Average();
    }

    /// <summary>Both sides are measured on the channels and the time that they share, without the bad intervals of either.</summary>
    public List<RunComparison> Of(EegRecording reference, EegRecording difference, StepLog log)
    {
        Require.That(reference.SampleRate == difference.SampleRate, Invariant($"Its reference {reference.Name} is at {reference.SampleRate} Hz, not {difference.SampleRate} Hz."), "Match them with Set-EegSampleRate.");
        (reference, difference) = (ComponentRemoval.Pending(reference), ComponentRemoval.Pending(difference));
        string[] shared = [.. difference.Channels.At(difference.GoodEegChannels).Select(channel => channel.Name).Where(name => reference.GoodEegChannels.Contains(reference.FindChannel(name)))];
        var wavelet = new WaveletMeasure { Channel = shared };
        var (a, b) = Aligned(reference, difference, wavelet, log);
        var rows = new List<RunComparison>();
        void Add(string measure, double? left, double right) => rows.Add(new(difference.Name, measure, left, right));

        var spectra = Array.ConvertAll([a, b], side => new SpectrumMeasure { Channel = shared, Average = true }.Of(side)[0]);
        Add(Delta, spectra[0].Delta, spectra[1].Delta);
        Add("Theta power", spectra[0].Theta, spectra[1].Theta);
        Add("Alpha power", spectra[0].Alpha, spectra[1].Alpha);
        Add("Beta power", spectra[0].Beta, spectra[1].Beta);
        Add("Wavelet SSIM", null, Ssim(wavelet.Of(a).Magnitudes, wavelet.Of(b).Magnitudes));
        ErpMeasurement[] Measured(EegRecording side) => Marker is null ? [] : [.. new ErpMeasure().Of(new ErpAverage { Marker = Marker, Channel = shared, MastoidReference = MastoidReference }.Of(side))];
        foreach (var (left, right) in Measured(a).Zip(Measured(b)))
        {
            var wave = $"{right.Component} {right.Channel}";
            Add($"{wave} mean amplitude", left.MeanAmplitude, right.MeanAmplitude);
            Add($"{wave} peak amplitude", left.PeakAmplitude, right.PeakAmplitude);
            Add($"{wave} mean SNR", left.MeanSnr, right.MeanSnr);
            Add($"{wave} peak SNR", left.PeakSnr, right.PeakSnr);
        }

        if ((difference.Heartbeats ?? reference.Heartbeats) is { } beats)
        {
            Add(HeartRate, reference.Heartbeats?.MeanRate, beats.MeanRate);
        }

        return rows;
    }

    /// <summary>Two exports may be cropped differently, so they are aligned by their signals. That also catches a wrong pairing.</summary>
    private static (EegRecording, EegRecording) Aligned(EegRecording reference, EegRecording difference, WaveletMeasure mean, StepLog log)
    {
        float[] Signs(EegRecording side) => Array.ConvertAll(
            new ZeroPhaseFilter(side.SampleRate).Pass(Bands.Alpha.Low, Bands.Beta.High).Apply(mean.MeanOf(side).Values), value => (float)Math.Sign(value));
        float[] a = Signs(reference), b = Signs(difference);
        var products = Fft.Correlate(a, b);
        var best = Peaks.Highest(products);
        var lag = best < a.Length ? best : best - products.Length;
        int from = Math.Max(0, lag), count = Math.Min(a.Length, b.Length + lag) - from;
        if (products[best] < SameRunCorrelation * Math.Min(a.Length, b.Length) || count < 2 * Snapshot.WindowSeconds * reference.SampleRate)
        {
            throw Require.Invalid($"Its reference {reference.Path} does not look like the same run.", "Give both lists in the same order, with the same EEG reference.");
        }

        log.Note(Invariant($"Paired with {reference.Name}, whose samples start {lag / reference.SampleRate:0.###} s earlier."));
        EegRecording left = reference.Part(from, from + count), right = difference.Part(from - lag, from - lag + count);
        static EegRecording WithBad(EegRecording own, EegRecording other) => own with
        {
            BadIntervals = [.. own.BadIntervals, .. other.BadIntervals.Select(bad => bad with { Start = bad.Start - other.Start + own.Start, End = bad.End - other.Start + own.Start })],
        };
        return (WithBad(left, right), WithBad(right, left));
    }
}
