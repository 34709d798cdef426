using System.Runtime.CompilerServices;
using Appear.Formats.Mri;

namespace Appear.Fmri;

/// <summary>Rigid-body registration to the first volume: least squares by inverse compositional Gauss-Newton steps, on lightly smoothed images.</summary>
internal sealed class Registration
{
    private const double SmoothingVoxels = 1, SettledMillimetres = 0.002;
    private const int MostPoints = 8000, MostSteps = 40, EdgeVoxels = 2;
    private readonly int[] shape;
    private readonly Matrix toVoxels;
    private readonly Matrix centre;
    private readonly double[][] points;
    private readonly float[] values;

    /// <summary>One row for each parameter, and a last for the image's overall brightness.</summary>
    private readonly float[][] jacobian;

    private Registration(Series series)
    {
        shape = series.Shape;
        (toVoxels, centre) = (series.Header.Affine().Inverse(), CentreOf(series));
        var reference = Smoothed(series.Volumes[0]);
        int[] strides = [1, shape[0], shape[0] * shape[1]];
        double Slope(int voxel, int axis) => (reference[voxel + strides[axis]] - reference[voxel - strides[axis]]) / 2;

        // The steepest places tell the most.
        int[] inside = [.. Vectors.Indices(series.Voxels, voxel => series.Coordinates(voxel).Zip(shape).All(axis => Math.Min(axis.First, axis.Second - 1 - axis.First) >= Math.Clamp((axis.Second - 1) / 4, 1, EdgeVoxels)))
            .OrderByDescending(voxel => Enumerable.Range(0, 3).Sum(axis => Math.Pow(Slope(voxel, axis), 2))).Take(4 * MostPoints).Order()];
        int[] voxels = [.. inside.Where((_, i) => i % ((inside.Length / MostPoints) + 1) == 0)];
        if (voxels.Length < 100 || !double.IsFinite(toVoxels.L1Norm()))
        {
            throw new AppearException(ErrorId.NotEnoughData, "The volumes are too small to register, or have no geometry.", "Give motion parameters with -MotionPath, or add -NoRegistration.");
        }

        points = (centre.Inverse() * series.Millimetres(voxels)).ToColumnArrays();
        values = reference.At(voxels);
        var columns = voxels.Select(double[] (voxel, i) =>
        {
            var (g, p) = (Vectors.Table(3, world => Enumerable.Range(0, 3).Sum(axis => Slope(voxel, axis) * toVoxels[axis, world])), points[i]);
            return [.. g, .. Vectors.Table(3, k => double.DegreesToRadians((p[(k + 1) % 3] * g[(k + 2) % 3]) - (p[(k + 2) % 3] * g[(k + 1) % 3]))), values[i]];
        }).ToArray();
        jacobian = [.. Enumerable.Range(0, 7).Select(k => columns.Select(column => column[k]).ToSingles())];
    }

    /// <summary>For each volume, how the head has moved from the first: millimetres along, then degrees about, the right, anterior and superior axes through the grid's centre.</summary>
    public static double[][] Estimate(Series series)
    {
        var registration = new Registration(series);
        return Work.Map(series.VolumeCount, volume => volume == 0 ? new double[6] : registration.Register(series.Volumes[volume]));
    }

    /// <summary>For each volume, how far the voxel of the mask that moved most has moved from the first.</summary>
    public static double[] Displacements(Series series, int[] mask, double[][] parameters)
    {
        // A rigid movement is largest on the mask's surface, and so at the end of one of its rows.
        var width = series.Shape[0];
        var surface = CentreOf(series).Inverse() * series.Millimetres([.. mask.GroupBy(voxel => voxel / width).SelectMany(row => new[] { row.First(), row.Last() })]);
        var back = Transform(parameters[0]).Inverse();
        return Work.Map(parameters.Length, volume => (((Transform(parameters[volume]) * back) - Algebra.Identity(4)) * surface).ColumnNorms(2).Maximum());
    }

