using Appear.Formats;

namespace Appear.PowerShell;

public abstract class ImportCmdlet : PathCmdlet
{
    [Parameter]
    public SwitchParameter AllowTruncated { get; set; }

    private protected abstract string StepName { get; }

    protected override void ProcessRecord() => ProcessEach<EegRecording>((path, log) => [Bind(new EegImport(StepName)).Read(path, log)]);
}

[Cmdlet(VerbsData.Import, "BrainVision", DefaultParameterSetName = ByPath)]
[OutputType(typeof(EegRecording))]
public sealed class ImportBrainVisionCommand : ImportCmdlet
{
    private protected override string StepName => EegImport.BrainVisionOnly;
}

[Cmdlet(VerbsData.Import, "Eeg", DefaultParameterSetName = ByPath)]
[OutputType(typeof(EegRecording))]
public sealed class ImportEegCommand : ImportCmdlet
{
    private protected override string StepName => EegImport.AnyFormat;
}
