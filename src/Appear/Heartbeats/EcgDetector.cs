namespace Appear.Heartbeats;

/// <summary>Finds R waves, whichever way up the ECG is.</summary>
internal static class EcgDetector
{
    /// <summary>The QRS complex has its power here; the T wave has little, however tall the magnet makes it.</summary>
    private const double QrsLowHertz = 12;
    public const double QrsHighHertz = 40;
    public const double QrsSeconds = 0.1;

    public const double QrsShare = 0.45;
    private const double PublishedLowHertz = 7;
    private const double SmoothingSeconds = 0.028;
    private const double TeagerHertz = 10;

    public static DetectedBeats Adaptive(Trace ecg)
    {
        var band = new ZeroPhaseFilter(ecg.SampleRate).Pass(QrsLowHertz, QrsHighHertz).Apply(ecg.Values);
        var power = Vectors.MovingMean(Vectors.Power(band), (int)(QrsSeconds / 2 * ecg.SampleRate));
        var size = Array.ConvertAll(power, value => MathF.Sqrt(Math.Max(0, value)));
        var beats = new QrsMatcher(ecg).Find(BeatSeries.Pick(size, ecg.SampleRate, QrsShare));
        var usual = Aligned(ecg, band, OnComplex(beats.Usual, band, ecg.SampleRate));
        var ectopic = Array.ConvertAll(beats.OfSecondShape, beat => ecg.TimeOf(beat));
        return new([.. usual.Concat(ectopic).Order()], ecg) { Ectopic = ectopic };
    }

    /// <summary>Niazy et al. (2005): Teager energy, Christov's (2004) combined threshold, then corrections.</summary>
    public static double[] Published(Trace ecg)
    {
        var rate = ecg.SampleRate;
        var band = new ZeroPhaseFilter(rate).Pass(PublishedLowHertz, QrsHighHertz).Apply(ecg.Values);
        var smooth = Vectors.MovingMean(band, (int)(SmoothingSeconds / 2 * rate));
        var k = Math.Max(1, Numbers.Round(rate / TeagerHertz / 8));
        float At(int t) => smooth[Vectors.Mirror(t, smooth.Length)];
        var lead = Vectors
            .Table(smooth.Length, t => Math.Max(0, (At(t) * At(t)) - (At(t - k) * At(t + k))))
            .ToSingles();
        return Aligned(ecg, band, Corrected(Christov(lead, rate), lead, rate));
    }

    /// <summary>
    /// The threshold is the sum of M (recent peaks, decaying), F (recent noise) and R (lower where a beat is due).
    /// </summary>
    private static List<int> Christov(float[] lead, double rate)
    {
        const double PeakShare = 0.6;
        const double DecayTo = 0.6;
        const double JumpLimit = 1.5;
        const double JumpStep = 1.1;
        const double ExpectationSlowing = 1.4;
        const int Remembered = 5;
        const double BlindSeconds = 0.2;
        const double DecaySeconds = 1;
        const double NoiseWindowSeconds = 0.35;
        const double NoiseEndSeconds = 0.05;
        const double LearningSeconds = 2;

        // F follows the noise by 1/150 a sample at 250 Hz.
        var noiseSlowness = 150.0 * rate / 250;
        int Samples(double seconds) => Numbers.Round(seconds * rate);
        var blind = Samples(BlindSeconds);
        var decay = Samples(DecaySeconds);
        var noiseWindow = Samples(NoiseWindowSeconds);
        var noiseEnd = Samples(NoiseEndSeconds);
        var learning = Samples(LearningSeconds);
        float Highest(int from, int to) => lead[Peaks.Highest(lead, from, to)];

        var beats = new List<int>();
        var firstHeights = Vectors.Table(Remembered, i => Highest(i * learning, (i + 1) * learning));
        var heights = Enumerable.Repeat(PeakShare * Stats.Median(firstHeights), Remembered).ToList();
        var m = heights[0];
        var f = Stats.Mean(lead.AsSpan(0, Math.Min(noiseWindow, lead.Length)));
        double period = 0;
        for (var t = 0; t < lead.Length; t++)
        {
            if (t >= noiseWindow)
            {
                var latest = Highest(t - noiseEnd, t);
                var earliest = Highest(t - noiseWindow, t - noiseWindow + noiseEnd);
                f += (latest - earliest) / noiseSlowness;
            }

            var since = beats.Count == 0 ? t : t - beats[^1];
            var slope = m * (1 - DecayTo) / decay;
            var decayedM = m - (slope * Math.Clamp(since - blind, 0, decay));
            var r = period > 0 ? -slope / ExpectationSlowing * Math.Clamp(since - (2 * period / 3), 0, period / 3) : 0;

            // Without a way down, one burst of noise would silence the detector for good.
            var recovery = Math.Pow(0.5, Math.Max(0, since - blind - (2 * decay)) / (double)decay);
            var threshold = recovery * (decayedM + Math.Max(0, f) + r);
            var isBlind = beats.Count > 0 && since <= blind;
            if (!isBlind && lead[t] > 0 && lead[t] >= threshold)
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

    /// <summary>
    /// Of two beats too close together the weaker goes; a gap gets the strongest peaks where beats are due.
    /// </summary>
    private static int[] Corrected(List<int> beats, float[] lead, double rate)
    {
        const double SearchShare = 0.2;
        if (beats.Count < BeatSeries.LeastBeats)
        {
            return [.. beats];
        }

        // With a T wave counted in every cycle, the median interval is half a cycle; two in a row still make a whole
        // one.
        var spikes = new float[lead.Length];
        foreach (var beat in beats)
        {
            spikes[beat] = lead[beat];
        }

        double[] kept = [.. Peaks.Find(spikes, 0, (int)(BeatSeries.RefractorySeconds * rate))];
        var refractory = BeatSeries.Refractory(BeatSeries.Period(kept) / rate);
        kept = [.. Peaks.Find(spikes, 0, (int)(refractory * rate))];
        var filled = kept.Select(beat => (int)beat).ToList();
        foreach (var (due, period) in BeatSeries.Due(kept))
        {
            filled.Add(Peaks.Highest(lead, (int)(due - (SearchShare * period)), (int)(due + (SearchShare * period))));
        }

        return [.. filled.Order()];
    }

    /// <summary>Moves the beats together to where their mean has most power in the QRS band.</summary>
    private static int[] OnComplex(int[] beats, float[] band, double rate)
    {
        var reach = Numbers.Round(BeatSeries.RefractorySeconds * rate);
        var sum = new float[(2 * reach) + 1];
        foreach (var beat in beats)
        {
            Epochs.Take(sum, band, beat - reach);
        }

        var power = Vectors.MovingMean(Vectors.Power(sum), (int)(SmoothingSeconds * rate));
        var lag = Peaks.Highest(power) - reach;
        return [.. beats.Select(beat => beat + lag).Where(beat => beat >= 0 && beat < band.Length)];
    }

    /// <summary>
    /// Moves each beat to where it best matches the mean beat, and then onto that beat's largest deflection.
    /// </summary>
    private static double[] Aligned(Trace ecg, float[] band, int[] beats)
    {
        var reach = Numbers.Round(QrsSeconds * ecg.SampleRate);
        var search = reach / 2;
        for (var pass = 0; ; pass++)
        {
            var inside = beats.Where(beat => beat >= reach && beat + reach < band.Length);
            var template = Epochs.Mean(band, [.. inside.Select(beat => beat - reach)], (2 * reach) + 1);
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
