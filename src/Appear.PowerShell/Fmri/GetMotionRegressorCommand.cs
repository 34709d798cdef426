using Appear.Fmri;
using Appear.Formats.Mri;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Get, "MotionRegressor")]
[OutputType(typeof(MotionRegressorSet))]
public sealed class GetMotionRegressorCommand : RecordingCmdlet
{
    [Parameter(Position = 0)]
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

    protected override void ProcessRecord()
    {
        var options = Bind(new MotionRegressorOptions());
        Process<MotionRegressorSet>(log => [options.Of(InputObject, log)]);
    }
}
