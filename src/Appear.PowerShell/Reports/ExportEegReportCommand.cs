using Appear.Exports;

namespace Appear.PowerShell;

[Cmdlet(VerbsData.Export, "EegReport", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportEegReportCommand : WriterCmdlet
{
    private protected override Writer Defaults => new ReportExport();
}
