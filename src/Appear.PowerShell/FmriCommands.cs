using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Formats.Tables;

namespace Appear.PowerShell;

/// <summary>A cmdlet whose parameters are those of a <see cref="SeriesStep"/>.</summary>
public abstract class SeriesCmdlet : PathCmdlet
{
    [Parameter]
    public string? MaskPath { get; set; }

    [Parameter]
    public string? Destination { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    /// <param name="folderOf">Where a series' outputs go; null for nowhere.</param>
    private protected void RunOnEach(SeriesStep step, Func<string, string?> folderOf) => ProcessEach<object>((path, log) =>
    {
        var folder = folderOf(path);
        if (folder is not null && !MayWrite(step.MainPath(path, folder), path))
        {
            return [];
        }

        using var output = new OutputFiles(Force, OptionValues.PathsIn(step).Append(path));
        var result = step.Add(path, folder, output, log);
        _ = folder is null ? null : output.Commit();
        return [result];
    });
}

[Cmdlet(VerbsCommon.Get, "MotionComponent")]
[OutputType(typeof(EegRecording))]
public sealed class GetMotionComponentCommand : StageCmdlet
{
    [Parameter]
    public Method Method { get; set; }

    private protected override Stage Defaults => new MotionLabelling();

    private protected override string View => nameof(EegRecording.MotionComponents);
}

[Cmdlet(VerbsCommon.Get, "MotionRegressor")]
[OutputType(typeof(MotionRegressorSet))]
public sealed class GetMotionRegressorCommand : RecordingCmdlet
{
    [Parameter(Position = 0)]
    public string? BoldPath { get; set; }

    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public SliceOrder SliceOrder { get; set; }

    [Parameter]
    public double[]? SliceTiming { get; set; }

    [Parameter]
    public int MultibandFactor { get; set; }

    [Parameter]
    public int DroppedVolumes { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new MotionRegressorOptions());
        Process<MotionRegressorSet>(log => [options.Of(InputObject, log)]);
    }
}

[Cmdlet(VerbsData.Export, "MotionRegressor", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportMotionRegressorCommand : AppearCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public MotionRegressorSet InputObject { get; set; } = null!;

    [Parameter(Position = 0)]
    public string? Destination { get; set; }

    [Parameter]
    public RegressorFormat Format { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord() => Process<FileInfo>(InputObject, InputObject.Source.Path, _ =>
    {
        var stem = Path.Join(Writer.Folder(InputObject.Source.Path, FullPath(Destination)), InputObject.Name);
        using var output = new OutputFiles(Force);
        if (!MayWrite(RegressorTable.PathOf(MotionRegressorSet.StemOf(stem, Format), Format), InputObject.Source.Path))
        {
            return [];
        }

        InputObject.Add(output, stem, Format);
        return [output.Commit()];
    });
}

[Cmdlet(VerbsCommon.Remove, "FmriMotion", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class RemoveFmriMotionCommand : WriterCmdlet
{
    [Parameter]
    public string? BoldPath { get; set; }

    [Parameter]
    public Method Method { get; set; }

    [Parameter]
    public SliceOrder SliceOrder { get; set; }

    [Parameter]
    public double[]? SliceTiming { get; set; }

    [Parameter]
    public int MultibandFactor { get; set; }

    [Parameter]
    public int DroppedVolumes { get; set; }

    [Parameter]
    public SwitchParameter Report { get; set; }

    private protected override Writer Defaults => new FmriCorrection();
}

[Cmdlet(VerbsDiagnostic.Measure, "FmriQuality", SupportsShouldProcess = true, DefaultParameterSetName = ByPath)]
[OutputType(typeof(FmriQuality))]
public sealed class MeasureFmriQualityCommand : SeriesCmdlet
{
    [Parameter]
    public string? OriginalPath { get; set; }

    [Parameter]
    public int DegreesOfFreedomSpent { get; set; }

    [Parameter]
    public string? MotionPath { get; set; }

    [Parameter]
    public string? OriginalMotionPath { get; set; }

    [Parameter]
    public MotionFormat MotionFormat { get; set; }

    [Parameter]
    public SwitchParameter NoRegistration { get; set; }

    protected override void ProcessRecord() => RunOnEach(Bind(new FmriQualityMeasure()), _ => FullPath(Destination));
}

[Cmdlet(VerbsCommon.Get, "FmriCorrelationMap", SupportsShouldProcess = true, DefaultParameterSetName = ByPath)]
[OutputType(typeof(FmriMap), typeof(FmriGroupMap))]
public sealed class GetFmriCorrelationMapCommand : SeriesCmdlet
{
    [Parameter]
    public double[]? Seed { get; set; }

    [Parameter]
    public double Radius { get; set; }

    [Parameter]
    public string? RegressorPath { get; set; }

    [Parameter]
    public double Smoothing { get; set; }

    [Parameter]
    public double[]? Band { get; set; }

    [Parameter]
    public string[]? NuisancePath { get; set; }

    [Parameter]
    public string[]? NuisanceMaskPath { get; set; }

    [Parameter]
    public string? PulseOxPath { get; set; }

    [Parameter]
    public string? RespirationPath { get; set; }

    [Parameter]
    public double PhysioRate { get; set; }

    [Parameter]
    public double PhysioStart { get; set; }

    [Parameter]
    public double RepetitionTime { get; set; }

    [Parameter]
    public SliceOrder SliceOrder { get; set; }

    [Parameter]
    public double[]? SliceTiming { get; set; }

    [Parameter]
    public int MultibandFactor { get; set; }

    [Parameter]
    public int DroppedVolumes { get; set; }

    [Parameter]
    public SwitchParameter Group { get; set; }

    [Parameter]
    public double VoxelP { get; set; }

    [Parameter]
    public double ClusterP { get; set; }

    [Parameter]
    public int Permutations { get; set; }

    [Parameter]
    public int PermutationSeed { get; set; }

    private List<string> Gathered { get; } = [];

    protected override void ProcessRecord()
    {
        if (Group)
        {
            Gathered.AddRange(Paths);
        }
        else
        {
            RunOnEach(Bind(new CorrelationMapping()), path => FullPath(Destination) ?? System.IO.Path.GetDirectoryName(path));
        }
    }

    protected override void EndProcessing() => Process<FmriGroupMap>(null, null, log =>
    {
        var folder = FullPath(Destination ?? ".");
        if (!Group || !ShouldProcess(GroupMapping.PathOf(folder), "Write"))
        {
            return [];
        }

        using var output = new OutputFiles(Force, Gathered);
        var map = Bind(new GroupMapping()).Add(Gathered, folder, output, log);
        output.Commit();
        return [map];
    });
}
