using static Appear.Recordings.Evidence;

namespace Appear.Components;

/// <summary>
/// The published tests of a component's spectrum (Wong et al. 2016). Every height and rise is in decibels, so that
/// nothing depends on the component's scale.
/// </summary>
internal sealed class SpectrumCriteria
{
    private const double WindowSeconds = 2.048, ReferenceHertz = 4;

    /// <summary>Shares of S0, the range of the spectrum below 4 Hz.</summary>
    private const double ShallowPeak = 0.05, ClearPeak = 0.2, SmallAlpha = 0.2, TolerableAlpha = 1.0 / 3, OcularPeak = 2.0 / 3;

    private const double AlphaMarginDecibels = 3, SmallAlphaMarginDecibels = 2, RapidOverAlphaRise = 1.75, ShoulderDrop = 0.15, OcularRoughness = 0.2;
    private static readonly (double Low, double High) Cardioballistic = (2, 7), Rapid = (0.5, 4.5), Movement = (0.5, 7), Ocular = (0.5, 3), Neural = (8, 12), WideAlpha = (7, 13);

    private readonly Spectrum power;
    private readonly Spectrum decibels;
    private readonly (double Hertz, double Height, double Rise, bool HasLeftMinimum)[] peaks;
    private readonly double s0;
    private readonly double alphaHeight;
    private readonly double alphaRise;
    private readonly double lowest;

    public SpectrumCriteria(Spectrum spectrum)
    {
        (power, decibels) = (spectrum, spectrum with { Density = Array.ConvertAll(spectrum.Density, Stats.Decibels) });
        var s = decibels.Density;
        s0 = decibels.In(0, ReferenceHertz).Max() - decibels.In(0, ReferenceHertz).Min();
        int Downhill(int from, int step) => from + step >= 0 && from + step < s.Length && s[from + step] <= s[from] ? Downhill(from + step, step) : from;
        peaks = [.. from k in Enumerable.Range(1, Math.Max(0, decibels.Bin(Neural.High) - 2))
                    where s[k] > s[k - 1] && s[k] >= s[k + 1]
                    let left = Downhill(k, -1)
                    let rise = s[k] - ((s[left] + s[Math.Min(Downhill(k, 1), Math.Max(k + 1, decibels.Bin(Neural.Low)))]) / 2)
                    where rise >= ShallowPeak * s0
                    select (k * spectrum.Resolution, s[k], rise, left > 0)];

        var alphaStart = decibels.Bin(Neural.Low);
        var alpha = Enumerable.Range(alphaStart, decibels.Bin(Neural.High) - alphaStart).MaxBy(k => s[k]);
        var trough = Downhill(alphaStart, -1) is > 0 and var minimum ? minimum : alphaStart;
        (alphaHeight, alphaRise, lowest) = (s[alpha], s[alpha] - s[trough..(alpha + 1)].Min(), s[decibels.Bin(Movement.Low)..(alpha + 1)].Min());
    }

    /// <summary>Half-overlapping Hamming windows, padded to bins of about 0.244 Hz.</summary>
    public static Welch Estimator(double rate) => new(Welch.Hamming(Numbers.Round(WindowSeconds * rate)), rate, Fft.SizeFor(1.5 * WindowSeconds * rate));

    public Verdict Bcg() => Verdict.AllOf(Over("rise of a 2-7 Hz peak in dB", Rise(Cardioballistic, needsLeftMinimum: true), ClearPeak * s0), AlphaIsTolerable());

    public Verdict Motion()
    {
        var lesser = Within(Movement).Select(peak => peak.Height).DefaultIfEmpty(lowest).Average();
        var weak = Verdict.AllOf(AlphaIsSmall(), Verdict.AnyOf(
            Over("mean 0.5-7 Hz peak against alpha in dB", lesser - alphaHeight, -SmallAlphaMarginDecibels),
            Over("drop after a 0.5-4.5 Hz shoulder", Shoulder(), ShoulderDrop)));
        return Verdict.AllOf(AlphaIsTolerable(), Verdict.AnyOf(Over("rise of a 0.5-7 Hz peak in dB", Rise(Movement), ClearPeak * s0), weak));
    }

