using Appear.Analysis;
using Appear.Components;

namespace Appear.Reports;

/// <summary>Chooses one figure of a recording, an ERP or a wavelet transform.</summary>
internal sealed record PlotExport : Options
{
    public EegFigure? Figure { get; init; }

    public int? Component { get; init; }

    public string[]? Channel { get; init; }

    public double[]? Window { get; init; }

    public override void Validate() => Require.Pair(nameof(Window), Window, -60);

    /// <summary>The name of the file, and the figure for it.</summary>
    public (string FileName, Chart Chart) Of(object source)
    {
        var figure = Figure ?? UsualFigure(source);
        var (name, chart) = (source, figure) switch
        {
            (Erp erp, EegFigure.Erp) => (erp.Name, Figures.Waveforms(erp, Channel)),
            (Erp erp, EegFigure.ErpMap) => (
                erp.Name,
                Figures.Map(erp, Window ?? ErpMeasure.Definition(ErpComponent.P3).Window)
            ),
            (EegWavelet wavelet, EegFigure.Wavelet) => (wavelet.Name, Figures.Image(wavelet)),
            (EegRecording recording, EegFigure.Wavelet) => (recording.Name, Figures.Image(Wavelet(recording))),
            (EegRecording recording, < EegFigure.ComponentMap) => (
                recording.Name,
                Figures.Of(ComponentRemoval.Pending(recording), figure)
            ),
            (EegRecording recording, <= EegFigure.ComponentBeatLocked) => (
                recording.Name,
                Figures.Of(Chosen(recording), figure, isSmall: false)
            ),
            _ => throw Require.Invalid(
                $"The {figure} figure cannot be drawn from a {source.GetType().Name}.",
                "Pipe in a recording, or the output of Get-Erp or Get-EegWavelet, to suit -Figure."
            ),
        };
        if (chart is null)
        {
            var isOfGradient = figure is EegFigure.VolumeTiming or EegFigure.GradientResidue;
            var needed = isOfGradient ? "Remove-GradientArtifact" : "Find-Heartbeat and the later stages";
            throw Require.Stage($"data for the {figure} figure", needed);
        }

        return (Invariant($"{name}_{figure.ToString().ToLowerInvariant()}{Component}.svg"), chart);
    }

    private EegFigure UsualFigure(object source) =>
        source switch
        {
            Erp => EegFigure.Erp,
            EegWavelet => EegFigure.Wavelet,
            _ => Component is null ? EegFigure.Spectra : EegFigure.ComponentMap,
        };

    private EegWavelet Wavelet(EegRecording recording) =>
        new WaveletMeasure
        {
            Channel = Channel,
            From = Window?[0],
            To = Window?[1],
        }.Of(recording);

    private Component Chosen(EegRecording recording)
    {
        if (recording.Components.Count == 0)
        {
            throw Require.Stage("labelled components", ComponentLabelling.Name);
        }

        return recording.Components.FirstOrDefault(component => component.Number == Component)
            ?? throw Require.Invalid(
                "This figure is of one component.",
                Invariant($"Give -Component, from 1 to {recording.Components.Count}.")
            );
    }
}
