using Appear.Formats;

namespace Appear.Exports;

/// <summary>The options of a step that writes files about a recording, with the step itself.</summary>
internal abstract record Writer(string StepName) : StepOptions(StepName)
{
    /// <summary>Gives a recording's outputs a folder: the one asked for, or clean/ beside the input.</summary>
    public static string Folder(string source, string? destination) =>
        destination ?? Path.Join(Path.GetDirectoryName(source), "clean");

    /// <summary>The file that the step is about.</summary>
    public abstract string MainPath(EegRecording recording, string folder);

    /// <summary>Writes all the step's files, or none.</summary>
    public FileInfo Save(EegRecording recording, string folder, bool force, StepLog log)
    {
        Validate();
        using var output = new OutputFiles(
            force,
            recording.Inputs.Select(input => input.Path).Concat(OtherInputs(recording))
        );
        output.Check(MainPath(recording, folder));
        Add(recording, folder, output, log.Fresh());
        return output.Commit();
    }

    /// <summary>Adds the main file first.</summary>
    public abstract void Add(EegRecording recording, string folder, OutputFiles output, StepLog log);

    public virtual IEnumerable<string> OtherInputs(EegRecording recording) => [];
}
