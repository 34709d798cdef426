using Appear.Analysis;
using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Formats.Physio;
using Appear.Formats.Tables;
using Appear.Heartbeats;

namespace Appear.Fmri;

/// <summary>The partial correlation of every voxel with a seed or a regressor. The band-pass is part of the regression, so its cost in degrees of freedom is counted.</summary>
internal sealed record CorrelationMapping() : SeriesStep(Name), ISliceTiming
{
    public const string Name = "Get-FmriCorrelationMap";
    private const double FwhmInSds = 2.35482;
    private static readonly double[] RestingBand = [0.01, 0.08];

    /// <summary>Millimetres to the right, the front and the top.</summary>
    public double[]? Seed { get; init; }

    public double Radius { get; init; } = 5;

    public string? RegressorPath { get; init; }

    /// <summary>Full width at half maximum, in millimetres.</summary>
    public double Smoothing { get; init; } = 4;

    /// <summary>By default the resting band for a seed, and none for a regressor.</summary>
    public double[]? Band { get; init; }

    public string[]? NuisancePath { get; init; }

    public string[]? NuisanceMaskPath { get; init; }

    public string? PulseOxPath { get; init; }

    public string? RespirationPath { get; init; }

    public double? PhysioRate { get; init; }

    public double? PhysioStart { get; init; }

    public double? RepetitionTime { get; init; }

    public SliceOrder? SliceOrder { get; init; }

    public double[]? SliceTiming { get; init; }

    public int? MultibandFactor { get; init; }

    public int? DroppedVolumes { get; init; }

    private static string PathOf(string path, string folder, string kind) => Path.Join(folder, $"{Series.NameOf(path)}_{kind}{NiftiFile.Extension}");

    public override void Validate()
    {
        Require.That(Seed is null != RegressorPath is null && Seed is null or { Length: 3 }, "A map needs one thing to correlate with.", "Give -Seed x,y,z or -RegressorPath.");
        Require.Between(nameof(Radius), Radius, 0.1, 100);
        Require.Between(nameof(Smoothing), Smoothing, 0, 50);
        Require.Between(nameof(RepetitionTime), RepetitionTime, 0.05, 60);
        Require.Between(nameof(PhysioRate), PhysioRate, 10, Require.MaximumSampleRateHertz);
        Require.Pair(nameof(Band), Band);
        SliceClock.Validate(this);
    }

    public override string MainPath(string path, string folder) => PathOf(path, folder, "r");

    public override FmriMap Add(string path, string? folder, OutputFiles output, StepLog log)
    {
        var series = Series.Read(path);
        var (volumes, count) = (series.Volumes, series.VolumeCount);
        var mask = Voxels.Mask(series, Voxels.Moments(volumes).Mean, MaskPath);
        List<double[]> nuisance = [.. (NuisancePath ?? []).SelectMany(file => Columns(file, count)), .. OutsideBand(series)];
        var spent = (PulseOxPath ?? RespirationPath) is null ? 0 : RemovePhysiology(series, nuisance, log);
        double[] MeanOf(int[] voxels) => Array.ConvertAll(volumes, volume => voxels.Average(voxel => (double)volume[voxel]));
        nuisance.AddRange((NuisanceMaskPath ?? []).Select(file => MeanOf(Voxels.Mask(series, volumes[0], file))));

        var sds = Array.ConvertAll(series.VoxelSizes(), size => Stats.Ratio(Smoothing / FwhmInSds, size));
        Work.For(count, volume => volumes[volume] = Voxels.Smoothed(volumes[volume], series.Shape, sds));
        var basis = Voxels.Basis(count, nuisance);
        var target = Algebra.Orthonormal([.. basis, Seed is null ? Regressor(count) : MeanOf(Sphere(series, mask))]).ElementAtOrDefault(basis.Count)
            ?? throw Require.Invalid("Nothing of the seed or regressor is left after the nuisance terms and the band-pass.", "Leave it out of the nuisance terms, or widen -Band.");
        var freedom = count - basis.Count - spent - 1;
        if (freedom < 1)
        {
            throw new AppearException(ErrorId.NotEnoughData, Invariant($"The nuisance terms and the band-pass use up all {count} volumes."), "Use a longer series, fewer terms or a wider -Band.");
        }

        Voxels.ProjectOut(volumes, basis);
        var (sd, products, r) = (Voxels.Moments(volumes).Sd, Algebra.Mix(Algebra.FromColumns([target]).Transpose(), volumes)[0], new float[series.Voxels]);
        Array.ForEach(mask, voxel => r[voxel] = (float)Math.Clamp(Stats.Ratio(products[voxel], sd[voxel] * Math.Sqrt(count - 1)), -0.999999, 0.999999));
        var peak = Peaks.Highest(r);
        var map = new FmriMap(PathOf(path, folder!, "r"), PathOf(path, folder!, "t"), freedom, r[peak], series.Coordinates(peak), series.Millimetres([peak]).Column(0).ToArray()[..3]);
        NiftiFile.Write(output, map.Path, series, [r], (NiftiFile.CorrelationIntent, freedom));
        NiftiFile.Write(output, map.TPath, series, [Array.ConvertAll(r, value => (float)Inference.TOf(value, freedom))], (NiftiFile.TIntent, freedom));
        return map;
    }

