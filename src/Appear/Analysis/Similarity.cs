namespace Appear.Analysis;

/// <summary>The structural similarity of two images (Wang et al. 2004).</summary>
internal static class Similarity
{
    private const int Side = 7;
    private const int Count = Side * Side;

    /// <summary>K1 of the paper, as a share of the images' range.</summary>
    private const double LuminanceShare = 0.01;

    /// <summary>K2 of the paper.</summary>
    private const double ContrastShare = 0.03;

    /// <summary>The mean over all 7 × 7 windows.</summary>
    public static double Ssim(float[][] a, float[][] b)
    {
        var range = a.Concat(b).Max(row => row.Max()) - a.Concat(b).Min(row => row.Min());
        var c1 = Math.Pow(LuminanceShare * range, 2);
        var c2 = Math.Pow(ContrastShare * range, 2);
        double OfWindow(int top, int left)
        {
            double x = 0;
            double y = 0;
            double xx = 0;
            double yy = 0;
            double xy = 0;
            for (var i = 0; i < Count; i++)
            {
                double p = a[top + (i / Side)][left + (i % Side)];
                double q = b[top + (i / Side)][left + (i % Side)];
                x += p / Count;
                y += q / Count;
                xx += p * p;
                yy += q * q;
                xy += p * q;
            }

            var squares = (x * x) + (y * y);
            var covariance = (xy - (Count * x * y)) / (Count - 1);
            var variances = (xx + yy - (Count * squares)) / (Count - 1);
            return ((2 * x * y) + c1) * ((2 * covariance) + c2) / ((squares + c1) * (variances + c2));
        }

        var lefts = Enumerable.Range(0, a[0].Length - Side + 1);
        return Work.Map(a.Length - Side + 1, top => lefts.Average(left => OfWindow(top, left))).Average();
    }
}
