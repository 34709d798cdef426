using Appear.Components;

namespace Appear.Bcg;

/// <summary>
/// What no pattern explains of a large BCG is still known by when it comes. In each band, the mixtures of channels that
/// are far stronger in the busy part of the cardiac cycle than in the quiet part lose that excess.
/// </summary>
internal static class CardiacFilter
{
    /// <summary>
    /// The usual model serves while the power that it leaves rises up to the first ratio with each beat, and has failed
    /// from the second on.
    /// </summary>
    private const double UsualRatio = 2.2;
    private const double ComplexRatio = 3;

    /// <summary>The same in standard errors, since periodic discharges can fall in step with the heart for a while.</summary>
    private const double ChanceErrors = 8;
    private const double SureErrors = 14;

    private const double LeastRatio = 1.5;

    /// <summary>
    /// A beat may have this many times more power than in a component before it is taken for a brain event.
    /// </summary>
    private const double MarginRatio = 5;

    private static readonly double[] BandEdgesHertz = [1.5, 4, 8, 11, 15, 25];

    /// <summary>From 0 where the usual model has cleaned the rows, to 1 where the BCG is too complex for it.</summary>
    public static double Need(float[][] cleaned, EegRecording recording) =>
        Locking(cleaned, recording) is { } locking
            ? Stats.Ramp(locking.PeakRatio, UsualRatio, ComplexRatio)
                * Stats.Ramp(locking.Significance, ChanceErrors, SureErrors)
            : 0;

    /// <summary>Changes the rows in place.</summary>
    public static void Subtract(float[][] rows, EegRecording recording)
    {
        if (Locking(rows, recording) is not { } locking)
        {
            return;
        }

        var cycles = BeatLocking.Cycles(recording);
        var limit = Stats.Quantile(locking.Power.ToDoubles(), BeatLocking.QuietShare);
        List<(int From, int To)> Stretches(bool isQuiet)
        {
            var lags = Vectors.Runs(cycles.Length, lag => locking.Power[lag] <= limit == isQuiet);
            return [.. cycles.Starts.SelectMany(start => lags.Select(run => (start + run.From, start + run.To)))];
        }

        var quiet = Stretches(isQuiet: true);
        var busy = Stretches(isQuiet: false);
        var removable = Preservation.Removable(recording);
        float[][] Below(double hertz) => new ZeroPhaseFilter(recording.SampleRate).Pass(0, hertz, 4).Apply(rows);

        // Differences of low-passes add up to the whole, with no gaps between the bands.
        var lowPassed = Array.ConvertAll(BandEdgesHertz, Below);
        for (var edge = lowPassed.Length - 1; edge > 0; edge--)
        {
            var band = lowPassed[edge];
            foreach (var (row, lower) in band.Zip(lowPassed[edge - 1]))
            {
                Vectors.AddScaled(row, lower, -1);
            }

            Matrix Covariance(List<(int From, int To)> stretches) =>
                Algebra.Products(Array.ConvertAll(band, row => Epochs.Join(row, stretches, 2)));
            var contrast = busy.Count == 0 ? null : Algebra.Contrast(Covariance(busy), Covariance(quiet));
            var count = contrast?.Ratios.Count(ratio => ratio > LeastRatio) ?? 0;
            if (count > 0)
            {
                var top = contrast!.Top(count);
                var signals = Algebra.Mix(top.Filters, band);
                var artifacts = Work.Map(count, i =>
                    Epochs.Product(CardiacShare.Of(signals[i], recording, cycles, MarginRatio), removable)
                );
                Algebra.AddMixed(rows, -top.Patterns, artifacts);
            }
        }
    }

    private static BeatLocking? Locking(float[][] rows, EegRecording recording) =>
        BeatLocking.Of(
            new ZeroPhaseFilter(recording.SampleRate).Pass(BandEdgesHertz[0], BandEdgesHertz[^1], 2).Apply(rows),
            recording
        );
}
