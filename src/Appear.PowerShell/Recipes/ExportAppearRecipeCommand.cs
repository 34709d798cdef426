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
        Process<FileInfo>(InputObject, path, log => Export(path, log));
    }

    private FileInfo[] Export(string path, StepLog log)
    {
        var recording = InputObject.BaseObject as EegRecording;
        var recipe = recording is null
            ? RecipeFiles.Resolve(InputObject, file => FullPath(file))
            : AppearRecipe.FromHistory(InputFiles.Stem(path), recording);
        foreach (var step in recipe.Steps.Where(step => step.IsForOneRun))
        {
            log.Warn($"'{step}' fits this run only. For a cohort, take that out or move it to a manifest.");
        }

        var text = DataFileText.Of(recipe.ToValues());
        var inputs = recording?.Inputs.Select(input => input.Path);
        return ShouldProcess(path, "Write") ? [OutputFiles.Save(path, text, Force, inputs)] : [];
    }
}
