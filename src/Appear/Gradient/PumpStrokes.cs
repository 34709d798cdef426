namespace Appear.Gradient;

/// <summary>
/// A pump's strokes are alike, so each is fitted with their mean. That takes a time and a size for each stroke,
/// where a filter would take all the brain signal in the pump's band.
/// </summary>
internal static class PumpStrokes
{
    private const double LowHertz = 15;
    private const double SmoothingSeconds = 0.03;

    /// <summary>
    /// A stroke starts this share of a period before its loudest moment, and none follows sooner than the second.
    /// </summary>
    private const double BeforeShare = 0.15;
    private const double SpacingShare = 0.7;

    /// <summary>On coarser samples a stroke's next cycle can match better than its own.</summary>
    private const double FineRateHertz = 750;

    private const int Passes = 3;

    /// <summary>The strokes in each of some signals.</summary>
    /// <param name="timed">Which of them show when the strokes come.</param>
    public static float[][] In(float[][] signals, int[] timed, double rate, double periodSeconds)
    {
        var fineRate = Math.Max(rate, FineRateHertz);
        var fast = new ZeroPhaseFilter(rate).Pass(LowHertz, double.PositiveInfinity).Apply(signals);
        var up = new Resampler(rate, fineRate);
        var sharp = up.Apply(Work.Map(timed.Length, i => Sharpened(fast[timed[i]], rate)));
        var fine = up.Apply(fast);
        var length = (int)(periodSeconds * fineRate);
        var fitted = Fitted(fine, Starts(sharp, fine.At(timed), fineRate, length), length);
        var back = new Resampler(fineRate, rate);
        return Work.Map(signals.Length, i => back.Apply(fitted[i], 0, signals[i].Length));
    }

    /// <summary>
    /// A ringing matches itself a cycle later nearly as well. With its spectrum levelled, it is a click.
    /// </summary>
    private static float[] Sharpened(float[] signal, double rate)
    {
        const double FloorRatio = 3;
        var spectrum = new Welch(Welch.Hann(Fft.SizeFor(0.75 * rate)), rate).Of(signal);
        var floor = FloorRatio * Stats.Median(spectrum.In(LowHertz, Resampler.PassShare * rate));
        var gains = new Trace(
            spectrum.Density.Select(density => Math.Sqrt(Stats.Ratio(1, density + floor))).ToSingles(),
            1 / spectrum.Resolution,
            0
        );
        return new ZeroPhaseFilter(rate).Shaped(gains.At, spectrum.Resolution).Apply(signal);
    }

    private static double[] Starts(float[][] sharp, float[][] signals, double rate, int length)
    {
        var before = (int)(BeforeShare * length);
        var spacing = (int)(SpacingShare * length);
        var power = Vectors.MovingMean(Vectors.Power(signals), (int)(SmoothingSeconds * rate));
        int[] loudest = [.. Peaks.Find(power, 0, spacing).OrderBy(peak => power[peak])];

        // One usual stroke is the first template.
        double[] starts = [loudest[loudest.Length / 2] - before];
        for (var pass = 0; pass < Passes; pass++)
        {
            var score = new float[power.Length];
            foreach (var signal in sharp)
            {
                Vectors.AddScaled(score, Vectors.Correlate(signal, Mean(signal, starts, length), before), 1);
            }

            starts = [.. Peaks.Find(score, 0, spacing).Select(peak => Peaks.Refine(score, peak) - before)];
        }

        // An epoch runs from one quietest moment to the next, so that it cuts no stroke.
        var cycle = Mean(power, [.. starts.Select(start => start + before - length)], length);
        var quietest = Array.IndexOf(cycle, cycle.Min());
        return [.. starts.Select(start => start + before - length + quietest)];
    }

    private static float[] Mean(float[] signal, double[] starts, int length)
    {
        var mean = new float[length];
        Epochs.TakeAll(mean, signal, starts, 1.0 / starts.Length);
        return mean;
    }

    /// <summary>
    /// One size for each stroke, by least squares over all the signals, each weighed against its other power.
    /// </summary>
    private static float[][] Fitted(float[][] signals, double[] starts, int length)
    {
        var means = Work.Map(signals.Length, i => Mean(signals[i], starts, length));
        double Weight(int i) =>
            Stats.Ratio(1, Math.Abs((Vectors.Energy(signals[i]) / starts.Length) - Vectors.Energy(means[i])));
        var weights = Vectors.Table(signals.Length, Weight);
        double Size(int stroke)
        {
            double shared = 0;
            double own = 0;
            foreach (var (signal, mean, weight) in signals.Zip(means, weights))
            {
                shared += weight * Vectors.Dot(Mean(signal, [starts[stroke]], length), mean);
                own += weight * Vectors.Energy(mean);
            }

            return Stats.Ratio(shared, own);
        }

        var sizes = Work.Map(starts.Length, Size);
        var fitted = Vectors.Zeros(signals.Length, signals[0].Length);
        Work.For(signals.Length, i =>
        {
            foreach (var (start, size) in starts.Zip(sizes))
            {
                Epochs.Put(fitted[i], means[i], start, size);
            }
        });
        return fitted;
    }
}
