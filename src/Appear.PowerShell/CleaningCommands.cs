using Appear.Bcg;
using Appear.Gradient;
using Appear.Gradient.Timing;
using Appear.Heartbeats;

namespace Appear.PowerShell;

public abstract class ScanCmdlet : StageCmdlet
{
    [Parameter]
    public string? Trigger { get; set; }

    [Parameter]
    public double RepetitionTime { get; set; }

    [Parameter]
    public int SlicesPerVolume { get; set; }

    [Parameter]
    public int MultibandFactor { get; set; }
}

[Cmdlet(VerbsCommon.Find, "ScanVolume")]
[OutputType(typeof(EegRecording))]
public sealed class FindScanVolumeCommand : ScanCmdlet
{
    private protected override Stage Defaults => new ScanFinder();
}

[Cmdlet(VerbsCommon.Remove, "GradientArtifact")]
[OutputType(typeof(EegRecording))]
public sealed class RemoveGradientArtifactCommand : ScanCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public double SampleRate { get; set; }

    [Parameter]
    public double[]? Band { get; set; }

    [Parameter]
    public SwitchParameter NoCrop { get; set; }

    [Parameter]
    public SwitchParameter NoFilter { get; set; }

    [Parameter]
    public int TemplateEpochs { get; set; }

    [Parameter]
    public double MainsFrequency { get; set; }

    [Parameter]
    public double[]? NotchFrequency { get; set; }

    private protected override Stage Defaults => new GradientRemoval();
}

[Cmdlet(VerbsCommon.Find, "Heartbeat")]
[OutputType(typeof(EegRecording))]
public sealed class FindHeartbeatCommand : StageCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public SwitchParameter PulseOx { get; set; }

    [Parameter]
    public string? PulseOxPath { get; set; }

    [Parameter]
    public double PulseOxRate { get; set; }

    [Parameter]
    public double PulseOxStart { get; set; }

    [Parameter]
    public string? PulseOxChannel { get; set; }

    [Parameter]
    public SwitchParameter Ecg { get; set; }

    [Parameter]
    public string? EcgChannel { get; set; }

    [Parameter]
    public SwitchParameter FromEeg { get; set; }

    [Parameter]
    public double[]? Time { get; set; }

    private protected override Stage Defaults => new HeartbeatFinder();
}

[Cmdlet(VerbsCommon.Remove, "Bcg")]
[OutputType(typeof(EegRecording))]
public sealed class RemoveBcgCommand : StageCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public SwitchParameter Obs { get; set; }

    [Parameter]
    public int ObsComponents { get; set; }

    [Parameter]
    public int TemplateBeats { get; set; }

    [Parameter]
    public string[]? ReferenceChannel { get; set; }

    [Parameter]
    public double WindowSeconds { get; set; }

    [Parameter]
    public double LagSeconds { get; set; }

    private protected override Stage Defaults => new BcgRemoval();
}
