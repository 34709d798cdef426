using Appear.Heartbeats;
using Appear.Motion;

namespace Appear.Bcg;

/// <summary>
/// In a high field the BCG travels over the scalp and rings in each lead, so it has as many maps as channels. Yet its
/// beats differ in few ways: a little earlier, a little larger, in another posture. Each is one pattern over all
/// channels and times, a principal component of the beats that is stronger than any of epochs taken elsewhere.
/// </summary>
internal static class WholeBeats
{
    private const int MostPatterns = 12;
    private const int BeatsPerPattern = 8;

    /// <summary>A pattern must have this many times the variance of the strongest one off the beats.</summary>
    private const double ChanceMargin = 1.5;

    /// <summary>An epoch starts this share of a period before the BCG's peak, and lasts a period.</summary>
    public const double FadeSeconds = 0.04;

    /// <summary>No beat scores more than this many SDs, so that a brain event cannot pass for a large beat.</summary>
    private const double MostSds = 8;

    private const double MostLeverage = 0.2;

    /// <summary>Changes the residual in place.</summary>
    /// <param name="calm">For each sample 1, or 0 where nothing is to be learned.</param>
    /// <param name="free">For each sample 1, or 0 in a preserved event, whose beats are left as they are.</param>
    public static void Subtract(
        float[][] residual,
        float[] calm,
        float[] free,
        double[] centres,
        double rate,
        double period
    )
    {
        var length = (int)period;
        bool IsClear(double start, float[] mask) =>
            !mask.AsSpan((int)Math.Clamp(start, 0, mask.Length)..(int)Math.Clamp(start + length, 0, mask.Length))
                .Contains(0);
        double[] all =
        [
            .. centres
                .Select(centre => centre - (BcgMatcher.BeforeShare * length))
                .Where(start => IsClear(start, free)),
        ];
        var starts = Array.FindAll(all, start => IsClear(start, calm));
        var most = Math.Min(MostPatterns, starts.Length / BeatsPerPattern);
        var stride = Math.Max(1, (int)(rate / (2.5 * RotationEvidence.BcgHighHertz)));
        var thinned = new ZeroPhaseFilter(rate)
            .Pass(RotationEvidence.BcgLowHertz, RotationEvidence.BcgHighHertz, 2)
            .Apply(residual, stride: stride);
        var thinnedCalm = Epochs.Join(calm, [(0, calm.Length)], stride);
        var usual = Algebra.Products(Array.ConvertAll(thinned, row => Epochs.Product(row, thinnedCalm)));
        if (most == 0 || Algebra.Whiten(usual) is not { } whitening)
        {
            return;
        }

        // Whitened, so that the strong maps of the brain do not decide the patterns.
        var white = Algebra.Mix(whitening.Filters, thinned);
        var fade = Epochs.Taper(length, (int)(FadeSeconds * rate));
        var thinnedFade = Epochs.Join(fade, [(0, length)], stride);
        float[] Whole(double start)
        {
            var whole = new float[white.Length * thinnedFade.Length];
            foreach (var (map, row) in white.Index())
            {
                var own = whole.AsSpan(map * thinnedFade.Length, thinnedFade.Length);
                Epochs.Take(own, row, start / stride);
                Epochs.Multiply(own, thinnedFade);
            }

            return whole;
        }

        var learned = Work.Map(starts.Length, beat => Whole(starts[beat]));
        var onBeats = Algebra.Principal(learned, most);
        double[] elsewhere =
        [
            .. Vectors
                .Table(2 * starts.Length, i => i * Numbers.GoldenShare % 1 * (calm.Length - length))
                .Where(start => IsClear(start, calm))
                .Take(starts.Length),
        ];
        var chance = Algebra.Principal(Work.Map(elsewhere.Length, i => Whole(elsewhere[i])), most).Values[0];
        var count = onBeats.Values.Count(value => value > ChanceMargin * chance);
        if (count == 0)
        {
            return;
        }

        var whitePatterns = Algebra.Mix(onBeats.Vectors.Columns(Vectors.Indices(count)).Transpose(), learned);
        var limit = MostSds / Math.Sqrt(starts.Length);
        double[] ScoresOf(int beat)
        {
            var whole = Whole(all[beat]);
            return Array.ConvertAll(whitePatterns, pattern =>
                Math.Clamp(Vectors.Dot(whole, pattern) / Vectors.Energy(pattern), -limit, limit)
            );
        }

        var scores = Work.Map(all.Length, ScoresOf);
        var smoothing = new ZeroPhaseFilter(rate).Pass(0, 1.5 * RotationEvidence.BcgHighHertz);
        void SubtractFrom(int channel)
        {
            var patterns = Vectors.Zeros(count, length);
            for (var beat = 0; beat < starts.Length; beat++)
            {
                for (var j = 0; j < count; j++)
                {
                    Epochs.Take(patterns[j], residual[channel], starts[beat], onBeats.Vectors[beat, j]);
                }
            }

            foreach (var (j, pattern) in smoothing.Apply(patterns).Index())
            {
                Epochs.Multiply(pattern, fade);
                for (var beat = 0; beat < all.Length; beat++)
                {
                    Epochs.Put(residual[channel], pattern, all[beat], -scores[beat][j]);
                }
            }

            // A beat helped to make the patterns, and so lost that share of its own EEG. This gives it back.
            var left = smoothing.Apply(residual[channel]);
            var own = new float[length];
            for (var beat = 0; beat < starts.Length; beat++)
            {
                var leverage = Math.Min(
                    MostLeverage,
                    Vectors.Indices(count).Sum(j => Math.Pow(onBeats.Vectors[beat, j], 2))
                );
                Array.Clear(own);
                Epochs.Take(own, left, starts[beat]);
                Epochs.Put(residual[channel], Epochs.Product(own, fade), starts[beat], leverage / (1 - leverage));
            }
        }

        Work.For(residual.Length, SubtractFrom);
    }
}
