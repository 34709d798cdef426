namespace Appear.Signal;

/// <summary>
/// One band of a short-time Fourier transform. The terms are the cosine and the sine of each frequency. Their squares
/// add up to the band's power in a frame.
/// </summary>
/// <param name="Rows">For each signal, the first term of every frame, then the second, and so on.</param>
internal sealed record BandTerms(float[][] Rows, int Frames)
{
    public int Terms => Rows[0].Length / Frames;

    /// <summary>One term of one signal, in every frame.</summary>
    public Span<float> Term(int row, int term) => Rows[row].AsSpan(term * Frames, Frames);

    public BandTerms Mixed(Matrix weights) => this with { Rows = Algebra.Mix(weights, Rows) };

    /// <summary>Its diagonal is each signal's mean power in the band.</summary>
    public Matrix Covariance() => Terms * Algebra.Products(Rows);

    /// <summary>The power of one signal in each frame.</summary>
    public float[] Power(int row)
    {
        var power = new float[Frames];
        for (var term = 0; term < Terms; term++)
        {
            Vectors.AddProduct(power, Term(row, term), Term(row, term));
        }

        return power;
    }

    /// <summary>The power of all the signals together in each frame.</summary>
    public float[] Power() => Vectors.Sum(Vectors.Indices(Rows.Length).Select(Power));

    /// <summary>Multiplies one signal, in place, by a gain for each frame.</summary>
    public void Multiply(int row, float[] gains)
    {
        for (var term = 0; term < Terms; term++)
        {
            Epochs.Multiply(Term(row, term), gains);
        }
    }

    /// <summary>
    /// The power of one signal that keeps its phase over some frames: the size of each frequency's autocorrelation.
    /// </summary>
    public double CoherentPower(int row, int lag)
    {
        double Lagged(int later, int earlier) => Vectors.Dot(Term(row, later)[lag..], Term(row, earlier)[..^lag]);

        double power = 0;
        for (var cosine = 0; cosine < Terms; cosine += 2)
        {
            var sine = cosine + 1;
            var real = Lagged(cosine, cosine) + Lagged(sine, sine);
            var imaginary = Lagged(sine, cosine) - Lagged(cosine, sine);
            power += Math.Sqrt((real * real) + (imaginary * imaginary)) / (Frames - lag);
        }

        return power;
    }
}
