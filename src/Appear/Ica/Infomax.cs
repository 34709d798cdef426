using MathNet.Numerics.Providers.LinearAlgebra;

namespace Appear.Ica;

/// <summary>
/// Extended Infomax (Lee et al. 1999) by preconditioned L-BFGS on the relative gradient (Ablin et al. 2018).
/// Each source has the score y + s tanh y, where s is 1 for a peaked density and −1 for a flat one.
/// </summary>
internal static class Infomax
{
    private const int StartingSteps = 8;
    private const int Memory = 7;
    private const int LineSearchHalvings = 8;

    /// <summary>
    /// The Hessian only guides the search and costs a third of a pass, so one serves this many iterations.
    /// </summary>
    private const int IterationsPerHessian = 3;

    /// <summary>The smallest eigenvalue allowed in the Hessian's 2 × 2 blocks.</summary>
    private const double LeastCurvature = 0.01;

    /// <summary>
    /// A source changes its kind of density only when the criterion passes zero by this much, so that Gaussian ones do
    /// not flip for ever.
    /// </summary>
    private const double SignMargin = 0.003;

    /// <summary>Single-precision sums cannot show a change in the loss smaller than this.</summary>
    private const double LossNoise = 2e-7;

    /// <param name="whitened">Rows with zero mean and identity covariance.</param>
    public static InfomaxSolution Solve(float[][] whitened, int seed, double tolerance, int mostIterations)
    {
        var n = whitened.Length;
        var samples = whitened[0].Length;
        var tiles = Vectors.Zeros(Tiles.Count(samples), n * Tiles.Width);
        Work.For(tiles.Length, index => Tiles.Pack(whitened, index, tiles[index]));
        Point Pass(Matrix unmixing, bool withCurvature)
        {
            var covariance = Algebra.Product(unmixing, unmixing.Transpose());
            var logDeterminant = unmixing.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot)));
            return new(unmixing, covariance, logDeterminant, InfomaxPass.Over(tiles, samples, unmixing, withCurvature));
        }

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
                next = Descend(point, ref step, signs, At);
                if (next is null)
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
            var isCurvatureSound = next is not null && signs.SequenceEqual(previous.Signs) && Inner(step, change) > 0;
            memory = isCurvatureSound ? [.. memory.TakeLast(Memory - 1), (step, change)] : [];
        }

        return new(point.Unmixing, gradients);
    }

    private static Matrix RandomRotation(int size, int seed)
    {
        var random = new MathNet.Numerics.Random.MersenneTwister(seed, threadSafe: false);
        var columns = Enumerable.Range(0, size).Select(_ => Vectors.Table(size, _ => random.NextDouble() - 0.5));
        return Algebra.FromColumns(Algebra.Orthonormal(columns));
    }

    /// <summary>
    /// One step of symmetric FastICA (Hyvärinen 1999), which seeks flat and peaked sources alike. From a random start
    /// every mixture looks peaked, and Infomax alone can settle with a flat source, such as mains hum, spread over them
    /// all.
    /// </summary>
    private static Matrix FixedPointStep(Point point)
    {
        var n = point.Unmixing.RowCount;
        double Update(int i, int j) => point.Means.Score.At(i, j) - (i == j ? point.Means.Slope[i] : 0);
        var update = Algebra.Build(n, n, Update).NormalizeRows(2);
        var (values, vectors) = Algebra.Eigen(Algebra.Product(update, update.Transpose()));
        if (!(values[^1] > Algebra.RankTolerance))
        {
            return point.Unmixing;
        }

        var scaled = Algebra.Build(n, n, (i, j) => vectors.At(i, j) / Math.Sqrt(values[j]));
        var inverseRoot = Algebra.Product(scaled, vectors.Transpose());
        return Algebra.Product(Algebra.Product(inverseRoot, update), point.Unmixing);
    }

    private static double Largest(Matrix matrix) => matrix.AsColumnMajorArray().Max(Math.Abs);

    private static double Inner(Matrix a, Matrix b) =>
        LinearAlgebraControl.Provider.DotProduct(a.AsColumnMajorArray(), b.AsColumnMajorArray());

    private static double[] Signs(Point point, double[] previous)
    {
        double Sign(int i)
        {
            var criterion = (point.Means.Slope[i] * point.Covariance[i, i]) - point.Means.Score[i, i];
            return Math.Abs(criterion) > SignMargin ? Math.Sign(criterion) : previous[i];
        }

        return Vectors.Table(previous.Length, Sign);
    }

    private static double Loss(Point point, double[] signs)
    {
        var logCosh = signs.Zip(point.Means.LogCosh, (sign, mean) => sign * mean).Sum();
        return (point.Covariance.Trace() / 2) + logCosh - point.LogDeterminant;
    }

    /// <summary>gᵢⱼ = E[ψ(yᵢ) yⱼ] − δᵢⱼ</summary>
    private static Matrix Gradient(Point point, double[] signs)
    {
        double Moment(int i, int j) => point.Covariance.At(i, j) + (signs[i] * point.Means.Score.At(i, j));
        return Algebra.Build(signs.Length, signs.Length, (i, j) => Moment(i, j) - (i == j ? 1 : 0));
    }

    /// <summary>hᵢⱼ = E[ψ′(yᵢ) yⱼ²], raised until each block [hᵢⱼ 1; 1 hⱼᵢ] is positive definite.</summary>
    private static Matrix Hessian(Point point, double[] signs)
    {
        double Moment(int i, int j) => point.Covariance.At(j, j) + (signs[i] * point.Means.Curvature!.At(i, j));
        double Raised(int i, int j)
        {
            var a = Moment(i, j);
            var b = Moment(j, i);
            var leastEigenvalue = (a + b - Math.Sqrt(((a - b) * (a - b)) + 4)) / 2;
            return i == j ? a + 1 : a + Math.Max(0, LeastCurvature - leastEigenvalue);
        }

        return Algebra.Build(signs.Length, signs.Length, Raised);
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

        double Solved(int i, int j)
        {
            if (i == j)
            {
                return q.At(i, i) / h.At(i, i);
            }

            var determinant = (h.At(i, j) * h.At(j, i)) - 1;
            return ((h.At(j, i) * q.At(i, j)) - q.At(j, i)) / determinant;
        }

        var direction = Algebra.Build(h.RowCount, h.RowCount, Solved);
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

/// <param name="Gradients">The gradient's largest entry at the start and after each iteration.</param>
internal sealed record InfomaxSolution(Matrix Unmixing, List<double> Gradients);
