namespace Appear.Heartbeats;

/// <summary>Finds R waves, whichever way up the ECG is.</summary>
internal static class EcgDetector
{
    /// <summary>The QRS complex has its power here; the T wave, however tall the magnet makes it, has none.</summary>
    private const double QrsLowHertz = 12, QrsHighHertz = 40, QrsSeconds = 0.1;

    private const double QrsShare = 0.45;
    private const double PublishedLowHertz = 7, SmoothingSeconds = 0.028, TeagerHertz = 10;

    public static double[] Adaptive(Trace ecg)
    {
        var band = new ZeroPhaseFilter(ecg.SampleRate).Pass(QrsLowHertz, QrsHighHertz).Apply(ecg.Values);
        var size = Array.ConvertAll(Vectors.MovingMean(Vectors.Power(band), (int)(QrsSeconds / 2 * ecg.SampleRate)), power => MathF.Sqrt(Math.Max(0, power)));
        return Aligned(ecg, band, BeatSeries.Pick(size, ecg.SampleRate, QrsShare));
    }

    /// <summary>Niazy et al. (2005): Teager energy, Christov's (2004) combined threshold, then corrections.</summary>
    public static double[] Published(Trace ecg)
    {
        var rate = ecg.SampleRate;
        var band = new ZeroPhaseFilter(rate).Pass(PublishedLowHertz, QrsHighHertz).Apply(ecg.Values);
        var smooth = Vectors.MovingMean(band, (int)(SmoothingSeconds / 2 * rate));
        var k = Math.Max(1, Numbers.Round(rate / TeagerHertz / 8));
        var lead = Vectors.Table(smooth.Length, t => Math.Max(0, (smooth[t] * smooth[t]) - (smooth[Vectors.Mirror(t - k, smooth.Length)] * smooth[Vectors.Mirror(t + k, smooth.Length)]))).ToSingles();
        return Aligned(ecg, band, Corrected(Christov(lead, rate), lead, rate));
    }

    /// <summary>The threshold is the sum of M (recent peaks, decaying), F (recent noise) and R (lower where a beat is due).</summary>
    private static List<int> Christov(float[] lead, double rate)
    {
        const double PeakShare = 0.6, DecayTo = 0.6, JumpLimit = 1.5, JumpStep = 1.1, ExpectationSlowing = 1.4;
        const int Remembered = 5;
        int Samples(double seconds) => Numbers.Round(seconds * rate);
        int blind = Samples(0.2), decay = Samples(1), noiseWindow = Samples(0.35), noiseEnd = Samples(0.05);
        float Highest(int from, int to) => lead[Peaks.Highest(lead, from, to)];
        var beats = new List<int>();
        var heights = Enumerable.Repeat(PeakShare * Stats.Median(Vectors.Table(Remembered, i => Highest(i * Samples(2), (i + 1) * Samples(2)))), Remembered).ToList();
        double m = heights[0], f = Stats.Mean(lead.AsSpan(0, Math.Min(noiseWindow, lead.Length))), period = 0;
        for (var t = 0; t < lead.Length; t++)
        {
            f += t >= noiseWindow ? (Highest(t - noiseEnd, t) - Highest(t - noiseWindow, t - noiseWindow + noiseEnd)) / (150.0 * rate / 250) : 0;
            var since = beats.Count == 0 ? t : t - beats[^1];
            var slope = m * (1 - DecayTo) / decay;
            var r = period > 0 ? -slope / ExpectationSlowing * Math.Clamp(since - (2 * period / 3), 0, period / 3) : 0;

            // Without a way down, one burst of noise would silence the detector for good.
            var recovery = Math.Pow(0.5, Math.Max(0, since - blind - (2 * decay)) / (double)decay);
            if ((beats.Count == 0 || since > blind) && lead[t] > 0 && lead[t] >= recovery * (m - (slope * Math.Clamp(since - blind, 0, decay)) + Math.Max(0, f) + r))
            {
                beats.Add(Peaks.Highest(lead, t, t + (blind / 2)));
                var height = PeakShare * lead[beats[^1]];
                heights.Add(height > JumpLimit * heights[^1] ? JumpStep * heights[^1] : height);
                m = heights.TakeLast(Remembered).Average();
                period = beats.Count > Remembered ? (beats[^1] - beats[^(Remembered + 1)]) / (double)Remembered : 0;
            }
        }

        return beats;
    }

    /// <summary>Of two beats too close together the weaker goes; a gap gets the strongest peaks where beats are due.</summary>
    private static int[] Corrected(List<int> beats, float[] lead, double rate)
    {
        const double SearchShare = 0.2;
        if (beats.Count < BeatSeries.LeastBeats)
        {
            return [.. beats];
        }

        // With a T wave counted in every cycle, the median interval is half a cycle; two in a row still make a whole one.
        var spikes = new float[lead.Length];
        beats.ForEach(beat => spikes[beat] = lead[beat]);
        double[] kept = [.. Peaks.Find(spikes, 0, (int)(BeatSeries.RefractorySeconds * rate))];
        kept = [.. Peaks.Find(spikes, 0, (int)(BeatSeries.Refractory(BeatSeries.Period(kept) / rate) * rate))];
        var periods = BeatSeries.LocalPeriods(kept);
        var filled = kept.Select(beat => (int)beat).ToList();
        foreach (var (i, gap) in Stats.Steps(kept).Index().Where(step => step.Item > BeatSeries.GapRatio * periods[step.Index]))
        {
            var count = Numbers.Round(gap / periods[i]);
            filled.AddRange(Enumerable.Range(1, count - 1).Select(k => kept[i] + (k * gap / count))
                .Select(due => Peaks.Highest(lead, (int)(due - (SearchShare * periods[i])), (int)(due + (SearchShare * periods[i])))));
        }

        return [.. filled.Order()];
    }

    /// <summary>Moves each beat to where it best matches the mean beat, and then onto that beat's largest deflection.</summary>
    private static double[] Aligned(Trace ecg, float[] band, int[] beats)
    {
        int reach = Numbers.Round(QrsSeconds * ecg.SampleRate), search = reach / 2;
        for (var pass = 0; ; pass++)
        {
            var template = Epochs.Mean(band, [.. beats.Where(beat => beat >= reach && beat + reach < band.Length).Select(beat => beat - reach)], (2 * reach) + 1);
            var match = Vectors.Correlate(band, template, reach);
            beats = [.. beats.Select(beat => Peaks.Highest(match, beat - search, beat + search + 1)).Distinct()];
            if (pass > 0)
            {
                var summit = Peaks.Highest(Vectors.Power(template)) - reach;
                return [.. beats.Select(beat => ecg.TimeOf(Peaks.Refine(match, beat) + summit))];
            }
        }
    }
}
