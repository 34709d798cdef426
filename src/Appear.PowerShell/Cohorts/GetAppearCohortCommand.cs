using Appear.Cohorts;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Get, "AppearCohort")]
[OutputType(typeof(AppearResult))]
public sealed class GetAppearCohortCommand : AppearCmdlet
{
    private static readonly TimeSpan FirstPoll = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPoll = TimeSpan.FromSeconds(30);

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    public string Destination { get; set; } = null!;

    [Parameter]
    public SwitchParameter Wait { get; set; }

    protected override void ProcessRecord()
    {
        var root = FullPath(Destination);
        Process(Destination, root, _ => Results(root));
    }

    private IEnumerable<AppearResult> Results(string root)
    {
        const double PollGrowth = 1.2;
        if (!Directory.Exists(Path.Join(root, RunState.Folder)))
        {
            throw new AppearException(
                ErrorId.FileNotFound,
                "No cohort has been run into this folder.",
                "Give the -Destination of Invoke-Appear or Submit-AppearCohort."
            );
        }

        var queue = Slurm.Queue(root);
        var poll = FirstPoll;
        while (Wait && queue.Count > 0)
        {
            Stopping.WaitHandle.WaitOne(poll);
            Work.ThrowIfCancelled();
            poll = poll < LongestPoll ? poll * PollGrowth : poll;
            queue = Slurm.Queue(root);
        }

        var states = CohortSummary.Write(root, stored => Slurm.Amended(root, stored, queue));
        return states.Select(state => state.ToResult(root));
    }
}
