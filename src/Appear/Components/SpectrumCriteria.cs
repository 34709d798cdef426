using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>
/// The published tests of a component's spectrum (Wong et al. 2016). Every height and rise is in decibels, so that
/// nothing depends on the component's scale.
/// </summary>
internal sealed class SpectrumCriteria
{
    private const double WindowSeconds = 2.048;
    private const double ReferenceHertz = 4;

    /// <summary>Shares of S0, the range of the spectrum below 4 Hz.</summary>
    private const double ShallowPeak = 0.05;
    private const double ClearPeak = 0.2;
    private const double SmallAlpha = 0.2;
    private const double TolerableAlpha = 1.0 / 3;
    private const double OcularPeak = 2.0 / 3;

    private const double AlphaMarginDecibels = 3;
    private const double SmallAlphaMarginDecibels = 2;
    private const double RapidOverAlphaRise = 1.75;
    private const double ShoulderDrop = 0.15;
    private const double OcularRoughness = 0.2;
    private static readonly (double Low, double High) Cardioballistic = (2, 7);
    private static readonly (double Low, double High) Rapid = (0.5, 4.5);
    private static readonly (double Low, double High) Movement = (0.5, 7);
    private static readonly (double Low, double High) Ocular = (0.5, 3);
    private static readonly (double Low, double High) Neural = (8, 12);
    private static readonly (double Low, double High) WideAlpha = (7, 13);

    private readonly Spectrum power;
    private readonly Spectrum decibels;
    private readonly List<Peak> peaks = [];
    private readonly double s0;
    private readonly double alphaHeight;
    private readonly double alphaRise;
    private readonly double lowest;

    public SpectrumCriteria(Spectrum spectrum)
    {
        power = spectrum;
        decibels = spectrum with { Density = Array.ConvertAll(spectrum.Density, Stats.Decibels) };
        var s = decibels.Density;
        s0 = decibels.In(0, ReferenceHertz).Max() - decibels.In(0, ReferenceHertz).Min();
        for (var k = 1; k < decibels.Bin(Neural.High) - 1; k++)
        {
            if (s[k] <= s[k - 1] || s[k] < s[k + 1])
            {
                continue;
            }

            // The minimum on the right is not sought within the alpha band.
            var left = Downhill(s, k, -1);
            var right = Math.Min(Downhill(s, k, 1), Math.Max(k + 1, decibels.Bin(Neural.Low)));
            var rise = s[k] - ((s[left] + s[right]) / 2);
            if (rise >= ShallowPeak * s0)
            {
                peaks.Add(new(k * spectrum.Resolution, s[k], rise, HasLeftMinimum: left > 0));
            }
        }

        var alphaStart = decibels.Bin(Neural.Low);
        var alpha = Enumerable.Range(alphaStart, decibels.Bin(Neural.High) - alphaStart).MaxBy(k => s[k]);
        var minimum = Downhill(s, alphaStart, -1);
        var trough = minimum > 0 ? minimum : alphaStart;
        alphaHeight = s[alpha];
        alphaRise = s[alpha] - s[trough..(alpha + 1)].Min();
        lowest = s[decibels.Bin(Movement.Low)..(alpha + 1)].Min();
    }

    /// <summary>Half-overlapping Hamming windows, padded to bins of about 0.244 Hz.</summary>
    public static Welch Estimator(double rate) =>
        new(Welch.Hamming(Numbers.Round(WindowSeconds * rate)), rate, Fft.SizeFor(1.5 * WindowSeconds * rate));

    public Verdict Bcg() =>
        Verdict.AllOf(
            Over("rise of a 2-7 Hz peak in dB", Rise(Cardioballistic, needsLeftMinimum: true), ClearPeak * s0),
            AlphaIsTolerable()
        );

    public Verdict Motion()
    {
        var lesser = Within(Movement).Select(peak => peak.Height).DefaultIfEmpty(lowest).Average();
        var hasWeakPeaks = Verdict.AnyOf(
            Over("mean 0.5-7 Hz peak against alpha in dB", lesser - alphaHeight, -SmallAlphaMarginDecibels),
            Over("drop after a 0.5-4.5 Hz shoulder", Shoulder(), ShoulderDrop)
        );
        var hasClearPeak = Over("rise of a 0.5-7 Hz peak in dB", Rise(Movement), ClearPeak * s0);
        var hasPeaks = Verdict.AnyOf(hasClearPeak, Verdict.AllOf(AlphaIsSmall(), hasWeakPeaks));
        return Verdict.AllOf(AlphaIsTolerable(), hasPeaks);
    }

