using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Appear.Formats;

namespace Appear.Cohorts;

/// <summary>
/// What to ask of Slurm, and the commands that ask it. No path or name ever passes through a shell unquoted.
/// </summary>
internal sealed partial record Slurm : Options
{
    /// <summary>Slurm's own default, for when the cluster cannot be asked.</summary>
    private const int UsualArrayLimit = 1001;

    private const int MinutesPerRun = 10;

    public string? Partition { get; init; }

    public string? Account { get; init; }

    /// <summary>For one task, in any of Slurm's forms.</summary>
    public string? Time { get; init; }

    public string Memory { get; init; } = "4G";

    public int CpusPerTask { get; init; } = 2;

    public int? ThrottleLimit { get; init; }

    public int? MaxArraySize { get; init; }

    /// <summary>Tells Pending and Running from the queue, and marks what has left it without a result.</summary>
    public static IEnumerable<RunState> Amended(string root, RunState[] states, Dictionary<string, RunStatus> queue)
    {
        var known = states.ToDictionary(state => state.Name, state => StoppedIfOrphaned(root, state));
        var latest = SlurmJob
            .Submitted(root)
            .SelectMany(item => TasksOf(item.Id, item.Job))
            .Reverse()
            .DistinctBy(item => item.Run.Name);
        foreach (var (run, task) in latest)
        {
            var blank = new RunState(run.Name, run.Source, run.Key, RunStatus.Failed);
            var isFinished = states.Any(state =>
                state.Name == run.Name && state.Key == run.Key && state.Status != RunStatus.Running
            );
            var hasState =
                known.TryGetValue(run.Name, out var own) && (own.Key == run.Key || IsNewerThanJobs(root, own));
            if (queue.TryGetValue(task, out var status) && (status == RunStatus.Pending || !isFinished))
            {
                known[run.Name] = blank with { Status = status };
            }
            else if (!hasState)
            {
                known[run.Name] = blank with
                {
                    ErrorId = ErrorId.SlurmFailed,
                    Message =
                        $"{run.Source}: Slurm task {task} ended without a result. "
                        + $"Read slurm-{task}.out under {RunState.Folder}/jobs, and submit again.",
                };
            }
        }

        return known.Values;
    }

    /// <summary>
    /// The user's queued tasks of this destination's jobs, by job_task. Slurm is asked only if there are jobs, and it
    /// is installed.
    /// </summary>
    public static Dictionary<string, RunStatus> Queue(string root)
    {
        var ids = SlurmJob.Submitted(root).Select(item => item.Id).ToHashSet();
        var lines = ids.Count == 0 ? null : Call("squeue", "--noheader", "--array", "--name=appear", "--format=%i %T");
        return InputFiles
            .Lines(lines ?? "")
            .Select(line => line.Trim().Split(' '))
            .Where(cells => cells.Length == 2 && ids.Contains(cells[0].Split('_')[0]))
            .DistinctBy(cells => cells[0])
            .ToDictionary(cells => cells[0], cells => cells[1] == "PENDING" ? RunStatus.Pending : RunStatus.Running);
    }

    public override void Validate()
    {
        foreach (
            var (name, value) in new[]
            {
                (nameof(Partition), Partition),
                (nameof(Account), Account),
                (nameof(Time), Time),
                (nameof(Memory), Memory),
            }
        )
        {
            Require.That(
                value is null || PlainWord().IsMatch(value),
                $"-{name} is '{value}'.",
                "Use letters, digits and . , : _ - only."
            );
        }

        Require.Between(nameof(CpusPerTask), CpusPerTask, 1, 1024);
        Require.Between(nameof(ThrottleLimit), ThrottleLimit, 1, 1e6);
        Require.Between(nameof(MaxArraySize), MaxArraySize, 1, 4e6);
    }

    public SlurmJob Plan(IReadOnlyList<PlannedRun> runs, bool force)
    {
        var limit = MaxArraySize ?? ClusterArrayLimit();
        return new(runs, Math.Min(runs.Count, limit), force);
    }