    /// <summary>A missing value, such as fMRIPrep's first derivative, takes its column's mean.</summary>
    private static double[][] Columns(string path, int volumes) => NumberTable.Read(path).Columns is var columns && columns[0].Length == volumes
        ? Array.ConvertAll(columns, column => Array.ConvertAll(column, value => double.IsNaN(value) ? column.Where(double.IsFinite).DefaultIfEmpty().Average() : value))
        : throw new AppearException(ErrorId.VolumeCountMismatch, Invariant($"It has {columns[0].Length} rows, and the series has {volumes} volumes."), "Export it again with -DroppedVolumes, or check the path.", path);

    private double[] Regressor(int volumes) => Columns(RegressorPath!, volumes) is [var only] ? only
        : throw InputFiles.Invalid(RegressorPath!, "It has several columns.", "Give a file with one, and the others in -NuisancePath.");

    private double Tr(Series series) => RepetitionTime ?? series.RepetitionTime ?? throw Require.Invalid("Neither the header nor a sidecar gives the TR.", "Give -RepetitionTime.");

    private int[] Sphere(Series series, int[] mask)
    {
        var places = series.Millimetres(mask);
        return mask.At(Vectors.Indices(mask.Length, i => Enumerable.Range(0, 3).Sum(axis => Math.Pow(places[axis, i] - Seed![axis], 2)) <= Radius * Radius)) is { Length: > 0 } sphere ? sphere
            : throw Require.Invalid(Invariant($"No brain voxel lies within {Radius} mm of {Numbers.List(Seed!)}."), "Give -Seed in the series' own millimetres: right, anterior, superior.");
    }

    private IEnumerable<double[]> OutsideBand(Series series)
    {
        var count = series.VolumeCount;
        return (Band ?? (Seed is null ? null : RestingBand)) is not { } band ? []
            : from k in Enumerable.Range(1, count / 2)
              let hertz = k / (count * Tr(series))
              where hertz < band[0] || hertz > band[1]
              from phase in new[] { 0, 0.5 }
              select Vectors.Table(count, t => double.CosPi((2.0 * k * t / count) - phase));
    }

    /// <summary>RETROICOR goes slice by slice, before smoothing mixes the slices. RVT is slow, and joins the other nuisance terms.</summary>
    private int RemovePhysiology(Series series, List<double[]> nuisance, StepLog log)
    {
        var (tr, dropped) = (Tr(series), DroppedVolumes ?? 0);
        var clock = new SliceClock(Vectors.Table(series.VolumeCount, volume => (volume + dropped) * tr), SliceClock.SliceTimesOf(this, series.SliceTimes, series.Shape[series.SliceAxis], tr), tr);
        PulseReading? Placed(string? file, PhysioKind kind) => file is null ? null
            : new PulseLogAlignment(0, (series.VolumeCount + dropped) * tr, null, PhysioRate, PhysioStart) { Remedy = "Give -PhysioRate and -PhysioStart, or -DroppedVolumes." }.Choose([file], kind);
        var (pulse, belt) = (Placed(PulseOxPath, PhysioKind.Pulse), Placed(RespirationPath, PhysioKind.Respiration));
        if (pulse is { Times.Length: < BeatSeries.LeastBeats })
        {
            throw new AppearException(ErrorId.HeartbeatsNotFound, "The pulse log shows no heartbeats.", "Check -PulseOxPath.", PulseOxPath);
        }

        log.Note(Invariant($"Physiological logs are read at {(pulse ?? belt)!.SampleRate} Hz from {(pulse ?? belt)!.Start:0.###} s."));
        var breath = belt is null ? null : PhysioRegressors.Breath(new(belt.Log.Values, belt.SampleRate, belt.Start));
        nuisance.AddRange(breath is null ? [] : PhysioRegressors.Rvt(breath, clock.Onsets));
        return Voxels.RegressBySlice(series, slice => [.. pulse is null ? [] : PhysioRegressors.Cardiac(pulse.Times, clock.TimesOf(slice)), .. breath is null ? [] : PhysioRegressors.Respiratory(breath, clock.TimesOf(slice))]) - 1;
    }
}
