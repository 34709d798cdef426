using Appear.Exports;
using Appear.Formats;
using Appear.Reports;
using Appear.Simulation;

namespace Appear.PowerShell;

[Cmdlet(VerbsData.Export, "CleanEeg", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportCleanEegCommand : WriterCmdlet
{
    [Parameter]
    public EegFormat Format { get; set; }

    [Parameter]
    public SwitchParameter Bids { get; set; }

    [Parameter]
    public SwitchParameter Report { get; set; }

    private protected override Writer Defaults => new CleanExport();
}

[Cmdlet(VerbsData.Export, "EegReport", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportEegReportCommand : WriterCmdlet
{
    private protected override Writer Defaults => new ReportExport();
}

[Cmdlet(VerbsData.Export, "EegPlot", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportEegPlotCommand : AppearCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public PSObject InputObject { get; set; } = null!;

    [Parameter(Position = 0)]
    public EegFigure Figure { get; set; }

    [Parameter]
    public string? Destination { get; set; }

    [Parameter]
    public int Component { get; set; }

    [Parameter]
    public string[]? Channel { get; set; }

    [Parameter]
    public double[]? Window { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord()
    {
        var (options, source) = (Bind(new PlotExport()), InputObject.BaseObject);
        Process<FileInfo>(source, (source as EegRecording)?.Path, _ =>
        {
            var (name, chart) = options.Of(source);
            var path = Path.Join(FullPath(Destination ?? "."), name);
            return ShouldProcess(path, "Write") ? [OutputFiles.Save(path, chart.Svg(), Force)] : [];
        });
    }
}

[Cmdlet(VerbsCommon.New, "EegSample", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class NewEegSampleCommand : AppearCmdlet
{
    [Parameter(Position = 0)]
    public string? Destination { get; set; }

    [Parameter]
    public string? Name { get; set; }

    [Parameter]
    public double Seconds { get; set; }

    [Parameter]
    public int Seed { get; set; }

    [Parameter]
    public double RepetitionTime { get; set; }

    [Parameter]
    public int SlicesPerVolume { get; set; }

    [Parameter]
    public double HeartRate { get; set; }

    [Parameter]
    public int Movements { get; set; }

    [Parameter]
    public SwitchParameter Fmri { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord()
    {
        var (options, folder) = (Bind(new SampleOptions()), FullPath(Destination ?? "."));
        Process<FileInfo>(folder, folder, _ => ShouldProcess(folder, $"Write the simulated run {options.Name}") ? [new SimulatedRun(options).Save(folder, Force)] : []);
    }
}
