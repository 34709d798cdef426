using Appear.Cohorts;
using Appear.Recipes;
using System.Reflection;

namespace Appear.PowerShell;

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
