using Appear.Analysis;

namespace Appear.PowerShell;

[Cmdlet(VerbsDiagnostic.Measure, "EegQuality")]
[OutputType(typeof(EegQuality))]
public sealed class MeasureEegQualityCommand : RecordingCmdlet
{
    protected override void ProcessRecord() => Process<EegQuality>(log => [Quality.Of(InputObject, log)]);
}

[Cmdlet(VerbsCommon.Get, "EegSpectrum")]
[OutputType(typeof(EegSpectrum), typeof(SpectrumRow))]
public sealed class GetEegSpectrumCommand : RecordingCmdlet
{
    [Parameter(Position = 0)]
    public string[]? Channel { get; set; }

    [Parameter]
    public double WindowSeconds { get; set; }

    [Parameter]
    public double Overlap { get; set; }

    [Parameter]
    public SwitchParameter IncludeBadIntervals { get; set; }

    [Parameter]
    public SwitchParameter Average { get; set; }

    [Parameter]
    public SwitchParameter AsRows { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new SpectrumMeasure());
        Process<object>(log => AsRows ? options.Of(InputObject, log).SelectMany(spectrum => spectrum.Rows()) : options.Of(InputObject, log));
    }
}

[Cmdlet(VerbsCommon.Get, "EegWavelet")]
[OutputType(typeof(EegWavelet), typeof(WaveletRow))]
public sealed class GetEegWaveletCommand : RecordingCmdlet
{
    [Parameter(Position = 0)]
    public string[]? Channel { get; set; }

    [Parameter]
    public double[]? Band { get; set; }

    [Parameter]
    public double From { get; set; }

    [Parameter]
    public double To { get; set; }

    [Parameter]
    public double Symmetry { get; set; }

    [Parameter]
    public double TimeBandwidth { get; set; }

    [Parameter]
    public double TimeStep { get; set; }

    [Parameter]
    public SwitchParameter AsRows { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new WaveletMeasure());
        Process<object>(log => AsRows ? options.Of(InputObject, log).Rows() : [options.Of(InputObject, log)]);
    }
}

[Cmdlet(VerbsCommon.Get, "Erp")]
[OutputType(typeof(Erp), typeof(ErpRow))]
public sealed class GetErpCommand : RecordingCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public string[] Marker { get; set; } = null!;

    [Parameter]
    public string[]? Channel { get; set; }

    [Parameter]
    public double[]? Window { get; set; }

    [Parameter]
    public double[]? Baseline { get; set; }

    [Parameter]
    public double LowPass { get; set; }

    [Parameter]
    public SwitchParameter MastoidReference { get; set; }

    [Parameter]
    public SwitchParameter NoRejection { get; set; }

    [Parameter]
    public SwitchParameter GrandAverage { get; set; }

    [Parameter]
    public SwitchParameter AsRows { get; set; }

    private List<Erp> Gathered { get; } = [];

    protected override void ProcessRecord()
    {
        var options = Bind(new ErpAverage());
        var erps = Attempt<Erp>(InputObject, InputObject.Path, log => [options.Of(InputObject, log)]);
        Array.ForEach(erps, GrandAverage ? Gathered.Add : Emit);
    }

    protected override void EndProcessing() => Array.ForEach(Attempt<Erp>(null, null, _ => Gathered.Count > 0 ? [Erp.GrandAverage(Gathered)] : []), Emit);

    private void Emit(Erp erp) => WriteObject(AsRows ? erp.Rows() : erp, enumerateCollection: true);
}

[Cmdlet(VerbsDiagnostic.Measure, "Erp")]
[OutputType(typeof(ErpMeasurement))]
public sealed class MeasureErpCommand : AppearCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public Erp InputObject { get; set; } = null!;

    [Parameter(Position = 0)]
    public ErpComponent[]? Component { get; set; }

    [Parameter]
    public double[]? Window { get; set; }

    [Parameter]
    public Polarity Polarity { get; set; }

    [Parameter]
    public string[]? Channel { get; set; }

    [Parameter]
    public SwitchParameter GrandAverage { get; set; }

    private List<Erp> Gathered { get; } = [];

    protected override void ProcessRecord()
    {
        var options = Bind(new ErpMeasure());
        Gathered.AddRange(GrandAverage ? [InputObject] : []);
        Process(InputObject, InputObject.Name, _ => GrandAverage ? [] : options.Of(InputObject));
    }

    protected override void EndProcessing() => Process(null, null, _ => Gathered.Count > 0 ? Bind(new ErpMeasure()).Of(Erp.GrandAverage(Gathered)) : []);
}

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
