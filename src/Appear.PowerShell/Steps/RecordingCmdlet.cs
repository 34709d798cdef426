namespace Appear.PowerShell;

/// <summary>A cmdlet that takes recordings from the pipeline.</summary>
public abstract class RecordingCmdlet : AppearCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public EegRecording InputObject { get; set; } = null!;

    private protected void Process<T>(Func<StepLog, IEnumerable<T>> work) =>
        Process(InputObject, InputObject.Path, work);
}
