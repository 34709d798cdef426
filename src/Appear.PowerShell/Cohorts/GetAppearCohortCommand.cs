using Appear.Cohorts;
using Appear.Recipes;
using System.Reflection;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Get, "AppearCohort")]
[OutputType(typeof(AppearResult))]
public sealed class GetAppearCohortCommand : AppearCmdlet
{
    private static readonly TimeSpan FirstPoll = TimeSpan.FromSeconds(1), LongestPoll = TimeSpan.FromSeconds(30);

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    public string Destination { get; set; } = null!;

    [Parameter]
    public SwitchParameter Wait { get; set; }

    protected override void ProcessRecord()
    {
        var root = FullPath(Destination);
        Process(Destination, root, _ =>
        {
            if (!Directory.Exists(Path.Join(root, RunState.Folder)))
            {
                throw new AppearException(ErrorId.FileNotFound, "No cohort has been run into this folder.", "Give the -Destination of Invoke-Appear or Submit-AppearCohort.");
            }

            var queue = Slurm.Queue(root);
            for (var poll = FirstPoll; Wait && queue.Count > 0; poll = poll < LongestPoll ? poll * 1.2 : poll, queue = Slurm.Queue(root))
            {
                Stopping.WaitHandle.WaitOne(poll);
                Work.ThrowIfCancelled();
            }

            return CohortSummary.Write(root, states => Slurm.Amended(root, states, queue)).Select(state => state.ToResult(root));
        });
    }
}
