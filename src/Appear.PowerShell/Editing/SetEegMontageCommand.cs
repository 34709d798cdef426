using Appear.Editing;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Set, "EegMontage")]
[OutputType(typeof(EegRecording))]
public sealed class SetEegMontageCommand : StageCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public string Path { get; set; } = null!;

    private protected override Stage Defaults => new MontageChange();
}
