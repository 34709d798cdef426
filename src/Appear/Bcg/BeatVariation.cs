using Appear.Motion;

namespace Appear.Bcg;

/// <summary>
/// Estimates how each beat departs from the mean one. The departures lie in a few patterns over channels and time:
/// those in which epochs on the beats vary more than epochs anywhere else. Brain signal varies equally in both, so
/// a Wiener gain on each pattern takes the BCG and leaves the brain.
/// </summary>
internal static class BeatVariation
{
    /// <summary>An epoch's reach around the BCG's peak, shortened for a fast heart.</summary>
    private const double BeforeSeconds = 0.25;
    private const double AfterSeconds = 0.55;

    private const int MostMaps = 8;
    private const int Waveforms = 20;

    /// <summary>Fits that alternate have settled after so many rounds.</summary>
    public const int Passes = 3;

    private const int OffBeatEpochs = 2000;

    /// <summary>
    /// A map is modelled if the mean beat has at least this share of the remaining signal's power in it.
    /// </summary>
    private const double LeastMapRatio = 0.1;

    /// <summary>In a mean of n beats, chance alone gives the best map a share of under this over n.</summary>
    private const double ChanceMapRatio = 20;

    /// <summary>There must be this many beats for each number that describes one.</summary>
    private const double BeatsPerCoefficient = 1.5;

    /// <summary>Changes the residual in place, and gives the number of patterns used.</summary>
    /// <param name="mean">The mean beat of each channel.</param>
    /// <param name="calm">For each sample 1, or 0 in a movement.</param>
    /// <param name="free">For each sample 1, or 0 in a preserved event, where nothing is subtracted.</param>
    public static int Subtract(
        float[][] residual,
        float[][] mean,
        float[] calm,
        float[] free,
        double[] centres,
        double rate,
        double period
    )
    {
        var band = new ZeroPhaseFilter(rate).Pass(RotationEvidence.BcgLowHertz, RotationEvidence.BcgHighHertz, 2);
        var stride = Math.Max(1, (int)(rate / (3 * RotationEvidence.BcgHighHertz)));
        var noise = band.Apply(residual, stride: stride);
        var thinned = Epochs.Join(calm, [(0, calm.Length)], stride);
        foreach (var row in noise)
        {
            Epochs.Multiply(row, thinned);
        }

        var beatCovariance = Algebra.Products(band.Apply(mean)) * (mean[0].Length / period);
        var contrast = Algebra.Contrast(beatCovariance, Algebra.Products(noise));
        var leastRatio = Math.Max(LeastMapRatio, ChanceMapRatio / centres.Length);
        var mapCount = Math.Min(MostMaps, contrast?.Ratios.Count(ratio => ratio > leastRatio) ?? 0);
        var squeeze = Math.Min(1, period / rate / (BeforeSeconds + AfterSeconds));
        var before = (int)(squeeze * BeforeSeconds * rate);
        var length = before + (int)(squeeze * AfterSeconds * rate);
        bool IsCalm(double start) =>
            start >= 0 && start + length < calm.Length && !calm.AsSpan((int)start, length).Contains(0);
        var starts = Array.ConvertAll(centres, centre => centre - before);
        var usable = Vectors.Indices(starts.Length, beat => IsCalm(starts[beat]));
        var spread = Vectors.Table(OffBeatEpochs, i => Math.Floor(i * Numbers.GoldenShare % 1 * calm.Length));
        var offBeat = Array.FindAll(spread, IsCalm);
        var affordable = (int)(usable.Length / BeatsPerCoefficient / Math.Max(1, mapCount));
        var waveCount = Math.Min(Math.Min(Waveforms, length / 2), affordable);
        if (mapCount == 0 || waveCount < 2 || offBeat.Length < OffBeatEpochs / 4)
        {
            return 0;
        }

        var maps = contrast!.Top(mapCount);
        var signals = Algebra.Mix(maps.Filters, residual);
        var fade = Epochs.Taper(length, (int)(AdaptiveBcg.FadeSeconds * rate));
        var waves = WaveformBasis(signals, starts.At(usable), fade, waveCount, rate);

        // Each pass sees the off-beat epochs with less of the BCG in them.
        var cleaned = Vectors.Copy(signals);
        var estimate = Vectors.Zeros(mapCount * waves.Length, starts.Length);
        var modes = 0;
        for (var pass = 0; pass < Passes; pass++)
        {
            var onBeat = Coefficients(cleaned, starts, waves);
            foreach (var (row, known) in onBeat.Zip(estimate))
            {
                Vectors.AddScaled(row, known, 1);
            }

            (estimate, modes) = Shrunk(onBeat, usable, Coefficients(cleaned, offBeat, waves));
            Work.For(mapCount, map =>
            {
                signals[map].CopyTo(cleaned[map], 0);
                var epoch = new float[length];
                for (var beat = 0; beat < starts.Length; beat++)
                {
                    Array.Clear(epoch);
                    for (var wave = 0; wave < waves.Length; wave++)
                    {
                        Vectors.AddScaled(epoch, waves[wave], estimate[(map * waves.Length) + wave][beat]);
                    }

                    Epochs.Put(cleaned[map], epoch, starts[beat], -1);
                }
            });
        }

        var fadedFree = free.Contains(0)
            ? Epochs.Product(Vectors.MovingMean(free, (int)(AdaptiveBcg.FadeSeconds * rate)), free)
            : free;
        foreach (var (row, signal) in cleaned.Zip(signals))
        {
            Vectors.AddScaled(row, signal, -1);
            Epochs.Multiply(row, fadedFree);
        }

        Algebra.AddMixed(residual, maps.Patterns, cleaned);
        return modes;
    }

