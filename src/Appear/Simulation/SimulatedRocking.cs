namespace Appear.Simulation;

/// <summary>
/// A head that is never still. It sways on its cushion, nods with each breath, and shakes while the scanner runs. The
/// static field lies along the body, so only turns about the other two axes change the flux through a lead's loop.
/// </summary>
internal static class SimulatedRocking
{
    public const int Axes = 2;

    /// <summary>RMS at the ears, for the first axis. The second has half of each.</summary>
    private const double SwayMicrovolts = 22;
    private const double BreathMicrovolts = 30;
    private const double ShakeMicrovolts = 9;

    /// <summary>No lead lies quite on its great circle: the SD of its area, over that of a lead from the ear.</summary>
    private const double SlackShare = 0.02;

    private static readonly Position Bundle = TenFive.PositionOf("CPz")!;

    /// <summary>
    /// A lead runs along a great circle to the bundle, and so encloses a sector with the head's centre. This is that
    /// sector's area across the axis of the turn, which is about 1 for a lead from the ear.
    /// </summary>
    public static double LoopArea(Position site, int axis, Draws draws)
    {
        var acrossY = (site.X * Bundle.Z) - (site.Z * Bundle.X);
        var acrossX = (site.Y * Bundle.Z) - (site.Z * Bundle.Y);
        var angle = double.DegreesToRadians(site.DegreesTo(Bundle));
        var area = angle / (Math.PI / 2);
        var normal = Stats.Ratio(axis == 0 ? acrossY : acrossX, Math.Sin(angle));
        return (area * normal) + draws.Gauss(0, SlackShare);
    }

    public static void AddTo(float[][] rows, SimulatedSubject subject, int seed, double scanStart, double scanEnd)
    {
        const double Rate = SimulatedSubject.Rate;
        var draws = new Draws(seed, 7);
        var length = rows[0].Length;
        var scanning = subject.Train([scanStart], 0, scanEnd - scanStart, _ => _ => 1);
        for (var axis = 0; axis < Axes; axis++)
        {
            var sway = draws.Band(length, Rate, 2 + axis, 6 + (2 * axis), order: 1);
            var restlessness = Array.ConvertAll(draws.Band(length, Rate, 0.03, 0.2), value => MathF.Exp(0.3f * value));
            var speed = Epochs.Product(sway, restlessness);
            Vectors.Scale(speed, SwayMicrovolts);

            var shaking = draws.Band(length, Rate, 40, 75, order: 1);
            Vectors.AddScaled(speed, Epochs.Product(shaking, scanning), ShakeMicrovolts);
            Vectors.AddScaled(speed, Draws.Standardised(Vectors.Difference(subject.Breath)), BreathMicrovolts);
            Algebra.AddMixed(rows, Algebra.FromColumns([subject.Induced(axis, 1.0 / (axis + 1))]), [speed]);
        }
    }
}
