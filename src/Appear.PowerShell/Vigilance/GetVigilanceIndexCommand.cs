using Appear.Exports;
using Appear.Formats;
using Appear.Formats.Physio;
using Appear.Formats.Tables;
using Appear.Vigilance;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Get, "VigilanceIndex")]
[OutputType(typeof(VigilanceWindow))]
public sealed class GetVigilanceIndexCommand : RecordingCmdlet
{
    [Parameter]
    public PupilTrace? Pupil { get; set; }

    [Parameter]
    public string[]? Channel { get; set; }

    [Parameter]
    public double[]? AlphaBand { get; set; }

    [Parameter]
    public double[]? BetaBand { get; set; }

    [Parameter]
    public double[]? SlowBand { get; set; }

    [Parameter]
    public double WindowSeconds { get; set; }

    [Parameter]
    public string? Subject { get; set; }

    private int Received { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new VigilanceIndex());
        Process(log => Pupil is null || Received++ == 0 ? options.Of(InputObject, Pupil, log)
            : throw Require.Invalid("-Pupil belongs to the first recording of this pipeline.", "Call Get-VigilanceIndex once for each run."));
    }
}
