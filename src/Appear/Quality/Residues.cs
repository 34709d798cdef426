using Appear.Components;
using Appear.Motion;

namespace Appear.Quality;

/// <summary>Noise that stays in the clean EEG, each kind known by something that brain signal lacks.</summary>
internal static class Residues
{
    /// <summary>Alpha, spindles and their like are narrow too, so peaks are sought above this.</summary>
    private const double LowestPeakHertz = 22;
    private const double PeakSurroundHertz = 12;

    /// <summary>In µV²/Hz. A peak does no harm for standing over a spectrum lower than this.</summary>
    private const double NegligibleDensity = 0.05;

    /// <summary>Bursts of muscle are sought here, above even the sharpest spikes.</summary>
    private const double MuscleLowHertz = 45;
    private const double MuscleHighHertz = 70;

    private const double BcgHighHertz = 20;
    private const double BeatStandardErrors = 4;

    /// <summary>The highest narrow peak of the channels' mean spectrum over its surroundings.</summary>
    /// <param name="knownHertz">Rhythms that are reported elsewhere.</param>
    public static (double Decibels, double Hertz)? HighestPeak(EegRecording recording, double[] knownHertz)
    {
        const double FloorQuantile = 0.35;
        const double HalfWidthHertz = 0.5;
        var spectra = Snapshot.SpectraOf(
            recording.Samples.Rows().At(recording.GoodEegChannels),
            recording.SampleRate,
            Ordinary(recording)
        );
        var highest = Math.Min(recording.PassBand.High, Resampler.PassShare * recording.SampleRate);
        if (spectra is null || highest < LowestPeakHertz + PeakSurroundHertz)
        {
            return null;
        }

        // Brain spectra fall about as 1 / f², and would otherwise stand over their higher surroundings.
        var mean = Spectrum.Mean(spectra);
        var level = new Spectrum(
            [.. mean.Density.Zip(mean.Frequencies(), (density, hertz) => density * hertz * hertz)],
            mean.Resolution
        );
        double Height(double hertz)
        {
            var around = level.In(hertz - PeakSurroundHertz, Math.Min(highest, hertz + PeakSurroundHertz));
            var floor = Math.Max(Stats.Quantile(around, FloorQuantile), NegligibleDensity * hertz * hertz);
            return Stats.Decibels(level.MeanDensity(hertz - HalfWidthHertz, hertz + HalfWidthHertz) / floor);
        }

        var sought = mean.Frequencies()
            .Where(hertz =>
                hertz >= LowestPeakHertz
                && hertz < highest
                && knownHertz.All(known => Math.Abs(known - hertz) > 2 * HalfWidthHertz)
            );
        return sought.Max(hertz => (Height(hertz), hertz));
    }

    /// <summary>
    /// The mean fast power over that of the median second, outside the bad intervals and the large events.
    /// </summary>
    public static double? BurstDecibels(EegRecording recording)
    {
        var highest = Math.Min(
            MuscleHighHertz,
            Math.Min(recording.PassBand.High, Resampler.PassShare * recording.SampleRate)
        );
        var starts = Epochs.Starts(Ordinary(recording), recording.SamplesIn(1), recording.SamplesIn(1));
        if (highest <= MuscleLowHertz || starts.Length == 0)
        {
            return null;
        }

        var fast = new ZeroPhaseFilter(recording.SampleRate)
            .Pass(MuscleLowHertz, highest)
            .Apply(recording.Samples.Rows().At(recording.GoodEegChannels));
        var power = Vectors.Power(fast);
        var bySecond = Array.ConvertAll(starts, start => Stats.Mean(power.AsSpan(start, recording.SamplesIn(1))));
        return Stats.Decibels(Stats.Ratio(bySecond.Average(), Stats.Median(bySecond)));
    }

    /// <summary>The share of the slow power, outside the bad intervals, that has the very maps of head rotation.
    /// </summary>
    public static double? MotionShare(EegRecording recording)
    {
        var good = recording.GoodStretches().ConvertAll(run => (recording.TimeOf(run.From), recording.TimeOf(run.To)));
        return good.Count == 0 ? null : RotationMaps.Of(recording)?.ShareIn(good);
    }

    /// <summary>
    /// How far the EEG's power still rises with each beat over the quiet part of the cycle, beyond chance.
    /// </summary>
    public static double? BeatPowerDecibels(EegRecording recording)
    {
        var band = new ZeroPhaseFilter(recording.SampleRate).Pass(MovementTrace.Band.Low, BcgHighHertz, 2);
        var locking = BeatLocking.Of(band.Apply(recording.Samples.Rows().At(recording.GoodEegChannels)), recording);
        if (locking is null)
        {
            return null;
        }

        var sure = locking.Power.Max() - (BeatStandardErrors * locking.StandardError);
        return Stats.Decibels(Math.Max(1, Stats.Ratio(sure, locking.Floor)));
    }

    /// <summary>Without the bad intervals, and without the large events, whose sharp waves have harmonics.</summary>
    private static List<(int From, int To)> Ordinary(EegRecording recording)
    {
        var bad = recording.BadIntervals.Select(interval => (interval.Start, interval.End));
        return recording.StretchesOutside(bad.Concat(recording.LargeEvents.Select(large => (large.Start, large.End))));
    }
}