    /// <summary>
    /// Orthonormal waveforms that fade at their ends and span most of the epochs' variation, found by subspace
    /// iteration.
    /// </summary>
    private static float[][] WaveformBasis(float[][] signals, double[] starts, float[] fade, int count, double rate)
    {
        var band = new ZeroPhaseFilter(rate)
            .Pass(RotationEvidence.BcgLowHertz, 1.5 * RotationEvidence.BcgHighHertz, 2)
            .Apply(signals);
        var byLag = Vectors.Zeros(fade.Length, signals.Length * starts.Length);
        Work.For(signals.Length, map =>
        {
            var epoch = new float[fade.Length];
            for (var beat = 0; beat < starts.Length; beat++)
            {
                Array.Clear(epoch);
                Epochs.Take(epoch, band[map], starts[beat]);
                for (var lag = 0; lag < epoch.Length; lag++)
                {
                    byLag[lag][(map * starts.Length) + beat] = epoch[lag] * fade[lag];
                }
            }
        });
        var covariance = Algebra.Products(byLag);
        double[] Sine(int k) => Vectors.Table(fade.Length, lag => Math.Sin(Math.PI * k * (lag + 0.5) / fade.Length));
        var basis = Enumerable.Range(1, count).Select(Sine).ToList();
        for (var i = 0; i < Passes && basis.Count > 0; i++)
        {
            basis = Algebra.Orthonormal(Algebra.Product(covariance, Algebra.FromColumns(basis)).ToColumnArrays());
        }

        return [.. basis.Select(wave => wave.ToSingles())];
    }

    /// <summary>One row for each pair of map and waveform, one column for each epoch.</summary>
    private static float[][] Coefficients(float[][] signals, double[] starts, float[][] waves)
    {
        var coefficients = Vectors.Zeros(signals.Length * waves.Length, starts.Length);
        Work.For(signals.Length, map =>
        {
            var epoch = new float[waves[0].Length];
            for (var i = 0; i < starts.Length; i++)
            {
                Array.Clear(epoch);
                Epochs.Take(epoch, signals[map], starts[i]);
                for (var wave = 0; wave < waves.Length; wave++)
                {
                    coefficients[(map * waves.Length) + wave][i] = (float)Vectors.Dot(epoch, waves[wave]);
                }
            }
        });
        return coefficients;
    }

    /// <summary>The part of the on-beat coefficients that is BCG.</summary>
    private static (float[][] Estimate, int Modes) Shrunk(float[][] onBeat, int[] usable, float[][] offBeat)
    {
        var usableBeats = Array.ConvertAll(onBeat, row => row.At(usable));
        var contrast = Algebra.Contrast(Algebra.Products(usableBeats), Algebra.Products(offBeat));

        // Chance alone spreads the ratios up to the edge of the Marchenko-Pastur law.
        var aspect = ((double)onBeat.Length / usable.Length) + ((double)onBeat.Length / offBeat[0].Length);
        var edge = Math.Pow(1 + Math.Sqrt(aspect), 2);
        var modes = contrast?.Ratios.Count(ratio => ratio > edge) ?? 0;
        if (modes == 0)
        {
            return (Vectors.Zeros(onBeat.Length, onBeat[0].Length), 0);
        }

        var scores = Algebra.Mix(contrast!.Filters, onBeat);
        var noise = modes < scores.Length ? Vectors.Power(scores[modes..]) : new float[scores[0].Length];
        for (var mode = 0; mode < modes; mode++)
        {
            // Gavish and Donoho's (2017) optimal gain, lowered for an epoch that is noisy in all other patterns too.
            var ratio = contrast.Ratios[mode];
            var gain = Math.Sqrt(Math.Pow(ratio - aspect - 1, 2) - (4 * aspect)) / ratio;
            for (var beat = 0; beat < noise.Length; beat++)
            {
                var noisiness = Math.Max(1, Stats.Ratio(noise[beat], scores.Length - modes));
                scores[mode][beat] *= (float)(gain / (gain + ((1 - gain) * noisiness)));
            }
        }

        return (Algebra.Mix(contrast.Top(modes).Patterns, scores[..modes]), modes);
    }
}
