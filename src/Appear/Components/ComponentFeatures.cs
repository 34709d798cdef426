namespace Appear.Components;

/// <summary>What the rules may ask about one component.</summary>
internal sealed class ComponentFeatures
{
    private const int MostWindows = 160;
    private readonly int index;

    public ComponentFeatures(RunFeatures run, int index, float[] signal, double[] map, double totalVariance)
    {
        Run = run;
        this.index = index;
        Signal = signal;
        Map = map;
        VariancePercent = 100 * map.Sum(weight => weight * weight) / totalVariance;
        var median = Stats.Median(map);
        CentredMap = [.. map.At(run.Placed).Select(weight => weight - median)];
        (_, Sd, Kurtosis) = Stats.Moments(Epochs.Join(signal, run.Stretches));
        var welch = SpectrumCriteria.Estimator(run.Recording.SampleRate);
        var starts = welch.Starts(run.Stretches, most: MostWindows);
        Spectrum = welch.Of(signal, starts.Length > 0 ? starts : welch.Starts([(0, signal.Length)]));
        SpectrumCriteria = new(Spectrum);
        Locking = BeatLocking.Of(signal, run.Recording, run.Cycles);
    }

    public RunFeatures Run { get; }

    public float[] Signal { get; }

    /// <summary>Microvolts on each channel for one unit of the signal.</summary>
    public double[] Map { get; }

    public double VariancePercent { get; }

    public double Sd { get; }

    public double Kurtosis { get; }

    public Spectrum Spectrum { get; }

    public SpectrumCriteria SpectrumCriteria { get; }

    public BeatLocking? Locking { get; }

    public MapCriteria MapCriteria => field ??= new(Run.ScalpMaps[index]);

    /// <summary>The map at the placed electrodes less its median, so that the reference does not matter.</summary>
    public double[] CentredMap { get; }

    public Evidence HasShapeOf(ComponentLabel label, double leastShare)
    {
        // Movements reach every component, and would outweigh its own bursts.
        var bursts = new Bursts(Epochs.Join(Signal, Run.Stretches), Run.Recording.SampleRate, label);
        return Evidence.Over("share of the bursts' power with that artifact's shape", bursts.ArtifactShare, leastShare);
    }

    public ComponentPortrait Portrait()
    {
        Trace? lockedPower = null;
        if (Locking is not null)
        {
            var rate = Run.Recording.SampleRate;
            var overFloor = Array.ConvertAll(Locking.Power, power => (float)Stats.Ratio(power, Locking.Floor));
            lockedPower = new(overFloor, rate, -Locking.Before / rate);
        }

        var excerpt = Snapshot.ExcerptOf(Run.Recording, Signal);
        return new(Run.PlacedPositions, Map.At(Run.Placed), Spectrum, excerpt, lockedPower);
    }
}
