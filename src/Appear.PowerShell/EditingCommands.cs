using Appear.Editing;
using Appear.Gradient;

namespace Appear.PowerShell;

[Cmdlet(VerbsLifecycle.Invoke, "EegFilter")]
[OutputType(typeof(EegRecording))]
public sealed class InvokeEegFilterCommand : StageCmdlet
{
    [Parameter(Position = 0)]
    public double[]? Band { get; set; }

    [Parameter]
    public double[]? NotchFrequency { get; set; }

    private protected override Stage Defaults => new EegFilter();
}

[Cmdlet(VerbsCommon.Set, "EegSampleRate")]
[OutputType(typeof(EegRecording))]
public sealed class SetEegSampleRateCommand : StageCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public double SampleRate { get; set; }

    private protected override Stage Defaults => new RateChange();
}

[Cmdlet(VerbsCommon.Select, "Eeg")]
[OutputType(typeof(EegRecording))]
public sealed class SelectEegCommand : StageCmdlet
{
    [Parameter(Position = 0)]
    public string[]? Channel { get; set; }

    [Parameter]
    public string[]? ExcludeChannel { get; set; }

    [Parameter]
    public double From { get; set; }

    [Parameter]
    public double To { get; set; }

    private protected override Stage Defaults => new Selection();
}

[Cmdlet(VerbsCommon.Set, "EegMontage")]
[OutputType(typeof(EegRecording))]
public sealed class SetEegMontageCommand : StageCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public string Path { get; set; } = null!;

    private protected override Stage Defaults => new MontageChange();
}

[Cmdlet(VerbsCommon.Set, "EegReference")]
[OutputType(typeof(EegRecording))]
public sealed class SetEegReferenceCommand : StageCmdlet
{
    [Parameter]
    public SwitchParameter Average { get; set; }

    [Parameter(Position = 0)]
    public string[]? Channel { get; set; }

    private protected override Stage Defaults => new Rereference();
}

[Cmdlet(VerbsDiagnostic.Repair, "EegChannel")]
[OutputType(typeof(EegRecording))]
public sealed class RepairEegChannelCommand : StageCmdlet
{
    [Parameter(Position = 0)]
    public string[]? Channel { get; set; }

    private protected override Stage Defaults => new ChannelRepair();
}
