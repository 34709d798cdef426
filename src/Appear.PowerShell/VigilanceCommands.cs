using Appear.Exports;
using Appear.Formats;
using Appear.Formats.Physio;
using Appear.Formats.Tables;
using Appear.Vigilance;

namespace Appear.PowerShell;

/// <summary>A cmdlet that gathers the windows of any number of runs.</summary>
public abstract class VigilanceCmdlet : AppearCmdlet
{
    private readonly List<VigilanceWindow> windows = [];

    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public VigilanceWindow[] InputObject { get; set; } = null!;

    [Parameter]
    public SwitchParameter IncludeBadIntervals { get; set; }

    private protected IEnumerable<VigilanceWindow[]> Runs => VigilanceWindow.ByRun(windows);

    protected override void ProcessRecord() => windows.AddRange(InputObject);
}

[Cmdlet(VerbsData.Import, "PupilTrace", DefaultParameterSetName = ByPath)]
[OutputType(typeof(PupilTrace))]
public sealed class ImportPupilTraceCommand : PathCmdlet
{
    [Parameter]
    public double SampleRate { get; set; }

    [Parameter]
    public double Offset { get; set; }

    [Parameter]
    public string? TriggerMessage { get; set; }

    [Parameter]
    public Eye Eye { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new PupilImport());
        ProcessEach<PupilTrace>((path, log) => [options.Read(path, log)]);
    }
}

[Cmdlet(VerbsCommon.Get, "VigilanceIndex")]
[OutputType(typeof(VigilanceWindow))]
public sealed class GetVigilanceIndexCommand : RecordingCmdlet
{
    [Parameter]
    public PupilTrace? Pupil { get; set; }

    [Parameter]
    public string[]? Channel { get; set; }

    [Parameter]
    public double[]? AlphaBand { get; set; }

    [Parameter]
    public double[]? BetaBand { get; set; }

    [Parameter]
    public double[]? SlowBand { get; set; }

    [Parameter]
    public double WindowSeconds { get; set; }

    [Parameter]
    public string? Subject { get; set; }

    private int Received { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new VigilanceIndex());
        Process(log => Pupil is null || Received++ == 0 ? options.Of(InputObject, Pupil, log)
            : throw Require.Invalid("-Pupil belongs to the first recording of this pipeline.", "Call Get-VigilanceIndex once for each run."));
    }
}

[Cmdlet(VerbsDiagnostic.Measure, "Vigilance")]
[OutputType(typeof(VigilanceCorrelation), typeof(VigilanceGroupTest))]
public sealed class MeasureVigilanceCommand : VigilanceCmdlet
{
    [Parameter]
    public SwitchParameter Group { get; set; }

    protected override void EndProcessing()
    {
        VigilanceCorrelation[] runs = [.. Runs.SelectMany(run => Attempt(run[0], run[0].Run?.Path, _ => VigilanceStatistics.OfRun(run, IncludeBadIntervals)))];
        WriteObject(Group ? VigilanceStatistics.OfGroup(runs) : runs, enumerateCollection: true);
    }
}

[Cmdlet(VerbsData.Export, "FmriRegressor", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportFmriRegressorCommand : VigilanceCmdlet
{
    [Parameter(Position = 0)]
    public string? Destination { get; set; }

    [Parameter]
    public VigilanceFeature Feature { get; set; }

    [Parameter]
    public RegressorFormat Format { get; set; }

    [Parameter]
    public double RepetitionTime { get; set; }

    [Parameter]
    public int VolumeCount { get; set; }

    [Parameter]
    public int DroppedVolumes { get; set; }

    [Parameter]
    public double SliceTime { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void EndProcessing()
    {
        var options = Bind(new FmriRegressor());
        foreach (var run in Runs)
        {
            var source = run[0].Run?.Path ?? FullPath(run[0].Name);
            Process<FileInfo>(run[0], source, _ =>
            {
                var folder = Writer.Folder(source, FullPath(Destination));
                if (!MayWrite(RegressorTable.PathOf(options.Stem(run, folder), Format), source))
                {
                    return [];
                }

                using var output = new OutputFiles(Force);
                options.Add(run, folder, output);
                return [output.Commit()];
            });
        }
    }
}
