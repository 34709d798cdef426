using Appear.Simulation;

namespace Appear.PowerShell;

[Cmdlet(VerbsCommon.New, "EegSample", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class NewEegSampleCommand : AppearCmdlet
{
    [Parameter(Position = 0)]
    public string? Destination { get; set; }

    [Parameter]
    public string? Name { get; set; }

    [Parameter]
    public double Seconds { get; set; }

    [Parameter]
    public int Seed { get; set; }

    [Parameter]
    public double RepetitionTime { get; set; }

    [Parameter]
    public int SlicesPerVolume { get; set; }

    [Parameter]
    public double HeartRate { get; set; }

    [Parameter]
    public int Movements { get; set; }

    [Parameter]
    public SwitchParameter Rocking { get; set; }

    [Parameter]
    public SwitchParameter Fmri { get; set; }

    [Parameter]
    public BrainEvent[]? BrainEvent { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord()
    {
        var options = Bind(new SampleOptions());
        var folder = FullPath(Destination ?? ".");
        Process<FileInfo>(folder, folder, _ =>
            ShouldProcess(folder, $"Write the simulated run {options.Name}")
                ? [new SimulatedRun(options).Save(folder, Force)]
                : []
        );
    }
}
