using Appear.Exports;

namespace Appear.PowerShell;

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

    protected override void ProcessRecord() =>
        Process<FileInfo>(log =>
        {
            var folder = Writer.Folder(InputObject.Path, FullPath(Destination));
            return MayWrite(writer!.MainPath(InputObject, folder), InputObject.Path)
                ? [writer.Save(InputObject, folder, Force, log)]
                : [];
        });
}
