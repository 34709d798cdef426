using Appear.Analysis;
using Appear.Quality;

namespace Appear.PowerShell;

[Cmdlet(VerbsDiagnostic.Measure, "EegQuality")]
[OutputType(typeof(EegQuality))]
public sealed class MeasureEegQualityCommand : RecordingCmdlet
{
    protected override void ProcessRecord() => Process<EegQuality>(log => [QualityMeasure.Of(InputObject, log)]);
}
