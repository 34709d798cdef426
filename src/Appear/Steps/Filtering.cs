namespace Appear.Steps;

/// <summary>The band-pass and notches, which Invoke-EegFilter and the gradient stage share.</summary>
internal static class Filtering
{
    public const double NotchWidthHertz = 1;

    /// <summary>The band-pass falls off between its upper edge and this many times that edge.</summary>
    public const double StopBandRatio = 1.25;

    private const double LowestHighPassHertz = 0.005;

    public static void Validate(double[]? band, double[]? notches)
    {
        Require.Pair("Band", band);
        Require.That(
            band is not [> 0 and < LowestHighPassHertz, _],
            Invariant($"-Band starts under {LowestHighPassHertz} Hz."),
            "Give 0 for no high-pass."
        );
        foreach (var hertz in notches ?? [])
        {
            Require.Between("NotchFrequency", hertz, NotchWidthHertz, Require.MaximumSampleRateHertz);
        }
    }

    /// <param name="highest">The highest frequency that the step can give at this rate.</param>
    public static void WarnIfBeyond(string parameter, double hertz, double highest, double rate, StepLog? log)
    {
        if (hertz > highest)
        {
            log?.Warn(
                Invariant(
                    $"-{parameter} reaches {hertz} Hz, but at {rate} samples a second it ends at {highest:0.#} Hz."
                )
            );
        }
    }

    /// <param name="inPlace">Only for rows that no other recording shares yet.</param>
    public static EegRecording Apply(EegRecording recording, double[]? band, double[] notches, bool inPlace = false)
    {
        var (low, high) = band is null ? (0, double.PositiveInfinity) : (band[0], band[1]);
        var filter = new ZeroPhaseFilter(recording.SampleRate).Fir(low, high);
        foreach (var hertz in notches.Append(low))
        {
            var cause = Invariant($"{hertz} Hz is beyond what {recording.SampleRate} Hz data holds.");
            Require.That(
                hertz + NotchWidthHertz < recording.SampleRate / 2,
                cause,
                "Give a frequency under half the sample rate."
            );
        }

        foreach (var hertz in notches)
        {
            filter.Stop(hertz - (NotchWidthHertz / 2), hertz + (NotchWidthHertz / 2));
        }

        var rows = recording.Samples.Rows();
        var electrodes = Vectors.Indices(rows.Length, channel => recording.Channels[channel].IsElectrode);
        var filtered = recording.WithRows(rows, electrodes, filter.Apply(rows.At(electrodes), inPlace));
        var highestPassed = high < recording.SampleRate / 2 ? high : double.PositiveInfinity;
        return filtered with
        {
            PassBand = (Math.Max(low, recording.PassBand.Low), Math.Min(highestPassed, recording.PassBand.High)),
        };
    }
}
