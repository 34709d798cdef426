using Appear.Vigilance;

namespace Appear.PowerShell;

[Cmdlet(VerbsDiagnostic.Measure, "Vigilance")]
[OutputType(typeof(VigilanceCorrelation), typeof(VigilanceGroupTest))]
public sealed class MeasureVigilanceCommand : VigilanceCmdlet
{
    [Parameter]
    public SwitchParameter Group { get; set; }

    protected override void EndProcessing()
    {
        VigilanceCorrelation[] runs =
        [
            .. Runs.SelectMany(run =>
                Attempt(run[0], run[0].Run?.Path, _ => VigilanceStatistics.OfRun(run, IncludeBadIntervals))
            ),
        ];
        WriteObject(Group ? VigilanceStatistics.OfGroup(runs) : runs, enumerateCollection: true);
    }
}
