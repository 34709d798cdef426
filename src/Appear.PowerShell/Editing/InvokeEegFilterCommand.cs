using Appear.Editing;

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
