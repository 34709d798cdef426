using Appear.Gradient.Timing;

namespace Appear.Gradient;

/// <summary>One map in which the spectrum's peaks stand out, with its signal.</summary>
/// <param name="Background">The density that the brain alone would give the signal.</param>
/// <param name="Rings">Whether its peak is narrow.</param>
internal sealed record VibrationMode(Vibration Found, double[] Map, float[] Signal, double[] Background, bool Rings);

/// <summary>
/// Finds lasting narrow peaks in the spectrum, their maps, and the evidence that they are a machine's.
/// </summary>
internal sealed class VibrationModes
{
    public const double LowestPeakHertz = 22;

    /// <summary>
    /// The width of a hum. The mains and the slices have notches of their own, and are not sought within it.
    /// </summary>
    public const double LineHertz = 1.5;

    private const double LowestRemovedHertz = 15;
    private const int LeastChannels = 8;
    private const int LeastWindows = 20;
    private const int MostWindows = 160;
    private const int MostModes = 8;

    /// <summary>
    /// A frequency is part of a peak where the median second has this many times the power of the floor around it.
    /// </summary>
    private const double PeakRatio = 2;
    private const double SurroundHertz = 15;
    private const double FloorQuantile = 0.3;

    /// <summary>A mode stands this many times further above the floor than the median map does.</summary>
    private const double ModeRatio = 4;

    /// <summary>
    /// It rings if its peak is this many times the power that lies this far to either side. Beta is broader.
    /// </summary>
    private const double RingRatio = 4;
    private const double RingHertz = 4;

    /// <summary>The brain's share of a mode's spectrum is a guess, so it is taken this many times.</summary>
    private const double BackgroundMargin = 1.5;

    /// <summary>Two dipoles explain more than this share of a response to flicker or to a sound.</summary>
    private const double BrainMapShare = 0.88;

    /// <summary>Whatever its map, no lasting gamma rhythm is this large.</summary>
    private const double GammaMicrovolts = 15;

    private readonly EegRecording recording;
    private readonly Welch welch;
    private readonly int[] starts;
    private readonly double highest;
    private readonly Lazy<DipoleGrid?> dipoles;

    /// <summary>Modes are learned between two samples.</summary>
    public VibrationModes(EegRecording recording, int from, int to)
    {
        this.recording = recording;
        Rows = recording.Samples.Rows().At(recording.GoodEegChannels);
        welch = new(Welch.Hann(Fft.SizeFor(0.75 * recording.SampleRate)), recording.SampleRate);
        starts = welch.Starts([(from, to)], overlap: 0, MostWindows);
        highest = Resampler.PassShare * recording.SampleRate;
        Position?[] positions =
        [
            .. recording.Channels.At(recording.GoodEegChannels).Select(channel => channel.Position),
        ];
        dipoles = new(() => positions.Contains(null) ? null : new(positions!));
    }

    /// <summary>The recording's own rows of the good EEG channels.</summary>
    public float[][] Rows { get; }

    /// <summary>In the rows as they are now. Some may be brain.</summary>
    public VibrationMode[] Find()
    {
        var isMeasurable =
            Rows.Length >= LeastChannels && starts.Length >= LeastWindows && highest > LowestPeakHertz + SurroundHertz;
        if (!isMeasurable || PeaksAgainstFloor() is not { } contrast)
        {
            return [];
        }

        var usual = Stats.Median(contrast.Ratios);
        var count = Math.Min(MostModes, contrast.Ratios.Count(ratio => ratio > ModeRatio * usual));
        if (count == 0)
        {
            return [];
        }

        var signals = Algebra.Mix(contrast.Filters, Rows);
        var spectra = Work.Map(signals.Length, mode => welch.Of(signals[mode], starts));
        var others = Vectors.Table(spectra[0].Density.Length, k =>
            Stats.Median(spectra.Skip(count).Select(spectrum => spectrum.Density[k]))
        );
        return Work.Map(count, mode =>
            ModeOf(signals[mode], spectra[mode], others, contrast.Patterns.Column(mode).ToArray())
        );
    }

    /// <summary>
    /// Whether it strikes at a rate that neither the volumes nor any markers keep, as a response would.
    /// </summary>
    public bool IsPump(VibrationMode mode)
    {
        const double SameShare = 0.02;
        if (mode.Found.StrokeSeconds is not { } stroke)
        {
            return false;
        }

        var trains = Triggers.Trains(recording.Markers, marker => !Triggers.IsFromEquipment(marker));
        var periods = trains
            .Where(train => train.Times.Length > 1)
            .Select(train => Stats.Median(Stats.Steps(train.Times)));
        return periods.Append(recording.Scan!.Period).All(period => Math.Abs(period - stroke) > SameShare * stroke);
    }

    public bool IsHum(VibrationMode mode)
    {
        var isTooLarge = mode.Found.Hertz >= Bands.Gamma.Low && mode.Found.Microvolts > GammaMicrovolts;
        return mode.Rings && (isTooLarge || dipoles.Value?.ShareOfTwo(mode.Map) < BrainMapShare);
    }

