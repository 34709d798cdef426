using Appear.Formats;

namespace Appear.Fmri;

/// <summary>The options of a step that starts from a BOLD series, with the step itself.</summary>
internal abstract record SeriesStep(string StepName) : StepOptions(StepName)
{
    public string? MaskPath { get; init; }

    public abstract string MainPath(string path, string folder);

    /// <summary>Adds the step's files, the main one first, and gives its result.</summary>
    /// <param name="folder">Null to write nothing, where the step allows it.</param>
    public abstract object Add(string path, string? folder, OutputFiles output, StepLog log);
}
