using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Vigilance;
using Appear.Fmri;

namespace Appear.Simulation;

/// <summary>A small BOLD series of a simulated run: a lumpy head that nods and shakes, with one patch that follows vigilance.</summary>
internal static class SimulatedBold
{
    /// <summary>In millimetres, right-anterior-superior.</summary>
    public static readonly double[] PatchCentre = [30, 12, 6];

    private const int Side = 32;
    private const double FieldMillimetres = 192, DepthMillimetres = 130, PatchMillimetres = 14, PatchShare = 0.012, NoiseSd = 5;

    /// <summary>The brightness at a point of the head.</summary>
    public static double Head(double x, double y, double z)
    {
        var radius = Math.Sqrt((x * x / (66 * 66)) + (y * y / (80 * 80)) + (z * z / (52 * 52)));
        return (900 + (140 * Math.Sin((x / 9) + (z / 21)) * Math.Cos((y / 11) - (x / 30))) + (90 * Math.Sin((z / 7) + (y / 17)))) / (1 + Math.Exp((radius - 1) * 22));
    }

    /// <summary>An empty series whose grid is centred on the origin.</summary>
    public static Series Grid(int[] shape, double[] sizes, int volumes, double tr) => new(
        "simulated",
        new NiftiHeader(1).Set(NiftiField.Dim, [4, .. shape, volumes, 1, 1, 1]).Set(NiftiField.PixDim, [1, .. sizes, tr]).Set(NiftiField.Units, NiftiFile.MillimetresAndSeconds).Set(NiftiField.FormCodes, 0, 1)
            .Set(NiftiField.AffineRows, Vectors.Table(12, i => i % 4 == 3 ? -sizes[i / 4] * (shape[i / 4] - 1) / 2 : i % 4 == i / 4 ? sizes[i / 4] : 0)),
        [],
        [])
    { RepetitionTime = tr };

    public static void Add(SimulatedRun run, string stem, OutputFiles output)
    {
        var slices = run.Options.SlicesPerVolume;
        var grid = Grid([Side, Side, slices], [FieldMillimetres / Side, FieldMillimetres / Side, DepthMillimetres / slices], run.Volumes, run.Options.RepetitionTime);
        var places = grid.Millimetres(Vectors.Indices(grid.Voxels)).ToColumnArrays();
        var times = Array.ConvertAll(NiftiFile.Ranks(SliceOrder.InterleavedAscending, slices), rank => Math.Round(rank * run.SlicePeriod, 5));
        Trace Course(float[] signal) => new(signal, SimulatedSubject.Rate, 0);
        var (nod, shake, vigilance) = (Course(run.Subject.Angles[0]), Course(run.Subject.Angles[1]), Course(run.Subject.Vigilance));
        NiftiFile.Write(output, $"{stem}_bold{NiftiFile.Extension}", grid, Work.Map(run.Volumes, volume =>
        {
            var onset = run.ScanStart + (volume * run.Period);
            var (image, response) = (new Draws(run.Options.Seed, 1000 + volume).White(grid.Voxels), FmriRegressor.Convolved(vigilance.At, onset + (run.Period / 2)));
            for (var voxel = 0; voxel < image.Length; voxel++)
            {
                var (p, time) = (places[voxel], onset + times[voxel / (Side * Side)]);
                double pitch = double.DegreesToRadians(nod.At(time)), yaw = double.DegreesToRadians(shake.At(time));

                // The head pivots on the pillow, behind its centre.
                var brightness = Head(p[0] + (yaw * (p[1] + 70)), p[1] - (yaw * p[0]) + (pitch * p[2]), p[2] - (pitch * (p[1] + 70)));
                var isInPatch = double.Hypot(p[0] - PatchCentre[0], double.Hypot(p[1] - PatchCentre[1], p[2] - PatchCentre[2])) < PatchMillimetres;
                image[voxel] = (float)Math.Round(Math.Abs((brightness * (isInPatch ? 1 + (PatchShare * response) : 1)) + (NoiseSd * image[voxel])));
            }

            return image;
        }));
        output.AddText($"{stem}_bold.json", new Json { ["RepetitionTime"] = run.Options.RepetitionTime, ["SliceTiming"] = times }.ToString());
    }
}