    /// <summary>Turns about x, then y, then z, and then shifts.</summary>
    public static Matrix Transform(double[] parameters)
    {
        var transform = Algebra.Identity(4);
        for (var axis = 0; axis < 3; axis++)
        {
            var (turn, (sine, cosine), a, b) = (Algebra.Identity(4), double.SinCosPi(parameters[3 + axis] / 180), (axis + 1) % 3, (axis + 2) % 3);
            (turn[a, a], turn[a, b], turn[b, a], turn[b, b]) = (cosine, -sine, sine, cosine);
            transform = turn * transform;
        }

        transform.SetColumn(3, [.. parameters[..3], 1]);
        return transform;
    }

    private static Matrix CentreOf(Series series) =>
        Transform([.. (series.Header.Affine() * Algebra.FromColumns([[.. series.Shape.Select(size => (size - 1) / 2.0), 1]])).Column(0).Take(3), 0, 0, 0]);

    private float[] Smoothed(float[] volume) => Voxels.Smoothed(volume, shape, [SmoothingVoxels, SmoothingVoxels, SmoothingVoxels]);

    private double[] Register(float[] volume)
    {
        var (moving, transform) = (Smoothed(volume), Algebra.Identity(4));
        var (errors, inside, weighted) = (new float[values.Length], new float[values.Length], Vectors.Copy(jacobian));
        for (var step = 0; step < MostSteps; step++)
        {
            Compare(moving, (toVoxels * centre * transform).ToRowMajorArray(), errors, inside);
            Array.ForEach(weighted, row => Epochs.Multiply(row, inside));
            var normal = Algebra.Build(7, 7, (i, j) => Vectors.Dot(weighted[i], jacobian[j]));
            var change = normal.Solve(Algebra.Build(7, 1, (i, _) => Vectors.Dot(weighted[i], errors))).Column(0).ToArray()[..6];
            if (!change.All(double.IsFinite))
            {
                throw new AppearException(ErrorId.NotEnoughData, "The volumes have too little contrast to register.", "Give motion parameters with -MotionPath, or add -NoRegistration.");
            }

            transform *= Transform(change).Inverse();
            if (change.Max(Math.Abs) < SettledMillimetres)
            {
                break;
            }
        }

        double[] radians = [Math.Atan2(transform[2, 1], transform[2, 2]), -Math.Asin(transform[2, 0]), Math.Atan2(transform[1, 0], transform[0, 0])];
        return [.. transform.Column(3).Take(3), .. radians.Select(double.RadiansToDegrees)];
    }

    /// <summary>The moving image at the moved points, by cubic interpolation, less the reference. Points that left the grid are marked.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Compare(float[] moving, double[] toGrid, float[] errors, float[] inside)
    {
        Span<int> offsets = stackalloc int[12];
        Span<float> weights = stackalloc float[12];
        for (var i = 0; i < points.Length; i++)
        {
            var p = points[i];
            inside[i] = 1;
            for (int axis = 0, stride = 1; axis < 3; stride *= shape[axis++])
            {
                var at = (toGrid[4 * axis] * p[0]) + (toGrid[(4 * axis) + 1] * p[1]) + (toGrid[(4 * axis) + 2] * p[2]) + toGrid[(4 * axis) + 3];
                inside[i] = at >= 0.5 && at <= shape[axis] - 1.5 ? inside[i] : 0;
                var whole = (int)Math.Floor(Math.Clamp(at, 0, shape[axis]));
                for (var tap = 0; tap < 4; tap++)
                {
                    offsets[(4 * axis) + tap] = stride * Math.Clamp(whole + tap - 1, 0, shape[axis] - 1);
                    weights[(4 * axis) + tap] = (float)Epochs.CatmullRom(Math.Min(2, Math.Abs(at - whole - tap + 1)));
                }
            }

            float sum = 0;
            for (var k = 0; k < 16; k++)
            {
                var row = offsets[4 + (k % 4)] + offsets[8 + (k / 4)];
                sum += weights[4 + (k % 4)] * weights[8 + (k / 4)]
                    * ((weights[0] * moving[row + offsets[0]]) + (weights[1] * moving[row + offsets[1]]) + (weights[2] * moving[row + offsets[2]]) + (weights[3] * moving[row + offsets[3]]));
            }

            errors[i] = sum - values[i];
        }
    }
}
