namespace Appear.Bcg;

/// <summary>
/// Regression on carbon-wire loops or a reference layer, with lags, in overlapping Hann windows (van der Meer et al.
/// 2016).
/// </summary>
internal static class ReferenceRegression
{
    /// <summary>Lags are this far apart; closer ones add only collinearity.</summary>
    private const double LagStepSeconds = 0.01;

    /// <summary>
    /// A window holds at least this long for each regressor, since each takes a little brain signal by chance.
    /// </summary>
    private const double SecondsPerRegressor = 0.25;

    private const double RidgeShare = 1e-4;

    public static float[][] Subtract(
        float[][] rows,
        float[][] references,
        double rate,
        double windowSeconds,
        double lagSeconds,
        StepLog log
    )
    {
        var step = Math.Max(1, (int)(LagStepSeconds * rate));
        var lags = (int)(lagSeconds * rate / step);
        var total = rows[0].Length;
        var regressors = references.Length * ((2 * lags) + 1);
        var hop = (int)Math.Ceiling(Math.Max(windowSeconds, SecondsPerRegressor * regressors) * rate / 2);
        if (total < SecondsPerRegressor * regressors * rate)
        {
            throw new AppearException(
                ErrorId.NotEnoughData,
                Invariant($"{regressors} regressors would fit the brain signal of so short a run."),
                "Use fewer reference channels or a smaller -LagSeconds."
            );
        }

        log.Infer(nameof(BcgRemoval.WindowSeconds), 2 * hop / rate);
        var cleaned = Vectors.Copy(rows);
        var fade = Welch.Hann(2 * hop).ToSingles();
        for (var start = -hop; start < total; start += hop)
        {
            // A window that hangs over an end is fitted on a whole one inside.
            var length = Math.Min(total, 2 * hop);
            var from = Math.Clamp(start, 0, total - length);
            float[] Centred(float[] row, int shift)
            {
                var piece = new float[length];
                for (var t = 0; t < length; t++)
                {
                    piece[t] = row[Vectors.Mirror(from + shift + t, total)];
                }

                Vectors.Scale(piece, 1, -Stats.Mean(piece));
                return piece;
            }

            var shifts = Enumerable.Range(-lags, (2 * lags) + 1).Select(lag => lag * step);
            float[][] design = [.. references.SelectMany(row => shifts.Select(shift => Centred(row, shift)))];
            var normal = Algebra.Products(design);
            normal.SetDiagonal(normal.Diagonal().Map(power => power > 0 ? power * (1 + RidgeShare) : 1));
            var targets = Array.ConvertAll(rows, row => Centred(row, 0));
            var weights = normal.Cholesky().Solve(Algebra.Products(design, targets));
            foreach (var (row, fit) in cleaned.Zip(Algebra.Mix(weights.Transpose(), design)))
            {
                for (var t = Math.Max(0, start); t < Math.Min(total, start + (2 * hop)); t++)
                {
                    row[t] -= fade[t - start] * fit[t - from];
                }
            }
        }

        return cleaned;
    }
}
