namespace Appear.Components;

/// <summary>
/// The bursts of one component, each judged by its shape. A source behind the forehead has nearly the map of a blink,
/// and a sharp focus that of a loose electrode, so ICA may put both in one component. Only the waveform tells them
/// apart.
/// </summary>
internal sealed class Bursts
{
    /// <summary>A burst's RMS, over this long on each side, is this many robust SDs of its signal.</summary>
    private const double BurstSds = 2.5;
    private const double SmoothingSeconds = 0.1;

    /// <summary>
    /// An artifact's tails, and the high-pass filter's answer to it, reach this far beyond its burst.
    /// </summary>
    private const double TailHertz = 3;
    private const double FadeSeconds = 0.04;

    /// <summary>
    /// A closing lid makes the forehead positive, by this many times the dips beside it. Waves swing both ways.
    /// </summary>
    private const double BlinkPeakRatio = 1.3;

    /// <summary>
    /// A blink has no sharp part, as a discharge does: this share of its power up to 30 Hz is under 7 Hz.
    /// </summary>
    private const double SmoothShare = 0.8;
    public const double SmoothHertz = 7;

    /// <summary>
    /// An eye jumps and then rests. A pop jumps at once and then decays. A spike falls as fast as it rose.
    /// </summary>
    private static readonly StepShape Saccade = new(RiseSeconds: 0.04, ReachSeconds: 0.25, MostReturn: 0.6);
    private static readonly StepShape Pop = new(RiseSeconds: 0.012, ReachSeconds: 0.1, MostReturn: 0.4);

    private readonly float[] signal;
    private readonly double rate;
    private readonly List<(int From, int To)> all;
    private readonly List<(int From, int To)> artifacts;

    /// <param name="signal">For a blink, with the sign that it has at the eyes.</param>
    /// <param name="label">Blink, Saccade or SingleChannel.</param>
    public Bursts(float[] signal, double rate, ComponentLabel label)
    {
        this.signal = signal;
        this.rate = rate;
        var threshold = Math.Pow(BurstSds * Stats.RobustSd(Stats.Thinned(signal)), 2);
        var power = Vectors.MovingMean(Vectors.Power(signal), Samples(SmoothingSeconds));
        all = Vectors.Runs(signal.Length, t => power[t] > threshold);
        artifacts = all.FindAll(burst =>
            label switch
            {
                // Glances up and down have the blink's map.
                ComponentLabel.Blink => IsBlink(burst.From..burst.To) || IsStep(burst.From, burst.To, Saccade),
                ComponentLabel.Saccade => IsStep(burst.From, burst.To, Saccade),
                _ => IsStep(burst.From, burst.To, Pop),
            }
        );
    }

    /// <summary>The share of the bursts' power that is in those with the artifact's shape.</summary>
    public double ArtifactShare => Stats.Ratio(artifacts.Sum(Energy), all.Sum(Energy));

    public IReadOnlyList<(int From, int To)> All => all;

    /// <summary>Those with the artifact's shape.</summary>
    public IReadOnlyList<(int From, int To)> Shaped => artifacts;

    private float[] Slow => field ??= new ZeroPhaseFilter(rate).Pass(0, SmoothHertz).Apply(signal);

    private float[] Sharp => field ??= new ZeroPhaseFilter(rate).Pass(SmoothHertz, Bands.Beta.High).Apply(signal);

    /// <summary>
    /// What an estimate holds in the bursts with the artifact's shape, and its slow part in their tails.
    /// </summary>
    public float[] Within(float[] estimate)
    {
        var slow = new ZeroPhaseFilter(rate).Pass(0, TailHertz).Apply(estimate);
        float[] fast = [.. estimate];
        Vectors.AddScaled(fast, slow, -1);
        var within = Epochs.Product(slow, Mask(Samples(EyeRemoval.TailSeconds)));
        Vectors.AddScaled(within, Epochs.Product(fast, Mask(0)), 1);
        return within;
    }

    private bool IsSmooth(Range burst)
    {
        var slow = Vectors.Energy(Slow.AsSpan(burst));
        return slow > SmoothShare * (slow + Vectors.Energy(Sharp.AsSpan(burst)));
    }

    private float[] Mask(int tail)
    {
        var mask = new float[signal.Length];
        foreach (var (from, to) in artifacts)
        {
            mask.AsSpan(Math.Max(0, from - tail)..Math.Min(mask.Length, to + tail)).Fill(1);
        }

        foreach (var (from, to) in all.Except(artifacts))
        {
            mask.AsSpan(from..to).Clear();
        }

        return Vectors.MovingMean(mask, Samples(FadeSeconds));
    }

    private int Samples(double seconds) => Math.Max(1, Numbers.Round(seconds * rate));

    private double Energy((int From, int To) burst) => Vectors.Energy(signal.AsSpan(burst.From..burst.To));

    private bool IsBlink(Range burst) => Slow[burst].Max() > -BlinkPeakRatio * Slow[burst].Min() && IsSmooth(burst);

    private bool IsStep(int from, int to, StepShape shape)
    {
        var rise = Samples(shape.RiseSeconds);
        var reach = Samples(shape.ReachSeconds);
        float Change(int t) =>
            signal[Math.Clamp(t + rise, 0, signal.Length - 1)] - signal[Math.Clamp(t, 0, signal.Length - 1)];
        var steepest = Enumerable.Range(from, to - from).MaxBy(t => Math.Abs(Change(t)));
        var steepestBack = Enumerable.Range(steepest - reach, 2 * reach).Max(t => -Change(t) / Change(steepest));

        // A slow wave's flank is one-way too, but covers little of its height in so short a time.
        var isAbrupt = Math.Abs(Change(steepest)) > Vectors.LargestMagnitude(signal.AsSpan(from..to)) / 2;
        return isAbrupt && steepestBack < shape.MostReturn;
    }

    /// <summary>
    /// A change within the rise time, after which nothing within the reach changes back at this share of its speed.
    /// </summary>
    private sealed record StepShape(double RiseSeconds, double ReachSeconds, double MostReturn);
}
