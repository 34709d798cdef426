using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Vigilance;

namespace Appear.Simulation;

/// <summary>
/// A small BOLD series of a simulated run: a lumpy head that nods and shakes, with one patch that follows vigilance.
/// </summary>
internal static class SimulatedBold
{
    /// <summary>In millimetres, right-anterior-superior.</summary>
    public static readonly double[] PatchCentre = [30, 12, 6];

    private const int Side = 32;
    private const double FieldMillimetres = 192;
    private const double DepthMillimetres = 130;
    private const double PatchMillimetres = 14;
    private const double PatchShare = 0.012;
    private const double NoiseSd = 5;

    /// <summary>The head pivots on the pillow, this far behind its centre.</summary>
    private const double PivotMillimetres = 70;

    /// <summary>The brightness at a point of the head.</summary>
    public static double Head(double x, double y, double z)
    {
        var radius = Math.Sqrt((x * x / (66 * 66)) + (y * y / (80 * 80)) + (z * z / (52 * 52)));
        var lumps = 140 * Math.Sin((x / 9) + (z / 21)) * Math.Cos((y / 11) - (x / 30));
        var layers = 90 * Math.Sin((z / 7) + (y / 17));
        return (900 + lumps + layers) / (1 + Math.Exp((radius - 1) * 22));
    }

    /// <summary>An empty series whose grid is centred on the origin.</summary>
    public static Series Grid(int[] shape, double[] sizes, int volumes, double tr)
    {
        var affine = new double[12];
        for (var axis = 0; axis < 3; axis++)
        {
            affine[(4 * axis) + axis] = sizes[axis];
            affine[(4 * axis) + 3] = -sizes[axis] * (shape[axis] - 1) / 2;
        }

        var header = new NiftiHeader(1)
            .Set(NiftiField.Dim, [4, .. shape, volumes, 1, 1, 1])
            .Set(NiftiField.PixDim, [1, .. sizes, tr])
            .Set(NiftiField.Units, NiftiFile.MillimetresAndSeconds)
            .Set(NiftiField.FormCodes, 0, 1)
            .Set(NiftiField.AffineRows, affine);
        return new("simulated", header, [], []) { RepetitionTime = tr };
    }

    public static void Add(SimulatedRun run, string stem, OutputFiles output)
    {
        var slices = run.Options.SlicesPerVolume;
        double[] sizes = [FieldMillimetres / Side, FieldMillimetres / Side, DepthMillimetres / slices];
        var grid = Grid([Side, Side, slices], sizes, run.Volumes, run.Options.RepetitionTime);
        var places = grid.Millimetres(Vectors.Indices(grid.Voxels)).ToColumnArrays();
        var ranks = NiftiFile.Ranks(SliceOrder.InterleavedAscending, slices);
        var times = Array.ConvertAll(ranks, rank => Math.Round(rank * run.SlicePeriod, 5));
        Trace Course(float[] signal) => new(signal, SimulatedSubject.Rate, 0);
        var nod = Course(run.Subject.Angles[0]);
        var shake = Course(run.Subject.Angles[1]);
        var vigilance = Course(run.Subject.Vigilance);
        float[] Image(int volume)
        {
            var onset = run.ScanStart + (volume * run.Period);
            var image = new Draws(run.Options.Seed, 1000 + volume).White(grid.Voxels);
            var response = FmriRegressor.Convolved(vigilance.At, onset + (run.Period / 2));
            for (var voxel = 0; voxel < image.Length; voxel++)
            {
                var p = places[voxel];
                var time = onset + times[voxel / (Side * Side)];
                var pitch = double.DegreesToRadians(nod.At(time));
                var yaw = double.DegreesToRadians(shake.At(time));
                var fromPivot = p[1] + PivotMillimetres;
                var brightness = Head(
                    p[0] + (yaw * fromPivot),
                    p[1] - (yaw * p[0]) + (pitch * p[2]),
                    p[2] - (pitch * fromPivot)
                );
                var fromPatch = double.Hypot(
                    p[0] - PatchCentre[0],
                    double.Hypot(p[1] - PatchCentre[1], p[2] - PatchCentre[2])
                );
                var activation = fromPatch < PatchMillimetres ? 1 + (PatchShare * response) : 1;
                image[voxel] = (float)Math.Round(Math.Abs((brightness * activation) + (NoiseSd * image[voxel])));
            }

            return image;
        }

        NiftiFile.Write(output, $"{stem}_bold{NiftiFile.Extension}", grid, Work.Map(run.Volumes, Image));
        output.AddText(
            $"{stem}_bold.json",
            new Json { ["RepetitionTime"] = run.Options.RepetitionTime, ["SliceTiming"] = times }.ToString()
        );
    }
}
