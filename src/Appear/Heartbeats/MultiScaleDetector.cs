using Appear.Components;
using Appear.Ica;

namespace Appear.Heartbeats;

/// <summary>Heartbeats from the EEG alone, by multi-scale peak detection on a BCG component (Wong et al. 2018).</summary>
internal static class MultiScaleDetector
{
    private const double LowHertz = 1, UsualSliceHertz = 17, WindowSeconds = 4, SlopeSeconds = 0.05;
    private const double SlowestHertz = 0.5, FastestHertz = 2.5, SmoothingHertz = 0.05;
    private const int RememberedCycles = 10;

    /// <summary>A spectral peak with this share of the height at half the frequency shows that the higher one is a harmonic.</summary>
    private const double SubharmonicShare = 0.15;

    public static (double[] Times, Trace Shown) Find(EegRecording recording, StepLog log)
    {
        var rate = recording.SampleRate;
        var fine = ClearestComponent(recording, log);
        var positive = Array.ConvertAll(fine, value => Math.Max(0, value));
        var fundamental = Fundamental(Vectors.Power(positive), rate);
        log.Infer("CardiacFundamental", fundamental);

        var wave = new ZeroPhaseFilter(rate).Pass(0.7 * fundamental, 1.3 * fundamental, 2).Apply(Vectors.Power(positive));
        Vectors.Scale(wave, -1);
        int[] edges = [0, .. Peaks.Find(wave, double.NegativeInfinity), fine.Length];
        var beats = Repaired(OnePerCycle(fine, edges, rate), fine, rate / fundamental);
        return ([.. beats.Select(beat => recording.TimeOf(Peaks.Refine(fine, beat)))], new(fine, rate, recording.Start));
    }

    /// <summary>The BCG component, turned so that its peaks point up, whose highest tenth of peaks stands out most.</summary>
    private static float[] ClearestComponent(EegRecording recording, StepLog log)
    {
        var decomposed = new IcaFit { Method = Method.Published }.Run(recording);
        var sources = IcaFit.Sources(decomposed);
        int[] bcg = recording.GoodEegChannels.Count(channel => recording.Channels[channel].Position is not null) < ScalpMap.LeastElectrodes ? []
            : [.. new ComponentLabelling { Method = Method.Published }.Run(decomposed).Components.Where(component => component.Label == ComponentLabel.Bcg).Select(component => component.Number - 1)];
        if (bcg.Length == 0)
        {
            log.Note("No component passes the published BCG rules, so the four largest are tried.");
            bcg = Vectors.Indices(Math.Min(4, sources.Length));
        }

        var window = recording.SamplesIn(WindowSeconds);
        double Standing(float[] signal) => Stats.Median(signal.Chunk(window).Select(chunk =>
        {
            double[] heights = [.. Peaks.Find(chunk, 0).Select(peak => (double)chunk[peak]).OrderDescending()];
            var top = Math.Max(1, heights.Length / 10);
            return heights.Length < 2 ? 0 : heights[..top].Average() / heights[top..].Average();
        }));
        return new ZeroPhaseFilter(recording.SampleRate).Pass(LowHertz, Math.Max(UsualSliceHertz / 2, recording.Scan?.SliceFrequency ?? UsualSliceHertz)).Apply(sources.At(bcg))
            .Select(signal => Stats.Quantile(Stats.Thinned(signal), 0.99) >= -Stats.Quantile(Stats.Thinned(signal), 0.01) ? signal : Array.ConvertAll(signal, value => -value))
            .MaxBy(Standing)!;
    }

    private static double Fundamental(float[] power, double rate)
    {
        var limit = (float)Stats.Quantile(Stats.Thinned(power), 0.99);
        var spectrum = new Welch(Welch.Hann(Math.Min(power.Length, (int)(2 / SmoothingHertz * rate / 2))), rate, Fft.SizeFor(4 / SmoothingHertz * rate)).Of(Array.ConvertAll(power, value => Math.Min(limit, value)));
        var smooth = Vectors.MovingMean(spectrum.Density.ToSingles(), spectrum.Bin(SmoothingHertz));
        var best = Peaks.Highest(smooth, spectrum.Bin(SlowestHertz), spectrum.Bin(FastestHertz));

        // The paper's own table shows a doubled heart rate: a BCG with two lobes is strongest at its second harmonic.
        int[] lower = [.. Peaks.Find(smooth, SubharmonicShare * smooth[best]).Where(peak => peak >= spectrum.Bin(SlowestHertz) && (double)best / peak is (> 1.9 and < 2.1) or (> 2.85 and < 3.15))];
        return (lower.Length > 0 ? lower[0] : best) * spectrum.Resolution;
    }

    /// <summary>In each cycle, the peak that is highest, steepest and most like the last ten in shape.</summary>
    private static List<int> OnePerCycle(float[] fine, int[] edges, double rate)
    {
        int rise = Numbers.Round(SlopeSeconds * rate), reach = 4 * rise;
        var peaks = Peaks.Find(fine, 0).Where(peak => peak >= reach && peak + reach < fine.Length).ToLookup(peak => ~Array.BinarySearch(edges, peak) is > 0 and var cycle ? cycle : -1);
        var beats = new List<int>();
        foreach (var cycle in peaks.Where(cycle => cycle.Key > 0))
        {
            var recent = Epochs.Mean(fine, [.. beats.TakeLast(RememberedCycles).Select(beat => beat - reach)], 2 * reach);
            double highest = cycle.Max(peak => fine[peak]), steepest = cycle.Max(peak => fine[peak] - fine[peak - rise]);
            double Likeness(int peak) => Stats.Ratio(Vectors.Dot(recent, fine.AsSpan(peak - reach)), Math.Sqrt(Vectors.Energy(recent) * Vectors.Energy(fine.AsSpan(peak - reach, 2 * reach))));
            beats.Add(cycle.MaxBy(peak => (fine[peak] / highest) + Stats.Ratio(fine[peak] - fine[peak - rise], steepest) + (2 * Likeness(peak))));
        }

        return beats;
    }

    private static List<int> Repaired(List<int> beats, float[] fine, double period)
    {
        var repaired = new List<int>();
        foreach (var beat in beats)
        {
            if (repaired.Count > 0 && beat - repaired[^1] < period / 2)
            {
                repaired[^1] = fine[beat] > fine[repaired[^1]] ? beat : repaired[^1];
                continue;
            }

            while (repaired.Count > 0 && beat - repaired[^1] > BeatSeries.GapRatio * period)
            {
                repaired.Add(Peaks.Highest(fine, repaired[^1] + (int)(0.75 * period), repaired[^1] + (int)(1.2 * period)));
            }

            repaired.Add(beat);
        }

        return repaired;
    }
}
