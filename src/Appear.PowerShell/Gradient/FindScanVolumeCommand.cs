using Appear.Gradient.Timing;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Find, "ScanVolume")]
[OutputType(typeof(EegRecording))]
public sealed class FindScanVolumeCommand : ScanCmdlet
{
    private protected override Stage Defaults => new ScanFinder();
}
