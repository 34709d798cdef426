using System.Reflection;
using Appear.Cohorts;
using Appear.Recipes;

namespace Appear.PowerShell;

/// <summary>A cmdlet that gathers all its inputs into one plan before it starts.</summary>
public abstract class CohortCmdlet : PathCmdlet
{
    private readonly List<string> inputs = [];

    [Parameter]
    [ValidateNotNull]
    public object Recipe { get; set; } = "Rest";

    [Parameter(Position = 1)]
    [ValidateNotNullOrEmpty]
    public string? Destination { get; set; }

    [Parameter]
    [ValidateRange(1, 1_000_000)]
    public int ThrottleLimit { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected string Root => FullPath(Destination) ?? OrStop<string>(() => throw Require.Invalid("There is nowhere to write.", "Give -Destination."));

    protected override void ProcessRecord() => inputs.AddRange(Paths);

    private protected PlannedRun[] Plan()
    {
        var (recipe, root) = (OrStop(() => RecipeFiles.Resolve(Recipe, path => FullPath(path))), Root);
        return inputs.Count == 0 ? [] : Attempt(inputs, null, log => CohortPlan.Of(inputs, recipe, root, log));
    }
}

[Cmdlet(VerbsLifecycle.Invoke, "Appear", SupportsShouldProcess = true, DefaultParameterSetName = ByPath)]
[OutputType(typeof(AppearResult))]
public sealed class InvokeAppearCommand : CohortCmdlet
{
    [Parameter(Mandatory = true, ParameterSetName = nameof(Replay))]
    public string? Replay { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(Task), DontShow = true)]
    public string? JobPath { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(Task), DontShow = true)]
    public int Task { get; set; }

    protected override void EndProcessing()
    {
        if (Replay is not null)
        {
            var (path, root) = (FullPath(Replay), Root);
            Process<AppearResult>(Replay, path, log => ShouldProcess(root, $"Replay {path}") && Recipes.Replay.Run(path, root, Force, log) is var (source, scans)
                ? [new(Formats.InputFiles.Stem(source), RunStatus.Done, source) { Files = [.. scans.SelectMany(scan => scan.Files)], Quality = [.. scans.Select(scan => scan.Quality)] }]
                : []);
        }
        else if (JobPath is not null)
        {
            var job = OrStop(() => SlurmJob.Read(FullPath(JobPath)));
            Report(Run(job.RunsOf(Task), SlurmJob.RootOf(FullPath(JobPath)), job.Force, 1));
        }
        else if (Array.FindAll(Plan(), run => ShouldProcess(run.Source, $"Run {run.Recipe.Name} into {Root}")) is [_, ..] runs)
        {
            var failures = Run(runs, Root, Force, ThrottleLimit > 0 ? ThrottleLimit : null);
            Attempt(Root, Root, _ => CohortSummary.Write(Root));
            Report(failures);
        }
    }

    /// <summary>Errors come last, so that -ErrorAction Stop fails the script without stopping any run.</summary>
    private void Report(List<AppearResult> failures) => failures.ForEach(result => Fail(new(result.ErrorId!.Value, result.Message!, ""), result));

    private List<AppearResult> Run(PlannedRun[] runs, string root, bool force, int? throttle)
    {
        var (failures, done) = (new List<AppearResult>(), 0);
        var progress = new ProgressRecord(0, MyInvocation.MyCommand.Name, root);
        try
        {
            foreach (var result in CohortRunner.Run(runs, root, force, throttle, Stopping))
            {
                if (result is not null)
                {
                    done++;
                    failures.AddRange(result.Status == RunStatus.Failed ? [result] : []);
                    WriteObject(result);
                }

                (progress.StatusDescription, progress.PercentComplete) = (Invariant($"{done} of {runs.Length} runs, {failures.Count} failed"), Math.Max(1, 100 * done / runs.Length));
                progress.RecordType = done == runs.Length ? ProgressRecordType.Completed : ProgressRecordType.Processing;
                WriteProgress(progress);
            }
        }
        catch (OperationCanceledException)
        {
            throw new PipelineStoppedException();
        }

        return failures;
    }
}

[Cmdlet(VerbsLifecycle.Submit, "AppearCohort", SupportsShouldProcess = true, DefaultParameterSetName = ByPath)]
[OutputType(typeof(AppearSubmission), typeof(string))]
public sealed class SubmitAppearCohortCommand : CohortCmdlet
{
    [Parameter]
    public string? Partition { get; set; }

    [Parameter]
    public string? Account { get; set; }

    [Parameter]
    public string? Time { get; set; }

    [Parameter]
    public string? Memory { get; set; }

    [Parameter]
    public int CpusPerTask { get; set; }

    [Parameter]
    public int MaxArraySize { get; set; }

    [Parameter]
    public string? PowerShellCommand { get; set; }

    /// <summary>This very PowerShell, which as a .NET tool is an assembly that dotnet starts.</summary>
    private string[] Shell => PowerShellCommand is not null ? [PowerShellCommand]
        : System.IO.Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet" ? [Environment.ProcessPath!, Assembly.GetEntryAssembly()!.Location]
        : [Environment.ProcessPath!];

    protected override void EndProcessing()
    {
        var (slurm, runs, root) = (Bind(new Slurm()), Plan(), Root);
        Process<object>(root, root, _ =>
        {
            if (runs.Length == 0)
            {
                return [];
            }

            var job = slurm.Plan(runs, Force);
            var script = slurm.Script(job, root, Shell, System.IO.Path.Join(RecipeFiles.ModuleFolder, "Appear.psd1"));
            return ShouldProcess(root, Invariant($"Submit {runs.Length} runs as {job.Tasks} Slurm tasks")) ? [Slurm.Submit(job, root, script)] : [script];
        });
    }
}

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