    /// <param name="shell">The words that start PowerShell on a node.</param>
    public string Script(SlurmJob job, string root, string[] shell, string module)
    {
        static string Quoted(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
        var arrayThrottle = ThrottleLimit is null ? "" : Invariant($"%{ThrottleLimit}");
        var time = Time ?? Invariant($"{MinutesPerRun * job.RunsOf(0).Length}");

        // PowerShell's -Command reads its arguments as code, so the paths travel in the environment.
        string?[] lines =
        [
            "#!/bin/sh",
            "#SBATCH --job-name=appear",
            Invariant($"#SBATCH --array=0-{job.Tasks - 1}{arrayThrottle}"),
            Invariant($"#SBATCH --cpus-per-task={CpusPerTask}"),
            $"#SBATCH --mem={Memory}",
            $"#SBATCH --time={time}",
            Partition is null ? null : $"#SBATCH --partition={Partition}",
            Account is null ? null : $"#SBATCH --account={Account}",
            $"export APPEAR_MODULE={Quoted(module)}",
            $"export APPEAR_JOB={Quoted(SlurmJob.PathIn(job.FolderUnder(root)))}",
            $"exec {string.Join(' ', shell.Select(Quoted))} -NoProfile -NonInteractive -Command \\",
            "    'Import-Module $env:APPEAR_MODULE -ErrorAction Stop; "
                + "Invoke-Appear -JobPath $env:APPEAR_JOB -Task $env:SLURM_ARRAY_TASK_ID -ErrorAction Stop'",
        ];
        return string.Concat(lines.OfType<string>().Select(line => line + "\n"));
    }

    public static AppearSubmission Submit(SlurmJob job, string root, string script)
    {
        var folder = job.FolderUnder(root);
        OutputFiles.Save(SlurmJob.PathIn(folder), job.ToString(), force: true);
        var path = OutputFiles.Save(Path.Join(folder, "job.sh"), script, force: true).FullName;

        // Slurm expands % anywhere in the output's path.
        var log = Path.Join(folder.Replace("%", "%%", StringComparison.Ordinal), "slurm-%A_%a.out");
        var id = Call("sbatch", "--parsable", $"--chdir={folder}", $"--output={log}", path)?.Trim().Split(';')[0]
            ?? throw new AppearException(
                ErrorId.SlurmFailed,
                "sbatch is not installed here.",
                "Submit from the cluster's login node, or use Invoke-Appear."
            );
        OutputFiles.Save(SlurmJob.IdPathIn(folder), id + "\n", force: true);
        return new(id, root, job.Runs.Count, job.Tasks, path);
    }

    private static int ClusterArrayLimit()
    {
        var limits = ArrayLimits().Matches(Call("scontrol", "show", "config") ?? "");
        var least = limits.Min(match => Numbers.Parse(match.Groups[1].ValueSpan));
        return least >= 1 ? (int)least : UsualArrayLimit;
    }

    private static IEnumerable<(PlannedRun Run, string Task)> TasksOf(string id, SlurmJob job) =>
        job.Runs.Select((run, index) => (run, Invariant($"{id}_{index % job.Tasks}")));

    private static RunState StoppedIfOrphaned(string root, RunState state)
    {
        if (state.Status != RunStatus.Running || IsHeld(root, state))
        {
            return state;
        }

        return state with
        {
            Status = RunStatus.Failed,
            ErrorId = ErrorId.RunFailed,
            Message = $"{state.Source}: The run was stopped before it finished. Run it again.",
        };
    }

    private static bool IsHeld(string root, RunState state)
    {
        using var held = FileLock.TryTake(RunState.PathOf(root, state.Name, ".lock"));
        return held is null;
    }

    /// <summary>Whether the run was done again, by another recipe, after the last submission.</summary>
    private static bool IsNewerThanJobs(string root, RunState state)
    {
        var done = File.GetLastWriteTimeUtc(RunState.PathOf(root, state.Name));
        var jobs = Directory.EnumerateDirectories(Path.Join(root, RunState.Folder, "jobs"));
        return jobs.All(folder => File.GetLastWriteTimeUtc(SlurmJob.IdPathIn(folder)) < done);
    }

    /// <summary>A command's output, or null where it is not installed.</summary>
    private static string? Call(string command, params string[] arguments)
    {
        try
        {
            var start = new ProcessStartInfo(command, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            using var process = Process.Start(start)!;
            using var stop = Work.Token.Register(() => process.Kill());
            var errors = process.StandardError.ReadToEndAsync();
            var output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            Work.ThrowIfCancelled();

            if (process.ExitCode == 0)
            {
                return output;
            }

            if (command == "scontrol")
            {
                return null;
            }

            throw new AppearException(
                ErrorId.SlurmFailed,
                $"{command} said: {errors.Result.Trim().ReplaceLineEndings(" ").TrimEnd('.')}.",
                "Check the partition and the limits with your cluster's guide."
            );
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    [GeneratedRegex(@"^[A-Za-z0-9.,:_-]+\z")]
    private static partial Regex PlainWord();

    [GeneratedRegex(@"(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)")]
    private static partial Regex ArrayLimits();
}
