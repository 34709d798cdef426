using Appear.Analysis;
using Appear.Formats.Mri;

namespace Appear.Fmri;

/// <summary>What is kept of a series once it has been measured.</summary>
/// <param name="Grid">The series without its volumes.</param>
/// <param name="Accelerations">The displacement's second difference over TR².</param>
internal sealed record SeriesMeasures(Series Grid, int[] Mask, float[] Tsnr, double[] RmsFromFirst, VolumeMotion[]? Motion, double[]? Accelerations)
{
    private const int LeastVolumes = 3;

    /// <param name="mask">Null to find it, in the file if one is given or else in the series.</param>
    /// <param name="parametersOf">Gives the motion parameters, or null for none.</param>
    public static SeriesMeasures Of(Series series, int[]? mask, string? maskPath, Func<Series, double[][]?> parametersOf)
    {
        if (series.VolumeCount < LeastVolumes)
        {
            throw new AppearException(ErrorId.NotEnoughData, Invariant($"It has {series.VolumeCount} volumes, and measures over time need {LeastVolumes}."), "Give a BOLD series.", series.Path);
        }

        var (mean, sd) = Voxels.Moments(series.Volumes);
        mask ??= Voxels.Mask(series, mean, maskPath);
        var parameters = parametersOf(series);
        if (parameters is not null && parameters.Length != series.VolumeCount)
        {
            throw new AppearException(ErrorId.VolumeCountMismatch, Invariant($"There are motion parameters for {parameters.Length} volumes, and the series has {series.VolumeCount}."), "Check -MotionPath.", series.Path);
        }

        var displacements = parameters is null ? null : Registration.Displacements(series, mask, parameters);
        return new(
            series with { Volumes = [] },
            mask,
            mean.Zip(sd, (level, spread) => Stats.Ratio(level, spread)).ToSingles(),
            Work.Map(series.VolumeCount, volume => Math.Sqrt(mask.Average(voxel => Math.Pow(series.Volumes[volume][voxel] - series.Volumes[0][voxel], 2)))),
            parameters?.Select((p, volume) => new VolumeMotion(volume, p[0], p[1], p[2], p[3], p[4], p[5], displacements![volume])).ToArray(),
            displacements is not null && series.RepetitionTime is { } tr ? Array.ConvertAll(Stats.Steps(Stats.Steps(displacements)), change => change / (tr * tr)) : null);
    }
}
