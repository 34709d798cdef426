namespace Appear.Steps;

/// <summary>The band-pass and notches, which Invoke-EegFilter and the gradient stage share.</summary>
internal static class Filtering
{
    public const double NotchWidthHertz = 1;

    private const double LowestHighPassHertz = 0.005;

    public static void Validate(double[]? band, double[]? notches)
    {
        Require.Pair("Band", band);
        Require.That(band is not [> 0 and < LowestHighPassHertz, _], Invariant($"-Band starts under {LowestHighPassHertz} Hz."), "Give 0 for no high-pass.");
        Array.ForEach(notches ?? [], hertz => Require.Between("NotchFrequency", hertz, NotchWidthHertz, Require.MaximumSampleRateHertz));
    }

    /// <param name="inPlace">Only for rows that no other recording shares yet.</param>
    public static EegRecording Apply(EegRecording recording, double[]? band, double[] notches, bool inPlace = false)
    {
        var (low, high) = band is null ? (0, double.PositiveInfinity) : (band[0], band[1]);
        var filter = new ZeroPhaseFilter(recording.SampleRate).Fir(low, high);
        foreach (var hertz in notches.Append(low))
        {
            Require.That(hertz + NotchWidthHertz < recording.SampleRate / 2, Invariant($"{hertz} Hz is beyond what {recording.SampleRate} Hz data holds."), "Give a frequency under half the sample rate.");
        }

        Array.ForEach(notches, hertz => filter.Stop(hertz - (NotchWidthHertz / 2), hertz + (NotchWidthHertz / 2)));
        var rows = recording.Samples.Rows();
        var electrodes = Vectors.Indices(rows.Length, channel => recording.Channels[channel].IsElectrode);
        return recording.WithRows(rows, electrodes, filter.Apply(rows.At(electrodes), inPlace)) with
        {
            PassBand = (Math.Max(low, recording.PassBand.Low), Math.Min(high, recording.PassBand.High)),
        };
    }

}