    public Verdict IsOcular()
    {
        var band = decibels.In(Ocular.Low, Ocular.High);
        var bends = Stats.Steps(Stats.Steps(band)).ToSingles();
        var roughness = Stats.Ratio(Stats.Moments(bends).Sd, band.Max() - band.Min());
        return Verdict.AnyOf(
            Exactly("peaks in 0.5-7 Hz", Within(Movement).Count(), 0),
            Verdict.AllOf(
                Under("roughness of 0.5-3 Hz", roughness, OcularRoughness),
                AtMost("rise of a 0.5-4.5 Hz peak in dB", Rise(Rapid), OcularPeak * s0)
            )
        );
    }

    public Verdict PeaksInAlpha()
    {
        var inside = power.In(WideAlpha.Low, WideAlpha.High).Max();
        var elsewhere = power.In(0, WideAlpha.Low).Concat(power.In(WideAlpha.High, double.MaxValue)).Max();
        return Over("highest 7-13 Hz density over the highest elsewhere", Stats.Ratio(inside, elsewhere), 1);
    }

    public Verdict IsAlpha() =>
        Verdict.AnyOf(
            PeaksInAlpha(),
            Leads("alpha", WideAlpha, [Bands.Delta, (Bands.Theta.Low, WideAlpha.Low), Bands.Beta])
        );

    public Verdict IsGamma() => Leads("30-60 Hz", Bands.Gamma, [Bands.Delta, Bands.Theta, Bands.Alpha, Bands.Beta]);

    /// <summary>The bin at which the spectrum stops falling, in one direction.</summary>
    private static int Downhill(double[] s, int from, int step)
    {
        while (from + step >= 0 && from + step < s.Length && s[from + step] <= s[from])
        {
            from += step;
        }

        return from;
    }

    private Evidence Leads(string name, (double, double) band, (double, double)[] others)
    {
        var ratio = Stats.Ratio(power.MeanDensity(band), others.Max(other => power.MeanDensity(other)));
        return Over($"mean {name} density over the highest other band's", ratio, 1);
    }

    private IEnumerable<Peak> Within((double Low, double High) band) =>
        peaks.Where(peak => peak.Hertz >= band.Low && peak.Hertz <= band.High);

    private double Rise((double, double) band, bool needsLeftMinimum = false) =>
        Within(band)
            .Where(peak => peak.HasLeftMinimum || !needsLeftMinimum)
            .Select(peak => peak.Rise)
            .DefaultIfEmpty()
            .Max();

    private Verdict AlphaIsTolerable()
    {
        var clear = Within(Cardioballistic).Where(peak => peak.HasLeftMinimum && peak.Rise > ClearPeak * s0).ToArray();
        Verdict RivalsAlpha()
        {
            var riseOverAlpha = clear.Max(peak => peak.Rise) - alphaRise;
            var heightOverAlpha = clear.Max(peak => peak.Height) - alphaHeight;
            var meanOverLowest = decibels.MeanDensity(Cardioballistic) - lowest;
            return Verdict.AnyOf(
                Over("2-7 Hz rise against alpha's in dB", riseOverAlpha, -AlphaMarginDecibels),
                Verdict.AllOf(
                    Over("2-7 Hz peak against alpha in dB", heightOverAlpha, -AlphaMarginDecibels),
                    Over("mean of 2-7 Hz over the lowest in dB", meanOverLowest, TolerableAlpha * alphaRise)
                )
            );
        }

        var rapidOverLowest = decibels.MeanDensity(Rapid) - lowest;
        return Verdict.AnyOf(
            AtMost("alpha rise in dB", alphaRise, TolerableAlpha * s0),
            Verdict.AllOf(AtLeast("clear 2-7 Hz peaks", clear.Length, 1)).And(RivalsAlpha),
            Over("mean of 0.5-4.5 Hz over the lowest in dB", rapidOverLowest, RapidOverAlphaRise * alphaRise)
        );
    }

    private Verdict AlphaIsSmall() =>
        Verdict.AnyOf(
            Under("alpha rise in dB", alphaRise, SmallAlpha * s0),
            Over(
                "lowest of 0.5-4.5 Hz against alpha in dB",
                decibels.In(Rapid.Low, Rapid.High).Min() - alphaHeight,
                -SmallAlphaMarginDecibels
            )
        );

    /// <summary>
    /// The largest fall from one place where the spectrum bends down to the next, as a share of the band's range.
    /// </summary>
    private double Shoulder()
    {
        var band = decibels.In(Rapid.Low, Rapid.High);
        var bends = Stats.Steps(Stats.Steps(band));
        int Sharpest((int From, int To) run) => Enumerable.Range(run.From, run.To - run.From).MinBy(i => bends[i]);
        var shoulders = Vectors.Runs(bends.Length, i => bends[i] < 0).Select(Sharpest);
        double[] heights = [.. shoulders.Select(i => band[i + 1]), band[^1]];
        var largestFall = -Stats.Steps(heights).DefaultIfEmpty().Min();
        return Stats.Ratio(largestFall, band.Max() - band.Min());
    }

    private sealed record Peak(double Hertz, double Height, double Rise, bool HasLeftMinimum);
}
