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
