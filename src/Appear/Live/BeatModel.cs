using System.Runtime.CompilerServices;
using Appear.Bcg;
using Appear.Heartbeats;

namespace Appear.Live;

/// <summary>A matched filter that knows a beat from its first part, and the mean BCG that follows.</summary>
/// <param name="Mixtures">
/// Weights on all channels: the ECG alone, or the mixtures in which the BCG stands out most.
/// </param>
/// <param name="Shapes">Of each mixture's change, scaled so that the mean beat scores one.</param>
/// <param name="Delay">Samples from a beat to the moment at which it is known.</param>
/// <param name="Template">From that moment on, a frame of the cleaned channels for each sample.</param>
internal sealed record BeatModel(float[][] Mixtures, float[][] Shapes, int Delay, int Refractory, float[][] Template)
{
    /// <summary>The change over this many samples is matched, which drift does not reach.</summary>
    public const int ChangeSamples = 4;

    /// <summary>A peak of the score is a beat once nothing higher has come for this many samples.</summary>
    public const int WaitSamples = 3;

    /// <summary>The filter's reach before and after an R wave, and around the BCG's peak.</summary>
    private static readonly (double Before, double After) OfEcg = (0.08, 0.036);
    private static readonly (double Before, double After) OfEeg = (0.2, 0.04);

    /// <summary>Null where the beats cannot be followed as they come.</summary>
    /// <param name="rows">Every channel as it arrived.</param>
    /// <param name="seen">The same without drift, with its heartbeats.</param>
    /// <param name="ecg">The channel to follow, or null for the EEG.</param>
    public static BeatModel? Fit(float[][] rows, EegRecording seen, int[] cleaned, int? ecg)
    {
        var beats = seen.PositionsOf(seen.Heartbeats!.Times);
        var cycle = new CardiacCycle(
            beats,
            seen.SampleRate,
            seen.Samples.Rows().At(cleaned),
            seen.Heartbeats.Source == HeartbeatSource.Ecg
        );
        var (before, after) = ecg is null ? OfEeg : OfEcg;
        var end = (ecg is null ? cycle.PeakLag : 0) + seen.SamplesIn(after);
        var length = seen.SamplesIn(before + after);
        int[] watched = ecg is { } channel ? [channel] : cleaned;
        float[][] changes = [.. rows.At(watched).Select(Changes)];
        var mean = Vectors.Zeros(watched.Length, length);
        foreach (var (sum, row) in mean.Zip(changes))
        {
            Epochs.TakeAll(sum, row, beats.Select(at => at + end - length + 1), 1.0 / beats.Length);
        }

        if (Algebra.Contrast(Algebra.Products(mean), Algebra.Products(changes)) is not { } contrast)
        {
            return null;
        }

        var filters = contrast.Top(Math.Min(BcgMatcher.Mixtures, contrast.Ratios.Length)).Filters;
        var beat = Algebra.Mix(filters, mean);
        float[][] shapes = [.. beat.Zip(Algebra.Mix(filters, changes), Matched)];
        var energy = shapes.Zip(beat).Sum(pair => Vectors.Dot(pair.First, pair.Second));
        foreach (var shape in shapes)
        {
            Vectors.Scale(shape, Stats.Ratio(1, energy));
        }

        float[] OnAll(double[] weights) =>
            Vectors
                .Table(rows.Length, index => Array.IndexOf(watched, index) is >= 0 and var i ? weights[i] : 0)
                .ToSingles();
        var refractory = seen.SamplesIn(BeatSeries.Refractory(BeatSeries.Period(seen.Heartbeats.Times)));
        var model = new BeatModel(
            Array.ConvertAll(filters.ToRowArrays(), OnAll),
            shapes,
            Numbers.Round(end + WaitSamples),
            refractory,
            []
        );
        var found = model.Follow(rows, []);
        var agreement = BeatSeries.Agreement([.. found.Select(seen.TimeOf)], [.. seen.Heartbeats.Times]);
        return agreement < HeartbeatFinder.LeastAgreement
            ? null
            : model with
            {
                Template = model.MeanAfter(found, seen, cleaned, cycle.PeakLag),
            };
    }

    /// <summary>The beats in some rows, as they would be found live.</summary>
    /// <param name="lessBcg">
    /// Rows of the cleaned channels, from which the template is subtracted as it would be.
    /// </param>
    public double[] Follow(float[][] rows, float[][] lessBcg)
    {
        var follower = new BeatFollower(this);
        var frame = new float[rows.Length];
        var bcg = new float[lessBcg.Length];
        var beats = new List<double>();
        for (var t = 0; t < rows[0].Length; t++)
        {
            Frames.Gather(rows, t, frame);
            if (follower.Add(frame, bcg) is { } ago)
            {
                beats.Add(t - ago);
            }

            for (var channel = 0; channel < bcg.Length; channel++)
            {
                lessBcg[channel][t] -= bcg[channel];
            }
        }

        return [.. beats];
    }

