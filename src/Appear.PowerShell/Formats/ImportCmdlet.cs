using Appear.Formats;

namespace Appear.PowerShell;

public abstract class ImportCmdlet : PathCmdlet
{
    [Parameter]
    public SwitchParameter AllowTruncated { get; set; }

    private protected abstract string StepName { get; }

    protected override void ProcessRecord() =>
        ProcessEach<EegRecording>((path, log) => [Bind(new EegImport(StepName)).Read(path, log)]);
}
