using System.Diagnostics;

namespace Appear.Steps;

/// <summary>The options of a step that turns a recording into new ones, with the step itself.</summary>
internal abstract record Stage(string StepName) : StepOptions(StepName)
{
    private const int ManyValues = 1 << 24;

    /// <summary>Runs the step and adds it to the history. A file with several scans gives several recordings.</summary>
    public IReadOnlyList<EegRecording> RunAll(EegRecording input, StepLog log, bool isImplicit = false)
    {
        Validate();
        var results = new List<EegRecording>();
        var clock = Stopwatch.StartNew();
        var preserved = (this as IPreservingStage)?.PreserveMarker ?? [];
        foreach (var part in Prepare(preserved.Length == 0 ? input : Preservation.Add(input, preserved), log))
        {
            var own = log.Fresh();
            if (preserved.Length > 0)
            {
                Preservation.WarnIfLate(part, preserved, own);
            }

            var result = Apply(part, own);

            // The steps that this one called have their own entries.
            var elapsed = clock.Elapsed;
            foreach (var called in part.History.Skip(input.History.Count))
            {
                if (elapsed > called.Elapsed)
                {
                    elapsed -= called.Elapsed;
                }
            }

            results.Add(Record(result, own, elapsed, isImplicit));
            clock.Restart();
            if ((long)result.SampleCount * result.Channels.Count > ManyValues && result.Samples is MemorySamples)
            {
                // Left to itself, the collector lets a long run's working copies pile up.
                GC.Collect();
            }
        }

        return results;
    }

    public EegRecording Run(EegRecording input, StepLog? log = null, bool isImplicit = false) =>
        RunAll(input, log ?? new(), isImplicit).Single();

    protected EegRecording Record(EegRecording result, StepLog log, TimeSpan elapsed, bool isImplicit = false)
    {
        var requested = OptionValues.Of(this);
        var resolved = new OrderedDictionary<string, object?>(requested);
        foreach (var (name, value) in log.Resolved)
        {
            resolved[name] = value;
        }

        var step = new HistoryStep
        {
            Name = StepName,
            Parameters = resolved,
            Requested = requested,
            Warnings = [.. log.Warnings],
            Elapsed = elapsed,
            IsImplicit = isImplicit,
        };
        return result with { History = [.. result.History, step] };
    }

    /// <summary>Runs whatever this step calls when nobody has.</summary>
    protected virtual IEnumerable<EegRecording> Prepare(EegRecording input, StepLog log) => [input];

    protected abstract EegRecording Apply(EegRecording input, StepLog log);
}
