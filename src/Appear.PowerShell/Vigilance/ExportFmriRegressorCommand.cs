using Appear.Exports;
using Appear.Formats;
using Appear.Formats.Tables;
using Appear.Vigilance;

namespace Appear.PowerShell;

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
