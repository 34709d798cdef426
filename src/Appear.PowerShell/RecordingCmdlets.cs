using Appear.Exports;

namespace Appear.PowerShell;

/// <summary>A cmdlet that takes recordings from the pipeline.</summary>
public abstract class RecordingCmdlet : AppearCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public EegRecording InputObject { get; set; } = null!;

    private protected void Process<T>(Func<StepLog, IEnumerable<T>> work) => Process(InputObject, InputObject.Path, work);
}

/// <summary>A cmdlet whose parameters are those of a <see cref="Stage"/>, and that emits the new recordings.</summary>
public abstract class StageCmdlet : RecordingCmdlet
{
    private Stage? stage;

    private protected abstract Stage Defaults { get; }

    /// <summary>The name of a view that suits the result better than the recording's own.</summary>
    private protected virtual string? View => null;

    protected override void BeginProcessing() => stage = Bind(Defaults);

    protected override void ProcessRecord() => Process(log => stage!.RunAll(InputObject, log).Select(recording =>
    {
        var shown = new PSObject(recording);
        if (View is not null)
        {
            shown.TypeNames.Insert(0, $"{typeof(EegRecording).FullName}#{View}");
        }

        return shown;
    }));
}

/// <summary>A cmdlet whose parameters are those of a <see cref="Writer"/>, and that emits the main file.</summary>
public abstract class WriterCmdlet : RecordingCmdlet
{
    private Writer? writer;

    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    public string? Destination { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected abstract Writer Defaults { get; }

    protected override void BeginProcessing() => writer = Bind(Defaults);

    protected override void ProcessRecord() => Process<FileInfo>(log =>
    {
        var folder = Writer.Folder(InputObject.Path, FullPath(Destination));
        return MayWrite(writer!.MainPath(InputObject, folder), InputObject.Path) ? [writer.Save(InputObject, folder, Force, log)] : [];
    });
}

/// <summary>A cmdlet that reads files, named with wildcards, literally, or by Get-ChildItem.</summary>
public abstract class PathCmdlet : AppearCmdlet
{
    private protected const string ByPath = "Path";

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = ByPath)]
    [SupportsWildcards]
    public string[]? Path { get; set; }

    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = "LiteralPath")]
    [Alias("PSPath")]
    public string[]? LiteralPath { get; set; }

    private protected IEnumerable<string> Paths => ParameterSetName == ByPath ? Expand(Path, null) : Expand(null, LiteralPath);

    private protected void ProcessEach<T>(Func<string, StepLog, IEnumerable<T>> work)
    {
        foreach (var path in Paths)
        {
            Process(path, path, log => work(path, log));
        }
    }
}
