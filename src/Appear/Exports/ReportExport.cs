using Appear.Components;
using Appear.Formats;
using Appear.Reports;

namespace Appear.Exports;

internal sealed record ReportExport() : Writer("Export-EegReport")
{
    public override string MainPath(EegRecording recording, string folder) =>
        Path.Join(folder, recording.Name + EegReport.Suffix);

    public override void Add(EegRecording recording, string folder, OutputFiles output, StepLog log) =>
        output.AddText(
            MainPath(recording, folder),
            EegReport.Render(ComponentRemoval.Pending(recording, log), Provenance.ModuleVersion)
        );
}
