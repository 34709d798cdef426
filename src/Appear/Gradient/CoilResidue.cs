namespace Appear.Gradient;

/// <summary>
/// What a template misses, as at the edge of a volume or in a pulse that jitters, still has the coils' maps. Where the
/// fast power in those maps bursts, and that in all others does not, the burst is removed.
/// </summary>
internal static class CoilResidue
{
    private const double LowHertz = 20;

    /// <summary>A burst has this many times the usual power, which is this quantile of the run's.</summary>
    private const double BurstRatio = 3;
    private const double UsualQuantile = 0.4;

    /// <summary>The other maps together vary little, so a brain event shows in them from this ratio on.</summary>
    private const double OthersRatio = 1.5;

    /// <summary>Changes the electrodes' rows in place.</summary>
    public static void Subtract(EegRecording recording, Matrix maps)
    {
        var rows = recording.Samples.Rows().Where((_, channel) => recording.Channels[channel].IsElectrode).ToArray();
        var fast = new ZeroPhaseFilter(recording.SampleRate).Pass(LowHertz, double.PositiveInfinity).Apply(rows);
        var count = maps.ColumnCount;
        if (
            Algebra.Contrast(maps.TransposeAndMultiply(maps), Algebra.Products(fast)) is not { } contrast
            || contrast.Ratios.Length < 2 * count
        )
        {
            return;
        }

        var signals = Algebra.Mix(contrast.Filters, fast);
        var sizes = Work.Map(signals.Length, map => Stats.RobustSd(Stats.Thinned(signals[map])));
        foreach (var (signal, size) in signals.Zip(sizes))
        {
            Vectors.Scale(signal, Stats.Ratio(1, size));
        }

        var reach = recording.SamplesIn(PumpStrokes.SmoothingSeconds);
        float[] Excess(float[] power, double ratio)
        {
            var limit = (float)(ratio * Stats.Quantile(Stats.Thinned(power), UsualQuantile));
            return Array.ConvertAll(power, value => Math.Max(0, value - limit));
        }

        var inOthers = Excess(Vectors.MovingMean(Vectors.Power(signals[count..]), reach), OthersRatio);
        var removable = Preservation.Removable(recording);
        for (var map = 0; map < count; map++)
        {
            var power = Vectors.MovingMean(Vectors.Power(signals[map]), reach);
            var excess = Excess(power, BurstRatio);
            for (var t = 0; t < power.Length; t++)
            {
                var gain = Stats.Ratio(Math.Max(0, excess[t] - inOthers[t]), power[t]);
                signals[map][t] *= (float)(gain * removable[t] * sizes[map]);
            }
        }

        Algebra.AddMixed(rows, -contrast.Top(count).Patterns, signals[..count]);
    }
}
