namespace Appear.BadData;

/// <summary>
/// Tells a movement from a K-complex or a seizure, which are as large and as slow. Size proves nothing, so a movement
/// must leave a sign that no brain can.
/// </summary>
internal sealed class MovementSigns
{
    /// <summary>
    /// The gradient artifact's change, over the upper quartile of the run's: enough alone, and enough for an event
    /// that also lies in the rotation maps.
    /// </summary>
    private const double SureGradientRatio = 9;
    private const double LikelyGradientRatio = 2.5;
    private const double UsualQuantile = 0.75;

    /// <summary>A channel without brain signal must have this many times its usual slow power.</summary>
    private const double SensorRatio = 5;

    private readonly EegRecording recording;
    private readonly float[][] eeg;
    private readonly Sensor[] sensors;
    private readonly Trace? headMotion;
    private readonly double usualMotion;

    public MovementSigns(EegRecording recording, double lowHertz, double highHertz)
    {
        this.recording = recording;
        var band = new ZeroPhaseFilter(recording.SampleRate).Pass(lowHertz, highHertz, 2);
        var rows = recording.WorkingRows();
        eeg = band.Apply(rows.At(recording.GoodEegChannels));
        Sensor SensorOf(int channel)
        {
            var slow = band.Apply(rows[channel]);
            var power = Vectors.MovingMean(Vectors.Power(slow), recording.SamplesIn(1));
            return new(recording.Channels[channel], slow, Stats.Median(Stats.Thinned(power)));
        }

        var brainless = Vectors.Indices(rows.Length, channel =>
            recording.Channels[channel].Kind is ChannelKind.Ecg or ChannelKind.Reference
        );
        sensors = Array.ConvertAll(brainless, SensorOf);
        headMotion = recording.GradientSummary?.HeadMotion;
        usualMotion = headMotion is null ? 0 : Stats.Quantile(headMotion.Values.ToDoubles(), UsualQuantile);
    }

    /// <summary>
    /// The intervals in which the head moved, each with the first sign of that, and the maps of its rotation.
    /// </summary>
    public (Dictionary<BadInterval, string> Signs, RotationBasis? Rotations) In(List<BadInterval> intervals)
    {
        var signs = new Dictionary<BadInterval, string>();
        foreach (var interval in intervals)
        {
            if (GradientChange(interval) > SureGradientRatio)
            {
                signs[interval] = "gradient artifact";
            }
            else if (Array.Find(sensors, sensor => Shows(sensor, SamplesOf(interval))) is { } moved)
            {
                signs[interval] = moved.Channel.Name;
            }
        }

        // The movements that are sure show the maps by which lesser ones are known.
        BadInterval[] doubtful = [.. intervals.Except(signs.Keys)];
        var maps = RotationMaps.Of(recording, eeg, [.. signs.Keys.Select(SamplesOf)]);
        // A restless head also moves during a discharge, which is then still the larger part.
        foreach (var interval in signs.Keys.Where(interval => maps?.IsBrain(SamplesOf(interval)) == true).ToArray())
        {
            signs.Remove(interval);
        }

        foreach (var interval in maps is null ? [] : doubtful)
        {
            if (maps!.IsRotation(SamplesOf(interval), isLikely: GradientChange(interval) > LikelyGradientRatio))
            {
                signs[interval] = "rotation maps";
            }
        }

        return (signs, maps?.Basis);
    }

    public LargeEvent Describe(BadInterval interval)
    {
        var samples = SamplesOf(interval);
        var peaks = Array.ConvertAll(eeg, row => (float)Vectors.LargestMagnitude(row.AsSpan(samples)));
        var largest = Peaks.Highest(peaks);
        var channel = recording.Channels[recording.GoodEegChannels[largest]];
        return new(
            Math.Max(recording.Start, interval.Start),
            Math.Min(recording.End, interval.End),
            channel.Name,
            Math.Round(peaks[largest], 1)
        );
    }

    private static double Power(float[] row, Range samples) =>
        Vectors.Energy(row.AsSpan(samples)) / row.AsSpan(samples).Length;

    private Range SamplesOf(BadInterval interval) => recording.SamplesBetween(interval.Start, interval.End);

    private double GradientChange(BadInterval interval)
    {
        var during = headMotion?.Between(interval.Start, interval.End).Values ?? [];
        return Stats.Ratio(during.DefaultIfEmpty().Max(), usualMotion);
    }

    /// <summary>
    /// The ECG shares the EEG's reference, so it must gain more than the brain under that could give it.
    /// </summary>
    private bool Shows(Sensor sensor, Range samples)
    {
        var fromReference = sensor.Channel.Kind == ChannelKind.Ecg ? eeg.Max(row => Power(row, samples)) : 0;
        return Power(sensor.Slow, samples) > (SensorRatio * sensor.UsualPower) + fromReference;
    }

    private sealed record Sensor(Channel Channel, float[] Slow, double UsualPower);
}
