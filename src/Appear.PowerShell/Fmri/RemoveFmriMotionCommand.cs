using Appear.Exports;
using Appear.Formats.Mri;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Remove, "FmriMotion", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class RemoveFmriMotionCommand : WriterCmdlet
{
    [Parameter]
    public string? BoldPath { get; set; }

    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public SliceOrder SliceOrder { get; set; }

    [Parameter]
    public double[]? SliceTiming { get; set; }

    [Parameter]
    public int MultibandFactor { get; set; }

    [Parameter]
    public int DroppedVolumes { get; set; }

    [Parameter]
    public SwitchParameter Report { get; set; }

    private protected override Writer Defaults => new FmriCorrection();
}
