using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Appear.Analysis;

/// <param name="P">Two-sided.</param>
/// <param name="CohenD">The mean over the SD.</param>
internal sealed record TTest(int Count, double Mean, double Sd, double T, double P, double CohenD);

/// <summary>Tests of significance. Each gives NaN where there are too few values.</summary>
internal static class Inference
{
    /// <summary>One sample against zero; for a paired test, give the differences.</summary>
    public static TTest OneSample(double[] values)
    {
        var (mean, sd) = ArrayStatistics.MeanStandardDeviation(values);
        var t = mean / sd * Math.Sqrt(values.Length);
        return new(values.Length, mean, sd, t, TwoSidedP(t, values.Length - 1), mean / sd);
    }

    public static double TwoSidedP(double t, double freedom) =>
        freedom < 1 || double.IsNaN(t) ? double.NaN : double.IsInfinity(t) ? 0 : SpecialFunctions.BetaRegularized(freedom / 2, 0.5, freedom / (freedom + (t * t)));

    public static double TOf(double r, double freedom) => r * Math.Sqrt(freedom / Math.Max(0, 1 - (r * r)));

    public static (double R, double P) Pearson(double[] a, double[] b)
    {
        var r = a.Length < 3 ? double.NaN : Correlation.Pearson(a, b);
        return (r, TwoSidedP(TOf(r, a.Length - 2), a.Length - 2));
    }

    public static (double R, double P) Spearman(double[] a, double[] b) => Pearson(a.Ranks(), b.Ranks());

    /// <summary>Royston's (1995) approximation.</summary>
    public static (double W, double P) ShapiroWilk(double[] values)
    {
        var n = values.Length;
        double[] sorted = [.. values.Order()];
        if (n < 4 || sorted[0] == sorted[^1])
        {
            return (double.NaN, double.NaN);
        }

        var expected = Vectors.Table(n, i => Normal.InvCDF(0, 1, (i + 0.625) / (n + 0.25)));
        double total = expected.Sum(m => m * m), u = 1 / Math.Sqrt(n);
        double[] outer =
        [
            Polynomial.Evaluate(u, expected[^1] / Math.Sqrt(total), 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
            Polynomial.Evaluate(u, expected[^2] / Math.Sqrt(total), 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
        ];
        outer = n > 5 ? outer : outer[..1];
        var scale = Math.Sqrt((total - (2 * expected[^outer.Length..].Sum(m => m * m))) / (1 - (2 * outer.Sum(a => a * a))));
        var weights = Vectors.Table(n, i => Math.Min(i, n - 1 - i) is var rank && rank < outer.Length ? Math.Sign(expected[i]) * outer[rank] : expected[i] / scale);
        var w = Math.Pow(Correlation.Pearson(weights, sorted), 2);
        var z = n <= 11
            ? (-Math.Log(Polynomial.Evaluate(n, -2.273, 0.459) - Math.Log(1 - w)) - Polynomial.Evaluate(n, 0.5440, -0.39978, 0.025054, -0.0006714))
                / Math.Exp(Polynomial.Evaluate(n, 1.3822, -0.77857, 0.062767, -0.0020322))
            : (Math.Log(1 - w) - Polynomial.Evaluate(Math.Log(n), -1.5861, -0.31082, -0.083751, 0.0038915)) / Math.Exp(Polynomial.Evaluate(Math.Log(n), -0.4803, -0.082676, 0.0030302));
        return (w, Normal.CDF(0, 1, -z));
    }

    /// <summary>Null for NaN, which is how results say "not defined".</summary>
    public static double? Defined(this double value) => double.IsNaN(value) ? null : value;
}
