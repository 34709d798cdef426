using Appear.Components;
using Appear.Ica;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Find, "BadInterval")]
[OutputType(typeof(EegRecording))]
public sealed class FindBadIntervalCommand : StageCmdlet
{
    [Parameter]
    public double ThresholdDecibels { get; set; }

    [Parameter]
    public double[]? Band { get; set; }

    private protected override Stage Defaults => new BadIntervalFinder();
}

[Cmdlet(VerbsLifecycle.Invoke, "Ica")]
[OutputType(typeof(EegRecording))]
public sealed class InvokeIcaCommand : StageCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public int Seed { get; set; }

    [Parameter]
    public int ComponentCount { get; set; }

    [Parameter]
    public SwitchParameter IncludeBadIntervals { get; set; }

    [Parameter]
    public double Tolerance { get; set; }

    [Parameter]
    public int MaxIterations { get; set; }

    private protected override Stage Defaults => new IcaFit();
}

[Cmdlet(VerbsCommon.Get, "ArtifactComponent")]
[OutputType(typeof(EegRecording))]
public sealed class GetArtifactComponentCommand : StageCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    private protected override Stage Defaults => new ComponentLabelling();

    private protected override string View => nameof(EegRecording.Components);
}

[Cmdlet(VerbsCommon.Set, "ArtifactComponent")]
[OutputType(typeof(EegRecording))]
public sealed class SetArtifactComponentCommand : StageCmdlet
{
    [Parameter]
    public int[]? Reject { get; set; }

    [Parameter]
    public int[]? Keep { get; set; }

    [Parameter]
    public ComponentLabel Label { get; set; }

    [Parameter]
    public SwitchParameter Partial { get; set; }

    [Parameter]
    public string? TablePath { get; set; }

    private protected override Stage Defaults => new ComponentOverride();

    private protected override string View => nameof(EegRecording.Components);
}

[Cmdlet(VerbsCommon.Remove, "ArtifactComponent")]
[OutputType(typeof(EegRecording))]
public sealed class RemoveArtifactComponentCommand : StageCmdlet
{
    private protected override Stage Defaults => new ComponentRemoval();
}
