using MathNet.Numerics.Providers.LinearAlgebra;

namespace Appear.Ica;

/// <summary>
/// Extended Infomax (Lee et al. 1999) by preconditioned L-BFGS on the relative gradient (Ablin et al. 2018).
/// Each source has the score y + s tanh y, where s is 1 for a peaked density and −1 for a flat one.
/// </summary>
internal static class Infomax
{
    private const int StartingSteps = 8, Memory = 7, LineSearchHalvings = 8;

    /// <summary>The Hessian only guides the search and costs a third of a pass, so one serves this many iterations.</summary>
    private const int IterationsPerHessian = 3;

    /// <summary>The smallest eigenvalue allowed in the Hessian's 2 × 2 blocks.</summary>
    private const double LeastCurvature = 0.01;

    /// <summary>A source changes its kind of density only when the criterion passes zero by this much, so that Gaussian ones do not flip for ever.</summary>
    private const double SignMargin = 0.003;

    /// <summary>Single-precision sums cannot show a change in the loss smaller than this.</summary>
    private const double LossNoise = 2e-7;

    /// <param name="whitened">Rows with zero mean and identity covariance.</param>
    /// <returns>The unmixing matrix, and the gradient's largest entry at the start and after each iteration.</returns>
    public static (Matrix Unmixing, List<double> Gradients) Solve(float[][] whitened, int seed, double tolerance, int mostIterations)
    {
        int n = whitened.Length, samples = whitened[0].Length;
        var tiles = Work.Map(Tiles.Count(samples), index =>
        {
            var tile = new float[n * Tiles.Width];
            Tiles.Pack(whitened, index, tile);
            return tile;
        });
        Point Pass(Matrix unmixing, bool withCurvature) => new(
            unmixing, Algebra.Product(unmixing, unmixing.Transpose()), unmixing.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot))), InfomaxPass.Over(tiles, samples, unmixing, withCurvature));

        var point = Pass(RandomRotation(n, seed), withCurvature: false);
        for (var step = 1; step <= StartingSteps; step++)
        {
            point = Pass(FixedPointStep(point), withCurvature: step == StartingSteps);
        }

        var signs = Signs(point, Vectors.Table(n, _ => 1));
        var gradient = Gradient(point, signs);
        List<double> gradients = [Largest(gradient)];
        var memory = new List<(Matrix Step, Matrix Change)>();
        var curved = point;
        Point At(Matrix unmixing) => Pass(unmixing, withCurvature: gradients.Count % IterationsPerHessian == 0);
        while (gradients[^1] > tolerance && gradients.Count <= mostIterations)
        {
            curved = point.Means.Curvature is null ? curved : point;
            var step = -Direction(gradient, Hessian(curved, signs), memory);
            var next = Descend(point, ref step, signs, At);
            if (next is null && memory.Count == 0)
            {
                step = -gradient;
                if ((next = Descend(point, ref step, signs, At)) is null)
                {
                    break;
                }
            }

            var previous = (Gradient: gradient, Signs: signs);
            point = next ?? point;
            signs = Signs(point, signs);
            gradient = Gradient(point, signs);
            gradients.Add(Largest(gradient));
            var change = gradient - previous.Gradient;
            memory = next is not null && signs.SequenceEqual(previous.Signs) && Inner(step, change) > 0 ? [.. memory.TakeLast(Memory - 1), (step, change)] : [];
        }

        return (point.Unmixing, gradients);
    }

    private static Matrix RandomRotation(int size, int seed)
    {
        var random = new MathNet.Numerics.Random.MersenneTwister(seed, threadSafe: false);
        return Algebra.FromColumns(Algebra.Orthonormal(Enumerable.Range(0, size).Select(_ => Vectors.Table(size, _ => random.NextDouble() - 0.5))));
    }

    /// <summary>
    /// One step of symmetric FastICA (Hyvärinen 1999), which seeks flat and peaked sources alike. From a random start
    /// every mixture looks peaked, and Infomax alone can settle with a flat source, such as mains hum, spread over them all.
    /// </summary>
    private static Matrix FixedPointStep(Point point)
    {
        var n = point.Unmixing.RowCount;
        var update = Algebra.Build(n, n, (i, j) => point.Means.Score.At(i, j) - (i == j ? point.Means.Slope[i] : 0)).NormalizeRows(2);
        var (values, vectors) = Algebra.Eigen(Algebra.Product(update, update.Transpose()));
        var inverseRoot = Algebra.Product(Algebra.Build(n, n, (i, j) => vectors.At(i, j) / Math.Sqrt(values[j])), vectors.Transpose());
        return values[^1] > Algebra.RankTolerance ? Algebra.Product(Algebra.Product(inverseRoot, update), point.Unmixing) : point.Unmixing;
    }

    private static double Largest(Matrix matrix) => matrix.AsColumnMajorArray().Max(Math.Abs);

    private static double Inner(Matrix a, Matrix b) => LinearAlgebraControl.Provider.DotProduct(a.AsColumnMajorArray(), b.AsColumnMajorArray());

    private static double[] Signs(Point point, double[] previous) => Vectors.Table(previous.Length, i =>
        (point.Means.Slope[i] * point.Covariance[i, i]) - point.Means.Score[i, i] is var criterion && Math.Abs(criterion) > SignMargin ? Math.Sign(criterion) : previous[i]);

    private static double Loss(Point point, double[] signs) =>
        (point.Covariance.Trace() / 2) + signs.Zip(point.Means.LogCosh, (sign, mean) => sign * mean).Sum() - point.LogDeterminant;

    private static Matrix Gradient(Point point, double[] signs) =>
        Algebra.Build(signs.Length, signs.Length, (i, j) => point.Covariance.At(i, j) + (signs[i] * point.Means.Score.At(i, j)) - (i == j ? 1 : 0));

    /// <summary>hᵢⱼ = E[ψ′(yᵢ) yⱼ²], raised until each block [hᵢⱼ 1; 1 hⱼᵢ] is positive definite.</summary>
    private static Matrix Hessian(Point point, double[] signs)
    {
        var h = Algebra.Build(signs.Length, signs.Length, (i, j) => point.Covariance.At(j, j) + (signs[i] * point.Means.Curvature!.At(i, j)));
        return Algebra.Build(signs.Length, signs.Length, (i, j) =>
        {
            double a = h.At(i, j), b = h.At(j, i);
            return i == j ? a + 1 : a + Math.Max(0, LeastCurvature - ((a + b - Math.Sqrt(((a - b) * (a - b)) + 4)) / 2));
        });
    }

    /// <summary>The two-loop recursion, with the block Hessian in the middle.</summary>
    private static Matrix Direction(Matrix gradient, Matrix h, List<(Matrix Step, Matrix Change)> memory)
    {
        var q = gradient;
        var alphas = new double[memory.Count];
        for (var k = memory.Count - 1; k >= 0; k--)
        {
            alphas[k] = Inner(memory[k].Step, q) / Inner(memory[k].Step, memory[k].Change);
            q -= alphas[k] * memory[k].Change;
        }

        var direction = Algebra.Build(h.RowCount, h.RowCount, (i, j) =>
            i == j ? q.At(i, i) / h.At(i, i) : ((h.At(j, i) * q.At(i, j)) - q.At(j, i)) / ((h.At(i, j) * h.At(j, i)) - 1));
        foreach (var ((step, change), alpha) in memory.Zip(alphas))
        {
            direction += (alpha - (Inner(change, direction) / Inner(step, change))) * step;
        }

        return direction;
    }

    /// <summary>Halves the step until the loss falls. Null if it never does.</summary>
    private static Point? Descend(Point from, ref Matrix step, double[] signs, Func<Matrix, Point> at)
    {
        var loss = Loss(from, signs);
        step /= Math.Max(1, Largest(step));
        for (var halving = 0; halving < LineSearchHalvings; halving++, step /= 2)
        {
            var next = at(from.Unmixing + Algebra.Product(step, from.Unmixing));
            if (Loss(next, signs) < loss + LossNoise)
            {
                return next;
            }
        }

        return null;
    }

    /// <param name="Covariance">Of the sources; it needs no pass, because the data is white.</param>
    private sealed record Point(Matrix Unmixing, Matrix Covariance, double LogDeterminant, InfomaxPass Means);
}
