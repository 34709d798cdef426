namespace Appear.PowerShell;

/// <summary>A cmdlet whose parameters are those of a <see cref="Stage"/>, and that emits the new recordings.</summary>
public abstract class StageCmdlet : RecordingCmdlet
{
    private Stage? stage;

    private protected abstract Stage Defaults { get; }

    /// <summary>The name of a view that suits the result better than the recording's own.</summary>
    private protected virtual string? View => null;

    protected override void BeginProcessing() => stage = Bind(Defaults);

    protected override void ProcessRecord() =>
        Process(log =>
            stage!
                .RunAll(InputObject, log)
                .Select(recording =>
                {
                    var shown = new PSObject(recording);
                    if (View is not null)
                    {
                        shown.TypeNames.Insert(0, $"{typeof(EegRecording).FullName}#{View}");
                    }

                    return shown;
                })
        );
}
