using Appear.Analysis;

namespace Appear.PowerShell;

[Cmdlet(VerbsData.Compare, "Eeg")]
[OutputType(typeof(GroupComparison), typeof(RunComparison))]
public sealed class CompareEegCommand : RecordingCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public EegRecording[] Reference { get; set; } = null!;

    [Parameter]
    public string[]? Marker { get; set; }

    [Parameter]
    public SwitchParameter MastoidReference { get; set; }

    [Parameter]
    public SwitchParameter PerRun { get; set; }

    private List<RunComparison> Gathered { get; } = [];

    private int Received { get; set; }

    protected override void ProcessRecord()
    {
        var (options, index) = (Bind(new Comparison()), Received++);
        Gathered.AddRange(Attempt(InputObject, InputObject.Path, log => index < Reference.Length ? options.Of(Reference[index], InputObject, log) : []));
    }

    protected override void EndProcessing() => Process<object>(null, null, _ => Received != Reference.Length
        ? throw Require.Invalid(Invariant($"{Received} recordings came down the pipeline for {Reference.Length} in -Reference."), "Give the same runs in the same order.")
        : PerRun ? Gathered : Comparison.Summarise(Gathered));
}
