using Appear.Fmri;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Get, "MotionComponent")]
[OutputType(typeof(EegRecording))]
public sealed class GetMotionComponentCommand : StageCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    private protected override Stage Defaults => new MotionLabelling();

    private protected override string View => nameof(EegRecording.MotionComponents);
}
