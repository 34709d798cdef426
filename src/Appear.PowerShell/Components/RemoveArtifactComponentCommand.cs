using Appear.Components;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.Remove, "ArtifactComponent")]
[OutputType(typeof(EegRecording))]
public sealed class RemoveArtifactComponentCommand : StageCmdlet
{
    private protected override Stage Defaults => new ComponentRemoval();
}
