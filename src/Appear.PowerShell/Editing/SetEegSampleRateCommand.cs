using Appear.Editing;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Set, "EegSampleRate")]
[OutputType(typeof(EegRecording))]
public sealed class SetEegSampleRateCommand : StageCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public double SampleRate { get; set; }

    private protected override Stage Defaults => new RateChange();
}