    public Verdict IsOcular()
    {
        var band = decibels.In(Ocular.Low, Ocular.High);
        var roughness = Stats.Ratio(Stats.Moments(Stats.Steps(Stats.Steps(band)).ToSingles()).Sd, band.Max() - band.Min());
        return Verdict.AnyOf(
            Exactly("peaks in 0.5-7 Hz", Within(Movement).Count(), 0),
            Verdict.AllOf(Under("roughness of 0.5-3 Hz", roughness, OcularRoughness), AtMost("rise of a 0.5-4.5 Hz peak in dB", Rise(Rapid), OcularPeak * s0)));
    }

    public Verdict PeaksInAlpha() => Over(
        "highest 7-13 Hz density over the highest elsewhere",
        Stats.Ratio(power.In(WideAlpha.Low, WideAlpha.High).Max(), power.In(0, WideAlpha.Low).Concat(power.In(WideAlpha.High, double.MaxValue)).Max()),
        1);

    public Verdict IsAlpha() => Verdict.AnyOf(PeaksInAlpha(), Leads("alpha", WideAlpha, [Bands.Delta, (Bands.Theta.Low, WideAlpha.Low), Bands.Beta]));

    public Verdict IsGamma() => Leads("30-60 Hz", Bands.Gamma, [Bands.Delta, Bands.Theta, Bands.Alpha, Bands.Beta]);

    private Evidence Leads(string name, (double, double) band, (double, double)[] others) =>
        Over($"mean {name} density over the highest other band's", Stats.Ratio(power.MeanDensity(band), others.Max(other => power.MeanDensity(other))), 1);

    private IEnumerable<(double Hertz, double Height, double Rise, bool HasLeftMinimum)> Within((double Low, double High) band) =>
        peaks.Where(peak => peak.Hertz >= band.Low && peak.Hertz <= band.High);

    private double Rise((double, double) band, bool needsLeftMinimum = false) =>
        Within(band).Where(peak => peak.HasLeftMinimum || !needsLeftMinimum).Select(peak => peak.Rise).DefaultIfEmpty().Max();

    private Verdict AlphaIsTolerable()
    {
        var clear = Within(Cardioballistic).Where(peak => peak.HasLeftMinimum && peak.Rise > ClearPeak * s0).ToArray();
        return Verdict.AnyOf(
            AtMost("alpha rise in dB", alphaRise, TolerableAlpha * s0),
            Verdict.AllOf(AtLeast("clear 2-7 Hz peaks", clear.Length, 1)).And(() => Verdict.AnyOf(
                Over("2-7 Hz rise against alpha's in dB", clear.Max(peak => peak.Rise) - alphaRise, -AlphaMarginDecibels),
                Verdict.AllOf(
                    Over("2-7 Hz peak against alpha in dB", clear.Max(peak => peak.Height) - alphaHeight, -AlphaMarginDecibels),
                    Over("mean of 2-7 Hz over the lowest in dB", decibels.MeanDensity(Cardioballistic) - lowest, TolerableAlpha * alphaRise)))),
            Over("mean of 0.5-4.5 Hz over the lowest in dB", decibels.MeanDensity(Rapid) - lowest, RapidOverAlphaRise * alphaRise));
    }

    private Verdict AlphaIsSmall() => Verdict.AnyOf(
        Under("alpha rise in dB", alphaRise, SmallAlpha * s0),
        Over("lowest of 0.5-4.5 Hz against alpha in dB", decibels.In(Rapid.Low, Rapid.High).Min() - alphaHeight, -SmallAlphaMarginDecibels));

    /// <summary>The largest fall from one place where the spectrum bends down to the next, as a share of the band's range.</summary>
    private double Shoulder()
    {
        var band = decibels.In(Rapid.Low, Rapid.High);
        var bends = Stats.Steps(Stats.Steps(band));
        double[] heights = [.. Vectors.Runs(bends.Length, i => bends[i] < 0).Select(run => band[Enumerable.Range(run.From, run.To - run.From).MinBy(i => bends[i]) + 1]), band[^1]];
        return Stats.Ratio(-Stats.Steps(heights).DefaultIfEmpty().Min(), band.Max() - band.Min());
    }
}
