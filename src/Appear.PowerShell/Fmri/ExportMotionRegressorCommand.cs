using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Formats.Tables;

namespace Appear.PowerShell;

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
            if (
                !MayWrite(
                    RegressorTable.PathOf(MotionRegressorSet.StemOf(stem, Format), Format),
                    InputObject.Source.Path
                )
            )
            {
                return [];
            }

            InputObject.Add(output, stem, Format);
            return [output.Commit()];
        });
}
