using Appear.Motion;
using Appear.Spatial;

namespace Appear.Components;

/// <summary>
/// The blinks and saccades that are beyond doubt. Each has a field that peaks beside the eyes and fades fast with
/// distance, and a waveform that an eye can make. They are found in the channels, since ICA spreads them over several
/// components.
/// </summary>
internal sealed class EyeEvents
{
    /// <summary>Degrees from the nearer eye within which an electrode is near it, and beyond which it is far.</summary>
    public const double NearDegrees = 42;
    public const double FarDegrees = 75;

    /// <summary>An eye's field falls to 1/e over about this many degrees.</summary>
    private const double FadeDegrees = 25;

    /// <summary>That is only a rough map, so the filters allow for this share of noise on each channel.</summary>
    private const double NoiseShare = 0.1;

    /// <summary>An event peaks at this many robust SDs of its signal.</summary>
    private const double PeakSds = 4.5;

    /// <summary>Of its peak near the eyes, the RMS between near and far, and the largest far value, are at most these.</summary>
    private const double MostBetweenShare = 0.33;
    private const double MostFarShare = 0.5;

    /// <summary>Now and then a slow wave passes for a blink: up to this rate, and this share of the large events.</summary>
    private const double RarePerMinute = 1;
    private const double ChanceShare = 0.25;
    private const double ActivePerMinute = 3;

    /// <summary>
    /// The eyes' map has far more power in their events than between them. A frontal wave of a periodic discharge can pass
    /// for a blink, but shares its map with the rest of the discharges.
    /// </summary>
    private const double SharedMapRatio = 9;
    private const double OwnMapRatio = 16;

    public static readonly Position[] Eyes = [Position.FromAngles(110, -22), Position.FromAngles(110, 22)];

    private readonly SlowEeg slow;
    private readonly double[] degrees;
    private readonly int stride;
    private readonly float[] vertical = [];
    private readonly float[] horizontal = [];

    /// <param name="rows">Without drift, at the recording's rate.</param>
    public EyeEvents(EegRecording recording, float[][] rows, EyeView view)
    {
        var sites = view.Sites;
        rows = view.WithoutBcg is null ? rows : Algebra.Mix(view.WithoutBcg, rows);
        slow = SlowEeg.Of(recording, rows);
        stride = Numbers.Round(recording.SampleRate / slow.SampleRate);
        degrees = Array.ConvertAll(sites, site => site is null ? double.NaN : Eyes.Min(site.DegreesTo));
        if (!degrees.Any(angle => angle <= NearDegrees) || !degrees.Any(angle => angle > FarDegrees))
        {
            return;
        }

        var band = new ZeroPhaseFilter(recording.SampleRate).Pass(MovementTrace.Band.Low, Bands.Beta.High, 2);
        var signals = band.Apply(Algebra.Mix(FiltersFor(sites, HeadModel.Of(sites)), rows));
        vertical = signals[0];
        horizontal = signals[1];
        var learnable = Preservation.Learnable(recording);
        Blinks = Sorted(signals[0], ComponentLabel.Blink, recording.SampleRate, learnable);
        Saccades = Sorted(signals[1], ComponentLabel.Saccade, recording.SampleRate, learnable);
        var contrast = Sure.Count == 0 ? null : ContrastIn(Sure);
        var ownsItsMap = Stats.Ramp(contrast?.Ratios[0] ?? 0, SharedMapRatio, OwnMapRatio);
        var share = Stats.Ratio(Sure.Count, Sure.Count + Others.Count);
        Activity = ownsItsMap * Stats.Ramp(60 * Sure.Count / recording.Duration, RarePerMinute, ActivePerMinute);
        Credit = Math.Max(Activity, ownsItsMap * Stats.Ramp(share, ChanceShare, 1 - ChanceShare));
        if (Credit == 0)
        {
            Blinks = [];
            Saccades = [];
        }
    }

    /// <summary>In the recording's samples, glances up and down included.</summary>
    public List<(int From, int To)> Blinks { get; } = [];

    public List<(int From, int To)> Saccades { get; } = [];

    /// <summary>Bursts in the same signals that may be the brain's.</summary>
    public List<(int From, int To)> Others { get; } = [];

    /// <summary>From 0 where the events are rare, to 1 where they are as common as in waking.</summary>
    public double Activity { get; }