    /// <summary>The Wiener estimate of what stands above a background spectrum, in a band.</summary>
    public float[] Above(float[] signal, double[] background, Func<double, double> inBand)
    {
        var spectrum = welch.Of(signal, starts);
        var shares = spectrum.Density.Zip(background, (own, brain) =>
            Math.Max(0, 1 - Stats.Ratio(BackgroundMargin * brain, own))
        );
        var gains = new Trace(shares.ToSingles(), 1 / spectrum.Resolution, 0);
        double GainAt(double hertz) =>
            gains.At(hertz) * inBand(hertz) * Math.Clamp((hertz - LowestRemovedHertz) / RingHertz, 0, 1);
        return new ZeroPhaseFilter(recording.SampleRate).Shaped(GainAt, spectrum.Resolution).Apply(signal);
    }

    /// <summary>The time at which the power repeats, if it clearly does.</summary>
    public static double? StrokeSeconds(float[] power, double rate)
    {
        const double ShortestSeconds = 0.4;
        const double LongestSeconds = 2.5;
        const double LeastCorrelation = 0.5;
        const double SmoothingSeconds = 0.05;
        const double MostSeconds = 60;
        power = Vectors.MovingMean(
            power.AsSpan(0, (int)Math.Min(power.Length, MostSeconds * rate)),
            (int)(SmoothingSeconds * rate)
        );
        Vectors.Scale(power, 1, -Stats.Mean(power));
        var likeness = Fft.Correlate(power, power)[..(int)Math.Min(power.Length, LongestSeconds * rate)];

        // A hum's power drifts slowly, so it is like itself at every short lag.
        var unlike = Array.FindIndex(likeness, value => value < 0);
        var peaks = Peaks.Find(likeness, LeastCorrelation * likeness[0], (int)(ShortestSeconds * rate));
        var lag = unlike < 0 ? 0 : peaks.FirstOrDefault(peak => peak > Math.Max(unlike, ShortestSeconds * rate));
        return lag > 0 ? lag / rate : null;
    }

    /// <summary>The maps in which the spectrum's peaks stand out most from its floor; null without peaks.</summary>
    private Contrast? PeaksAgainstFloor()
    {
        var terms = Work.Map(Rows.Length, row => welch.Terms(Rows[row], starts));
        float[][] TermsAt(int k) => Array.ConvertAll(terms, own => own[k]);
        double MedianPower(int k) =>
            Stats.Median(Vectors.Power(TermsAt(k)).Chunk(2).Select(pair => (double)pair.Sum()));
        var resolution = recording.SampleRate / welch.Length;
        var powers = Vectors.Table((int)(highest / resolution), MedianPower);

        // Brain spectra fall about as 1 / f², and would otherwise stand over their higher surroundings.
        var level = new Spectrum([.. powers.Select((power, k) => power * k * k)], resolution);
        double OverFloor(int k)
        {
            var around = level.In((k * resolution) - SurroundHertz, (k * resolution) + SurroundHertz);
            return Stats.Ratio(level.Density[k], Stats.Quantile(around, FloorQuantile));
        }

        double[] lines = [.. Lines.OfMainsAndSlices(recording.Scan, highest)];
        bool IsSought(double hertz) =>
            hertz >= LowestPeakHertz && lines.All(line => Math.Abs(line - hertz) > LineHertz);
        var sought = Vectors.Indices(powers.Length, k => powers[k] > 0 && IsSought(k * resolution));
        var peaks = Array.FindAll(sought, k => OverFloor(k) > PeakRatio);
        int[] floor = [.. sought.Except(peaks).OrderBy(OverFloor).Take(sought.Length / 2)];

        // Every frequency counts alike, so that a loud pump cannot hide a fan.
        Matrix Covariance(int[] bins) =>
            bins.Select(k => Algebra.Products(TermsAt(k)) / powers[k]).Aggregate((a, b) => a + b);
        return peaks.Length == 0 || floor.Length == 0 ? null : Algebra.Contrast(Covariance(peaks), Covariance(floor));
    }

    /// <param name="others">The spectrum of the maps without vibration.</param>
    private VibrationMode ModeOf(float[] signal, Spectrum spectrum, double[] others, double[] map)
    {
        var background = spectrum.Background(others, Bands.Theta.Low, highest);
        var excess = spectrum with
        {
            Density = [.. spectrum.Density.Zip(background, (own, brain) => Math.Max(0, own - brain))],
        };
        var hertz =
            excess.Resolution
            * Peaks.Highest(excess.Density.ToSingles(), excess.Bin(LowestPeakHertz), excess.Bin(highest));
        var microvolts = map.Max(Math.Abs) * Math.Sqrt(excess.Power(hertz - RingHertz, hertz + RingHertz));
        var stroke = StrokeSeconds(Vectors.Power(Above(signal, background, _ => 1))[starts[0]..], recording.SampleRate);

        double At(double where) => spectrum.Density[Math.Min(spectrum.Density.Length - 1, spectrum.Bin(where))];
        var rings = At(hertz) > RingRatio * Math.Sqrt(At(hertz - RingHertz) * At(hertz + RingHertz));
        return new(new(hertz, microvolts, stroke), map, signal, background, rings);
    }
}
