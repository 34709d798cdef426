using Appear.Formats;

namespace Appear.PowerShell;

[Cmdlet(VerbsData.Import, "BrainVision", DefaultParameterSetName = ByPath)]
[OutputType(typeof(EegRecording))]
public sealed class ImportBrainVisionCommand : ImportCmdlet
{
    private protected override string StepName => EegImport.BrainVisionOnly;
}
