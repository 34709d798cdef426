using Appear.Analysis;

namespace Appear.Fmri;

/// <summary>
/// The head in one volume against the first: millimetres along, and degrees about, the right, anterior and superior
/// axes.
/// </summary>
public sealed record VolumeMotion(
    int Volume,
    double X,
    double Y,
    double Z,
    double Pitch,
    double Roll,
    double Yaw,
    double Displacement
);

/// <summary>
/// Equations 5 to 8 of Wong et al. (2016). Changes are null without an original to compare with, and motion without
/// parameters.
/// </summary>
public sealed class FmriQuality
{
    internal FmriQuality(string name, SeriesMeasures series, SeriesMeasures? original, int[] mask, int? freedomSpent)
    {
        Name = name;
        Series = series;
        Original = original;
        MaskVoxels = mask.Length;
        DegreesOfFreedomSpent = freedomSpent;
        Tsnr = mask.Average(voxel => series.Tsnr[voxel]);
        if (original is null)
        {
            return;
        }

        ChangeMap = new float[series.Tsnr.Length];
        int[] both = [.. mask.Where(voxel => original.Tsnr[voxel] > 0 && series.Tsnr[voxel] > 0)];
        foreach (var voxel in both)
        {
            ChangeMap[voxel] = 100 * ((series.Tsnr[voxel] / original.Tsnr[voxel]) - 1);
        }

        double[] changes = [.. ChangeMap.At(both).ToDoubles().DefaultIfEmpty().OrderDescending()];
        OriginalTsnr = mask.Average(voxel => original.Tsnr[voxel]);
        TsnrChangePercent = changes.Average();
        TopTenthChangePercent = changes[..Math.Max(1, changes.Length / 10)].Average();
        if (freedomSpent is { } spent)
        {
            // Random regressors shrink the SD by the root of the share of the degrees of freedom that they leave.
            var freedom = series.RmsFromFirst.Length - 1.0;
            AdjustedChangePercent = ((100 + TsnrChangePercent) * Math.Sqrt(1 - (spent / freedom))) - 100;
        }
    }

    public string Name { get; }

    public int MaskVoxels { get; }

    public double Tsnr { get; }

    public double? OriginalTsnr { get; }

    /// <summary>The mean over the mask of each voxel's change.</summary>
    public double? TsnrChangePercent { get; }

    /// <summary>The same over the tenth of the voxels that gained most.</summary>
    public double? TopTenthChangePercent { get; }

    /// <summary>The mean change less what as many random regressors would gain.</summary>
    public double? AdjustedChangePercent { get; }

    public int? DegreesOfFreedomSpent { get; }

    /// <summary>In millimetres.</summary>
    public double? MaximumDisplacement => Series.Motion?.Max(volume => volume.Displacement);

    /// <summary>f, in mm/s².</summary>
    public double? Severity => Series.Accelerations?.Average(Math.Abs);

    /// <summary>Excess kurtosis: high for occasional movements, low for prolonged ones.</summary>
    public double? SeverityKurtosis =>
        Series.Accelerations is { } values ? Stats.Moments(values.ToSingles()).Kurtosis : null;

    public double? OriginalSeverity => Original?.Accelerations?.Average(Math.Abs);

    /// <summary>Δf/f.</summary>
    public double? Efficiency => (1 - (Severity / OriginalSeverity))?.Defined();

    internal SeriesMeasures Series { get; }

    internal SeriesMeasures? Original { get; }

    internal float[]? ChangeMap { get; }

    public VolumeMotion[] GetMotion() => [.. Series.Motion ?? []];
}
