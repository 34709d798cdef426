using Appear.BadData;
using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>
/// Small movements all through a run, as of a child or with each press of a button. Their component has a map of head
/// rotation that no dipole gives, and far more slow power than the brain would leave in it.
/// </summary>
internal sealed class TremorRule
{
    /// <summary>The head cannot turn this fast, so here a component shows how much brain signal it holds.</summary>
    public static readonly (double Low, double High) StillBand = (12, 30);

    private static readonly (double Low, double High) MovingBand = (1, 6);

    private const double SlowRatio = 5;

    /// <summary>
    /// The BCG has these maps too, and is the larger part of a component that is this much locked to it.
    /// </summary>
    private const double BcgRatio = 3;

    /// <summary>
    /// The mean after some markers has this many times the power that chance gives it, within this long.
    /// </summary>
    private const double LockedRatio = 5;
    private const double LockedSeconds = 1;
    private const int LeastMarkers = 12;

    private readonly RotationMaps? maps;
    private readonly int[] rows = [];

    public TremorRule(RunFeatures run)
    {
        var spectra = Array.ConvertAll(run.Components, component => component.Spectrum);
        var levels = Array.ConvertAll(spectra, spectrum => spectrum.MeanDensity(StillBand));
        double Typical(int k) =>
            Stats.Median(spectra.Zip(levels, (spectrum, level) => Stats.Ratio(spectrum.Density[k], level)));
        BrainSpectrum = spectra[0] with { Density = Vectors.Table(spectra[0].Density.Length, Typical) };

        var names = run.Recording.Ica!.Channels.ToList();
        if (run.Recording.Rotations is { } basis && basis.Channels.Count(names.Contains) >= RotationMaps.LeastChannels)
        {
            var shared = basis.Without(basis.Channels.Except(names));
            rows = Array.ConvertAll(shared.Channels, name => names.IndexOf(name));
            maps = new(run.Recording, shared, run.Channels.At(rows));
        }
    }

    /// <summary>The shape of the median component's spectrum.</summary>
    public Spectrum BrainSpectrum { get; }

    /// <summary>The markers after which a signal has a mean, and so a movement that an average will keep.</summary>
    public static IEnumerable<string> LockedMarkers(float[] signal, EegRecording recording)
    {
        var length = recording.SamplesIn(LockedSeconds);
        var good = recording.GoodStretches();
        var trials = recording.Markers.Where(marker => !Gradient.Timing.Triggers.IsFromEquipment(marker));
        foreach (var kind in trials.GroupBy(marker => marker.Label))
        {
            var indices = kind.Select(marker => recording.IndexOf(marker.Time));
            int[] starts =
            [
                .. indices.Where(start =>
                    good.Exists(stretch => start >= stretch.From && start + length <= stretch.To)
                ),
            ];
            if (starts.Length >= LeastMarkers)
            {
                var chance = starts.Average(start => Vectors.Energy(signal.AsSpan(start, length))) / starts.Length;
                if (Vectors.Energy(Epochs.Mean(signal, starts, length)) > LockedRatio * chance)
                {
                    yield return kind.Key;
                }
            }
        }
    }

    public Evidence HasRotationMap(ComponentFeatures component, bool isLikely) =>
        Exactly("has a map of head rotation", maps?.IsRotation(component.Map.At(rows), isLikely) == true ? 1 : 0, 1);

    /// <param name="isInMovements">
    /// Whether it carries the large movements, so that its map need not beat a dipole's.
    /// </param>
    public Verdict Judge(ComponentFeatures component, Func<bool> isInMovements)
    {
        if (maps is null)
        {
            return new(false, []);
        }

        var expected = BrainSpectrum with
        {
            Density = component.Spectrum.Background(BrainSpectrum.Density, StillBand.Low, StillBand.High),
        };
        var ratio = Stats.Ratio(component.Spectrum.Power(MovingBand), expected.Power(MovingBand));
        // A few movements that were too small to mark raise the mean, and not the usual power.
        var usualShare = Math.Pow(Stats.Ratio(Stats.RobustSd(Stats.Thinned(component.Signal)), component.Sd), 2);
        Verdict isSlow = Over("usual power in 1-6 Hz over the brain's share", ratio * usualShare, SlowRatio);
        return isSlow
            .And(() => Under("beat-locked power over the quiet part", component.Locking?.PeakRatio ?? 1, BcgRatio))
            .And(() => HasRotationMap(component, isInMovements()));
    }
}
