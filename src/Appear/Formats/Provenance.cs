using System.Runtime.InteropServices;

namespace Appear.Formats;

/// <summary>
/// The record of how an output was made. It holds no date or duration, so that a repeated run gives the same bytes.
/// </summary>
internal static class Provenance
{
    public const string Format = "appear-provenance";
    public const string Suffix = "_provenance.json";
    public const int FormatVersion = 1;

    public static string ModuleVersion { get; } = typeof(Provenance).Assembly.GetName().Version!.ToString(3);

    /// <summary>What decides the last digits of a result.</summary>
    public static string Platform { get; } =
        Invariant($"{RuntimeInformation.RuntimeIdentifier}, {32 * System.Numerics.Vector<float>.Count}-bit vectors");

    /// <param name="last">The step that writes the output, with its options.</param>
    public static Json Of(
        EegRecording recording,
        string last,
        Options options,
        StepLog log,
        IEnumerable<InputFile>? moreInputs = null
    )
    {
        var requested = OptionValues.Of(options);
        var lastStep = StepOf(
            last,
            isImplicit: false,
            requested,
            Json.From(requested).With(log.Resolved),
            log.Warnings
        );
        var steps = recording.History.Select(step =>
            StepOf(step.Name, step.IsImplicit, step.Requested, step.Parameters, step.Warnings)
        );
        return new()
        {
            ["format"] = Format,
            ["formatVersion"] = FormatVersion,
            ["moduleVersion"] = ModuleVersion,
            ["platform"] = Platform,
            ["name"] = recording.Name,
            ["source"] = recording.Path,
            ["inputs"] = recording.Inputs.Concat(moreInputs ?? []).Select(InputOf),
            ["steps"] = steps.Append(lastStep),
            ["output"] = new Json
            {
                ["start"] = recording.Start,
                ["sampleRate"] = recording.SampleRate,
                ["samples"] = recording.SampleCount,
                ["channels"] = recording.Channels.Select(channel => channel.Name),
            },
            ["badIntervals"] = recording.BadIntervals.Select(IntervalOf),
            ["badChannels"] = recording.BadChannels.Select(ChannelOf),
            ["componentsRemoved"] = recording.Components.Where(component => component.IsRemoved).Select(ComponentOf),
            ["motionComponents"] = recording.MotionComponents?.Select(ComponentOf),
        };
    }

    public static Json Read(string path)
    {
        var record = Json.Read(path);
        record.RequireFormat(Format, FormatVersion, path);
        return record;
    }

    private static Json InputOf(InputFile input) =>
        new()
        {
            ["path"] = input.Path,
            ["bytes"] = input.Bytes,
            ["sha256"] = input.Sha256,
        };

    private static Json IntervalOf(BadInterval bad) =>
        new()
        {
            ["start"] = bad.Start,
            ["end"] = bad.End,
            ["reason"] = bad.Reason,
        };

    private static Json ChannelOf(BadChannel bad) =>
        new()
        {
            ["name"] = bad.Name,
            ["reason"] = bad.Reason,
            ["repaired"] = bad.IsRepaired,
        };

    private static Json StepOf(
        string name,
        bool isImplicit,
        object requested,
        object resolved,
        IEnumerable<string> warnings
    ) =>
        new()
        {
            ["name"] = name,
            ["implicit"] = isImplicit,
            ["requested"] = requested,
            ["parameters"] = resolved,
            ["warnings"] = warnings,
        };

    private static Json ComponentOf(Component component) =>
        new()
        {
            ["number"] = component.Number,
            ["label"] = component.Label,
            ["removal"] = component.Removal,
            ["variancePercent"] = Math.Round(component.VariancePercent, 3),
            ["reason"] = component.Reason,
        };
}
