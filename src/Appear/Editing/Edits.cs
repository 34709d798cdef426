using Appear.Components;

namespace Appear.Editing;

/// <summary>A step that mixes or drops channels, after which an ICA no longer fits.</summary>
internal abstract record ChannelEdit(string StepName) : Stage(StepName)
{
    protected virtual bool SpoilsIca(EegRecording input) => true;

    protected override IEnumerable<EegRecording> Prepare(EegRecording input, StepLog log) =>
        [SpoilsIca(input) ? ComponentRemoval.Pending(input, log) with { Ica = null, MotionComponents = null } : input];
}

internal sealed record RateChange() : Stage("Set-EegSampleRate")
{
    public double? SampleRate { get; init; }

    public override void Validate() => Require.Between(nameof(SampleRate), SampleRate ?? double.NaN, 1, Require.MaximumSampleRateHertz);

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var rate = SampleRate!.Value;
        Require.RecordingSize(input.Path, input.Channels.Count, rate, input.Duration * rate);
        Require.Memory(4 * input.Duration * rate * input.Channels.Count, "the recording at this sample rate");
        var decimator = new Decimator(input.SampleRate, rate / 2);
        var (rows, resampler) = (decimator.Run(input.Samples), new Resampler(decimator.SampleRate, rate));
        var count = (int)Math.Ceiling((input.SampleCount * rate / input.SampleRate) - 1e-9);
        return input with { SampleRate = rate, Samples = new MemorySamples(Work.Map(rows.Length, row => resampler.Apply(rows[row], 0, count))) };
    }
}

internal sealed record Selection() : ChannelEdit("Select-Eeg")
{
    public string[]? Channel { get; init; }

    public string[]? ExcludeChannel { get; init; }

    public double? From { get; init; }

    public double? To { get; init; }

    protected override bool SpoilsIca(EegRecording input) => input.Ica is { } ica && input.ChannelIndices(ica.Channels).Except(Kept(input)).Any();

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        int Index(double time) => input.IndexOf(Math.Clamp(time, input.Start, input.End));
        int from = Index(From ?? input.Start), to = Index(To ?? input.End);
        Require.That(to > from, "No sample lies between -From and -To.", Invariant($"The recording runs from {input.Start:0.###} to {input.End:0.###} s on its file's clock."));
        var kept = Kept(input);
        Require.That(kept.Length > 0, "No channel is left.", "Keep at least one.");
        var part = input.Part(from, to, kept.SequenceEqual(Vectors.Indices(input.Channels.Count)) ? null : kept);
        bool IsKept(string name) => part.Channels.Any(channel => channel.Name == name);
        return part with
        {
            BadChannels = [.. part.BadChannels.Where(bad => IsKept(bad.Name))],
            Markers = [.. part.Markers.Where(marker => marker.Channel is null || IsKept(marker.Channel))],
        };
    }

    private int[] Kept(EegRecording input) =>
        [.. (Channel is null ? Vectors.Indices(input.Channels.Count) : input.ChannelIndices(Channel)).Except(input.ChannelIndices(ExcludeChannel ?? []))];
}

internal sealed record Rereference() : ChannelEdit("Set-EegReference")
{
    public bool Average { get; init; }

    public string[]? Channel { get; init; }

    public override void Validate() => Require.That(Average != Channel is { Length: > 0 }, "A reference is either the average or some channels.", "Give -Average or -Channel.");

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var rows = input.Samples.Rows();
        var reference = Average ? input.GoodEegChannels : input.ChannelIndices(Channel!);
        Require.That(reference.Length > 0, "There is no EEG channel to average.", "Check the channels' names and units.");
        log.Infer("Reference", input.Channels.At(reference).Select(channel => channel.Name).ToArray());
        var mean = Algebra.Mix(Algebra.Build(1, reference.Length, (_, _) => 1.0 / reference.Length), rows.At(reference))[0];
        var changed = Vectors.Copy(rows.At(input.EegChannels));
        Array.ForEach(changed, row => Vectors.AddScaled(row, mean, -1));
        return input.WithRows(rows, input.EegChannels, changed);
    }
}