    /// <summary>How far they are to be believed: by their rate, or because few large events are not theirs.</summary>
    public double Credit { get; }

    public List<(int From, int To)> Sure => [.. Blinks, .. Saccades];

    /// <summary>For each sample, from 0 where the signals at the eyes are as usual to 1 where they are clearly larger.</summary>
    public float[] Unrest(int reach)
    {
        float[] OverUsual(float[] signal)
        {
            var power = Vectors.MovingMean(Vectors.Power(signal), reach);
            Vectors.Scale(power, Stats.Ratio(1, Stats.Median(Stats.Thinned(power))));
            return power;
        }

        return OverUsual(vertical)
            .Zip(OverUsual(horizontal), (a, b) => Stats.Ramp(Math.Max(a, b), 1, EyeRemoval.EventRatio))
            .ToSingles();
    }

    /// <summary>The slow EEG in some of the events against that outside all the sure ones.</summary>
    public Contrast? ContrastIn(List<(int From, int To)> events)
    {
        (int From, int To) OnSlow((int From, int To) span) => (span.From / stride, ((span.To - 1) / stride) + 1);
        var isInEvent = new bool[slow.Length];
        foreach (var (from, to) in Sure.Select(OnSlow))
        {
            isInEvent.AsSpan(from..to).Fill(true);
        }

        var between = Vectors.Runs(slow.Length, t => !isInEvent[t]);
        return Algebra.Contrast(slow.Covariance(events.ConvertAll(OnSlow)), slow.Covariance(between));
    }

    /// <summary>For the vertical and the horizontal signal, with as little of the head model as may be.</summary>
    private Matrix FiltersFor(Position?[] sites, HeadModel head)
    {
        double[] FieldOf(Position eye) =>
            Array.ConvertAll(sites, site => site is null ? 0 : Math.Exp(-site.DegreesTo(eye) / FadeDegrees));
        var fields = Algebra.FromColumns([.. Eyes.Select(FieldOf)]);
        var maps = Algebra.Product(
            fields,
            Algebra.FromColumns([
                [1, 1],
                [1, -1],
            ])
        );
        var weighted = head.Covariance(NoiseShare).Cholesky().Solve(maps).Transpose();
        return Algebra.Product(Algebra.Product(weighted, maps).PseudoInverse(), weighted);
    }

    /// <summary>Gives the sure events of one signal, and adds those that are surely not the eyes' to the others.</summary>
    private List<(int From, int To)> Sorted(float[] signal, ComponentLabel label, double rate, float[] learnable)
    {
        var least = PeakSds * Stats.RobustSd(Stats.Thinned(signal));
        var bursts = new Bursts(signal, rate, label);
        var shaped = bursts.Shaped.ToHashSet();
        var sure = new List<(int From, int To)>();
        foreach (var burst in bursts.All)
        {
            // Each event leaks into the other signal, and belongs to the one in which it is larger.
            var peak = burst.From + Peaks.Highest(Vectors.Power(signal[burst.From..burst.To]));
            var size = Math.Abs(signal[peak]);
            if (size < Math.Max(Math.Abs(vertical[peak]), Math.Abs(horizontal[peak])) || learnable[peak] == 0)
            {
                continue;
            }

            // A discharge or a slow wave makes the forehead negative, and a lid makes it positive.
            var isOcular = IsOcular(MapAt(peak));
            if (!shaped.Contains(burst) && (!isOcular || vertical[peak] < 0))
            {
                Others.Add(burst);
            }
            else if (shaped.Contains(burst) && isOcular && size >= least)
            {
                sure.Add(burst);
            }
        }

        return sure;
    }

    private double[] MapAt(int sample)
    {
        var index = Math.Min(slow.Length - 1, Numbers.Round((double)sample / stride));
        return Array.ConvertAll(slow.Rows, row => (double)row[index]);
    }

    private bool IsOcular(double[] map)
    {
        var median = Stats.Median(map);
        double[] Sizes(Func<double, bool> where) =>
            [.. map.Where((_, i) => where(degrees[i])).Select(value => Math.Abs(value - median)).DefaultIfEmpty()];
        var near = Sizes(angle => angle <= NearDegrees).Max();
        var between = Math.Sqrt(Sizes(angle => angle is > NearDegrees and <= FarDegrees).Average(size => size * size));
        return between < MostBetweenShare * near && Sizes(angle => angle > FarDegrees).Max() < MostFarShare * near;
    }
}
