namespace Appear.Gradient;

/// <summary>
/// A pump or a fan shakes the leads in the field, on its own clock. A pump's strokes are fitted and subtracted. A hum
/// is taken out along its maps, so the other maps keep its frequency.
/// </summary>
internal static class VibrationRemoval
{
    /// <summary>
    /// Changes the rows of the good EEG channels in place. The modes are learned between two samples.
    /// </summary>
    public static Vibration[] Apply(EegRecording recording, int from, int to)
    {
        var search = new VibrationModes(recording, from, to);
        var modes = search.Find();
        if (modes.Length == 0)
        {
            return [];
        }

        var removable = Preservation.Removable(recording);
        void Subtract(Matrix maps, float[][] signals) =>
            Algebra.AddMixed(
                search.Rows,
                -maps,
                Array.ConvertAll(signals, signal => Epochs.Product(signal, removable))
            );

        var pump = Array.FindAll(modes, search.IsPump);
        if (pump.Length > 0)
        {
            var period = pump[0].Found.StrokeSeconds!.Value;
            Subtract(
                MapsOf(modes),
                PumpStrokes.In(
                    [.. modes.Select(mode => mode.Signal)],
                    Array.ConvertAll(pump, mode => Array.IndexOf(modes, mode)),
                    recording.SampleRate,
                    period
                )
            );
            if (Thumps(search.Rows, MapsOf(pump), recording.SampleRate, period) is { } thumps)
            {
                Subtract(thumps.Maps, thumps.Signals);
            }

            // Without the pump, the hums come apart from the brain's own peaks.
            modes = search.Find();
        }

        // One fan shakes the leads in several maps, so a proof in one serves all at that pitch.
        var hums = Array.FindAll(modes, mode => search.IsHum(mode) || search.IsPump(mode));
        double NearPitch(double hertz) =>
            hums.Max(hum => Math.Clamp(1 + VibrationModes.LineHertz - Math.Abs(hertz - hum.Found.Hertz), 0, 1));
        float[] Humming(VibrationMode mode) =>
            search.Above(mode.Signal, mode.Background, search.IsPump(mode) ? _ => 1 : NearPitch);
        if (hums.Length > 0)
        {
            Subtract(MapsOf(modes), Array.ConvertAll(modes, Humming));
        }

        var steady = hums.Where(hum => hum.Found.StrokeSeconds is null).Select(hum => hum.Found);
        var largestFirst = pump.Select(mode => mode.Found)
            .OrderByDescending(found => found.Microvolts)
            .Take(1)
            .Concat(steady.OrderByDescending(found => found.Microvolts));
        return [.. largestFirst.DistinctBy(found => (Math.Round(found.Hertz), found.StrokeSeconds))];
    }

    private static Matrix MapsOf(VibrationMode[] modes) => Algebra.FromColumns([.. modes.Select(mode => mode.Map)]);

    /// <summary>
    /// Each stroke also thumps, far below its pitch. There the EEG and the BCG have other maps to be nulled, and
    /// what is left counts as the pump's only as far as it repeats with the strokes.
    /// </summary>
    private static (Matrix Maps, float[][] Signals)? Thumps(float[][] rows, Matrix maps, double rate, double period)
    {
        const int SlackSamples = 2;
        var slow = new ZeroPhaseFilter(rate).Pass(Bands.Delta.Low, VibrationModes.LowestPeakHertz).Apply(rows);
        var contrast = Algebra.Contrast(maps.TransposeAndMultiply(maps), Algebra.Products(slow));
        if (contrast is null || contrast.Ratios.Length < maps.ColumnCount)
        {
            return null;
        }

        var top = contrast.Top(maps.ColumnCount);
        var thumps = Algebra.Mix(top.Filters, slow);
        var lags = Enumerable.Range(Numbers.Round(period * rate) - SlackSamples, (2 * SlackSamples) + 1);
        foreach (var thump in thumps)
        {
            var repeated = lags.Max(lag => Vectors.Cosine(thump.AsSpan(lag), thump.AsSpan(0, thump.Length - lag)));
            Vectors.Scale(thump, Math.Max(0, repeated));
        }

        return (top.Patterns, thumps);
    }
}
