using Appear.Formats;
using Appear.Exports;

namespace Appear.Cohorts;

/// <summary>Runs side by side, within a limit and the memory at hand.</summary>
internal static class CohortRunner
{
    /// <summary>A run needs this much, and as much again as its files take on disk.</summary>
    private const long BaseBytes = 250L << 20;

    /// <summary>A gzipped BOLD series is about this many times larger as floats.</summary>
    private const int SeriesGrowth = 6;

    private const double UsableMemoryShare = 0.8;

    /// <summary>Gives each result as it comes, and null now and then so that the caller can show progress. Leaving early cancels the rest.</summary>
    public static IEnumerable<AppearResult?> Run(IReadOnlyList<PlannedRun> runs, string root, bool force, int? throttle, CancellationToken token)
    {
        var memory = GC.GetGCMemoryInfo();
        var (limit, free) = (Math.Min(runs.Count, throttle ?? Environment.ProcessorCount), UsableMemoryShare * (memory.TotalAvailableMemoryBytes - memory.MemoryLoadBytes));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        var active = new List<(Task<AppearResult> Task, long Bytes)>();
        try
        {
            for (var next = 0; next < runs.Count || active.Count > 0;)
            {
                while (next < runs.Count && active.Count < limit && Bytes(runs[next]) is var bytes && (active.Count == 0 || active.Sum(run => run.Bytes) + bytes <= free))
                {
                    var run = new CohortRun(runs[next++], root, force);
                    active.Add((Task.Factory.StartNew(() => RunWithin(run, (Environment.ProcessorCount + limit - 1) / limit, stop.Token), stop.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default), bytes));
                }

                var finished = Task.WaitAny([.. active.Select(run => run.Task)], 500, token);
                token.ThrowIfCancellationRequested();
                yield return finished < 0 ? null : active[finished].Task.GetAwaiter().GetResult();
                active.RemoveRange(Math.Max(0, finished), finished < 0 ? 0 : 1);
            }
        }
        finally
        {
            // Each run takes its temporary files with it as it stops.
            stop.Cancel();
            active.ForEach(run => ((IAsyncResult)run.Task).AsyncWaitHandle.WaitOne());
        }
    }

    private static AppearResult RunWithin(CohortRun run, int threads, CancellationToken token)
    {
        using var scope = Work.Begin(null, threads, token);
        var result = run.Run();
        if (result.Status != RunStatus.UpToDate)
        {
            // Left to itself, the collector lets several runs' samples pile up.
            GC.Collect();
        }

        return result;
    }

    private static long Bytes(PlannedRun run)
    {
        static long Size(string path) => File.Exists(path) ? InputFile.Target(path).Length : 0;
        var own = new[] { run.Source, Path.ChangeExtension(run.Source, ".eeg"), Path.ChangeExtension(run.Source, ".dat"), Path.ChangeExtension(run.Source, ".fdt") }.Sum(Size);
        var series = run.Recipe.Steps.Select(step => step.Options).OfType<Exports.FmriCorrection>().Select(step => step.BoldPath ?? Exports.FmriCorrection.Beside(run.Source, InputFiles.Stem(run.Source)));
        return BaseBytes + own + (SeriesGrowth * series.OfType<string>().Sum(Size));
    }
}
