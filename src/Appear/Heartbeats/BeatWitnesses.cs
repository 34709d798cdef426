namespace Appear.Heartbeats;

/// <summary>The beats that one source gave.</summary>
/// <param name="Paths">The files that they were read from.</param>
internal sealed record SourceBeats(HeartbeatSource Source, double[] Times, Trace? Shown, string[] Paths)
{
    /// <summary>Those that are ventricular. Their BCG is weak and differs, so the EEG cannot vouch for them.</summary>
    public double[] Ectopic { get; init; } = [];

    public double[] Usual => [.. Times.Except(Ectopic)];

    public bool IsSensor => Source is HeartbeatSource.Ecg or HeartbeatSource.PulseOx;

    public bool IsSoundSensor => IsSensor && Rhythm.IsSound(Times, Shown, Ectopic);
}

/// <summary>
/// What the EEG says about a source's beats. Its strongest rhythm is usually the BCG, but where that is weak it may
/// be a train of discharges. So the EEG can confirm a sound sensor, and never overrule one.
/// </summary>
internal sealed class BeatWitnesses
{
    /// <summary>A sensor is taken at once when it agrees this well with the EEG's rhythm.</summary>
    private const double ConfirmedAgreement = 0.9;

    private readonly BcgMatcher? matcher;

    public BeatWitnesses(EegRecording recording)
    {
        matcher = BcgMatcher.For(recording);
        InEeg = matcher?.Find();
    }

    /// <summary>The EEG's strongest rhythm, if it has one.</summary>
    public DetectedBeats? InEeg { get; }

    /// <summary>F1 against the EEG's rhythm.</summary>
    public double? Agreement(double[] times) => InEeg is null ? null : BeatSeries.Agreement(times, InEeg.Times);

    /// <summary>Whether the EEG's rhythm is that of these beats, though either may have gaps.</summary>
    public bool IsEegRhythm(double[] times) => InEeg is not null && BeatSeries.IsSameRhythm(times, InEeg.Times);

    /// <summary>Whether the EEG holds a BCG at these beats, however weak.</summary>
    public bool ShowsBcgAt(double[] times) => IsEegRhythm(times) || matcher?.IsLockedTo(times) == true;

    public double[] Refine(SourceBeats beats)
    {
        var refined = matcher?.Refine(beats.Usual, isRWaves: beats.Source == HeartbeatSource.Ecg) ?? beats.Usual;
        if (beats.Ectopic.Length == 0)
        {
            return refined;
        }

        // In such a rhythm no beat is ever due, so the BCG may move a beat but not add one.
        double Moved(double time) =>
            refined[Stats.Nearest(refined, time)] is var near && Math.Abs(near - time) < BeatSeries.MatchSeconds
                ? near
                : time;
        return [.. beats.Usual.Select(Moved).Concat(beats.Ectopic).Order()];
    }

    /// <summary>The source to take when none was asked for, and why.</summary>
    public (SourceBeats Best, string Reason) Choose(List<SourceBeats> found)
    {
        var sensors = found.FindAll(beats => beats.IsSensor);
        var closest = sensors.MaxBy(sensor => Agreement(sensor.Times));
        if (closest is not null && Agreement(closest.Times) >= ConfirmedAgreement)
        {
            return (closest, Invariant($"it agrees best with the BCG (F1 {Agreement(closest.Times):0.000})"));
        }

        if (
            sensors.Find(sensor => sensor.Ectopic.Length > 0 && IsEegRhythm(sensor.Usual) && sensor.IsSoundSensor) is
            { } ecg
        )
        {
            return (ecg, "it shows ectopic beats, which the BCG alone would miss");
        }

        var fromEeg = found.Find(beats => beats.Source == HeartbeatSource.Eeg);
        if (fromEeg is not null && sensors.Exists(sensor => IsEegRhythm(sensor.Times)))
        {
            return (fromEeg, "a sensor shows the same rhythm, but with faults");
        }

        var sound = sensors.FindAll(sensor => sensor.IsSoundSensor);
        if (sound.Count > 0)
        {
            var best = sound.Find(sensor => ShowsBcgAt(sensor.Times)) ?? sound[0];
            return (best, "it has a plausible, self-consistent rhythm");
        }

        if (fromEeg is not null && InEeg is not null)
        {
            return (fromEeg, "no sensor is usable");
        }

        return (found.MinBy(beats => BeatSeries.Irregularity(beats.Times))!, "it has the steadiest rhythm");
    }
}