    /// <summary>The filter R⁻¹ × shape, which answers least to all else in the signal, such as a tall T wave.</summary>
    private static float[] Matched(float[] shape, float[] signal)
    {
        const double RidgeShare = 0.05;
        var likeness = Vectors.Table(shape.Length, lag => Vectors.Dot(signal.AsSpan(lag), signal) / signal.Length);
        var covariance = Algebra.Build(shape.Length, shape.Length, (i, j) =>
            likeness[Math.Abs(i - j)] * (i == j ? 1 + RidgeShare : 1)
        );
        return covariance.Solve(Algebra.FromColumns([shape.ToDoubles()])).Column(0).ToSingles();
    }

    private static float[] Changes(float[] row)
    {
        float[] changes = [.. row];
        Vectors.AddScaled(changes.AsSpan(ChangeSamples), row, -1);
        return changes;
    }

    private float[][] MeanAfter(double[] beats, EegRecording seen, int[] cleaned, double peakLag)
    {
        var free = Vectors.Table(seen.SampleCount, _ => 1).ToSingles();
        var centres = Array.ConvertAll(beats, beat => beat + peakLag);
        var (mean, _) = AdaptiveBcg.SubtractMeanBeat(
            Vectors.Copy(seen.Samples.Rows().At(cleaned)),
            centres,
            free,
            seen.SampleRate
        );
        var first = (int)(AdaptiveBcg.BeforeSeconds * seen.SampleRate) - peakLag + Delay;
        var fade = Epochs.Taper((int)(mean[0].Length - first), seen.SamplesIn(WholeBeats.FadeSeconds));
        float[] FrameAt(int lag) =>
            Array.ConvertAll(mean, row => (float)(fade[lag] * new Trace(row, 1, 0).At(first + lag)));
        return Array.ConvertAll(Vectors.Indices(fade.Length), FrameAt);
    }
}

/// <summary>Runs a <see cref="BeatModel"/> on a stream.</summary>
internal sealed class BeatFollower(BeatModel model)
{
    /// <summary>A beat scores between these. Far more than one is a movement or a pop.</summary>
    private const double LeastScore = 0.55;
    private const double MostScore = 2.5;

    private readonly RecentSamples mixed = new(model.Mixtures.Length, 256);
    private readonly float[] mixture = new float[model.Mixtures.Length];
    private readonly float[] scores = new float[BeatModel.WaitSamples + 2];

    /// <summary>For each beat whose BCG still lasts, the samples since it became known.</summary>
    private readonly List<double> ages = [];
    private int sinceBeat = int.MaxValue / 2;

    /// <summary>Writes the BCG at a frame. If a beat has just become known, gives the samples since it.</summary>
    [MethodImpl(Vectors.Hot)]
    public double? Add(float[] frame, float[] bcg)
    {
        for (var i = 0; i < mixture.Length; i++)
        {
            mixture[i] = (float)Vectors.Dot(model.Mixtures[i], frame);
        }

        mixed.Add(mixture);
        scores.AsSpan(1).CopyTo(scores);
        scores[^1] = (float)Score();
        double? ago = null;
        if (
            ++sinceBeat > model.Refractory
            && scores[1] > LeastScore
            && scores[1] < MostScore
            && Peaks.Highest(scores) == 1
        )
        {
            var late = 1 - Peaks.Refine(scores, 1);
            ages.Add(late);
            ago = model.Delay + late;
            sinceBeat = 0;
        }

        Array.Clear(bcg);
        ages.RemoveAll(age => age >= model.Template.Length - 1);
        for (var beat = 0; beat < ages.Count; beat++)
        {
            var age = Math.Max(0, ages[beat]++);
            var whole = (int)age;
            if (whole + 1 < model.Template.Length)
            {
                Vectors.AddScaled(bcg, model.Template[whole], 1 - (age - whole));
                Vectors.AddScaled(bcg, model.Template[whole + 1], age - whole);
            }
        }

        return ago;
    }

    [MethodImpl(Vectors.Hot)]
    private double Score()
    {
        var from = (int)(mixed.Count - mixed.First) - model.Shapes[0].Length;
        double score = 0;
        for (var i = 0; i < mixture.Length && from >= BeatModel.ChangeSamples; i++)
        {
            score += Vectors.Dot(model.Shapes[i], mixed.Rows[i].AsSpan(from));
            score -= Vectors.Dot(model.Shapes[i], mixed.Rows[i].AsSpan(from - BeatModel.ChangeSamples));
        }

        return score;
    }
}
