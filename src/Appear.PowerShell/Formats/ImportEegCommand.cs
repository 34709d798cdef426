using Appear.Formats;

namespace Appear.PowerShell;

[Cmdlet(VerbsData.Import, "Eeg", DefaultParameterSetName = ByPath)]
[OutputType(typeof(EegRecording))]
public sealed class ImportEegCommand : ImportCmdlet
{
    private protected override string StepName => EegImport.AnyFormat;
}
