using Appear.Formats;
using Appear.Recipes;

namespace Appear.PowerShell;

[Cmdlet(VerbsData.Export, "AppearRecipe", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportAppearRecipeCommand : AppearCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public PSObject InputObject { get; set; } = null!;

    [Parameter(Mandatory = true, Position = 0)]
    public string Path { get; set; } = null!;

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord()
    {
        var path = FullPath(Path);
        Process<FileInfo>(InputObject, path, log =>
        {
            var recipe = InputObject.BaseObject is EegRecording recording ? AppearRecipe.FromHistory(InputFiles.Stem(path), recording) : RecipeFiles.Resolve(InputObject, file => FullPath(file));
            foreach (var step in recipe.Steps.Where(step => step.IsForOneRun))
            {
                log.Warn($"'{step}' fits this run only. For a cohort, take that out or move it to a manifest.");
            }

            return ShouldProcess(path, "Write") ? [OutputFiles.Save(path, DataFileText.Of(recipe.ToValues()), Force, (InputObject.BaseObject as EegRecording)?.Inputs.Select(input => input.Path))] : [];
        });
    }
}
