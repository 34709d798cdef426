namespace Appear.Gradient;

/// <summary>The band-pass and notches, by themselves or as the end of the gradient stage.</summary>
internal sealed record EegFilter() : Stage("Invoke-EegFilter")
{
    private const double LowestHighPassHertz = 0.005;

    public double[]? Band { get; init; }

    public double[]? NotchFrequency { get; init; }

    public static void Validate(double[]? band, double[]? notches)
    {
        Require.Pair(nameof(Band), band);
        Require.That(band is not [> 0 and < LowestHighPassHertz, _], Invariant($"-Band starts under {LowestHighPassHertz} Hz."), "Give 0 for no high-pass.");
        Array.ForEach(notches ?? [], hertz => Require.Between(nameof(NotchFrequency), hertz, Lines.NotchWidthHertz, Require.MaximumSampleRateHertz));
    }

    /// <param name="inPlace">Only for rows that no other recording shares yet.</param>
    public static EegRecording Filter(EegRecording recording, double[]? band, double[] notches, bool inPlace = false)
    {
        var (low, high) = band is null ? (0, double.PositiveInfinity) : (band[0], band[1]);
        var filter = new ZeroPhaseFilter(recording.SampleRate).Fir(low, high);
        foreach (var hertz in notches.Append(low))
        {
            Require.That(hertz + Lines.NotchWidthHertz < recording.SampleRate / 2, Invariant($"{hertz} Hz is beyond what {recording.SampleRate} Hz data holds."), "Give a frequency under half the sample rate.");
        }

        Array.ForEach(notches, hertz => filter.Stop(hertz - (Lines.NotchWidthHertz / 2), hertz + (Lines.NotchWidthHertz / 2)));
        var rows = recording.Samples.Rows();
        var electrodes = Vectors.Indices(rows.Length, channel => recording.Channels[channel].IsElectrode);
        return recording.WithRows(rows, electrodes, filter.Apply(rows.At(electrodes), inPlace)) with
        {
            PassBand = (Math.Max(low, recording.PassBand.Low), Math.Min(high, recording.PassBand.High)),
        };
    }

    public override void Validate()
    {
        Require.That(Band is not null || NotchFrequency is not null, "There is nothing to filter by.", "Give -Band, -NotchFrequency or both.");
        Validate(Band, NotchFrequency);
    }

    protected override EegRecording Apply(EegRecording input, StepLog log) => Filter(input, Band, NotchFrequency ?? []);
}
