using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Formats.Tables;
using Appear.Ica;

namespace Appear.Fmri;

/// <summary>The regressors of each motion component, for every slice of a series.</summary>
public sealed class MotionRegressorSet
{
    private readonly Trace[] integrals;

    internal MotionRegressorSet(EegRecording source, string[] names, Trace[] integrals, SliceClock clock) => (Source, Regressors, this.integrals, Clock) = (source, names, integrals, clock);

    public string Name => Source.Name;

    public IReadOnlyList<string> Regressors { get; }

    public int VolumeCount => Clock.Onsets.Length;

    /// <summary>Seconds from the start of a volume to each slice.</summary>
    public IReadOnlyList<double> SliceTimes => Clock.SliceTimes;

    internal EegRecording Source { get; }

    internal SliceClock Clock { get; }

    /// <summary>For each regressor, its detrended value in each volume. Slices count from zero.</summary>
    public double[][] GetValues(int slice) => At(Clock.TimesOf(slice));

    /// <summary>Slice by slice for AFNI; at the middle of the acquisition for the forms that have one value a volume.</summary>
    internal void Add(OutputFiles output, string stem, RegressorFormat format)
    {
        if (Regressors.Count == 0)
        {
            throw new AppearException(ErrorId.NotEnoughData, "No motion component was found, so there is no regressor to write.", "Leave this run's fMRI as it is.");
        }

        var middle = (SliceTimes.Min() + SliceTimes.Max()) / 2;
        RegressorTable.Add(
            output,
            StemOf(stem, format),
            format,
            format == RegressorFormat.Afni
                ? [.. Vectors.Indices(SliceTimes.Count).SelectMany(slice => Regressors.Select(name => Invariant($"s{slice}.{name}")).Zip(GetValues(slice)))]
                : [.. Regressors.Zip(At(Array.ConvertAll(Clock.Onsets, onset => onset + middle)))],
            format == RegressorFormat.Afni ? "Head motion from the EEG, slice by slice." : Invariant($"Head motion from the EEG, {middle:0.###} s into each volume."));
    }

    internal static string StemOf(string stem, RegressorFormat format) => stem + (format == RegressorFormat.Afni ? "_slibase" : "_desc-remcor_timeseries");

    private double[][] At(double[] times) => Array.ConvertAll(integrals, integral => Stats.Detrended(Array.ConvertAll(times, integral.At)));
}
