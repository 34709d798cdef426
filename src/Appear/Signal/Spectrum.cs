namespace Appear.Signal;

/// <summary>A one-sided power spectral density, in squared units per hertz.</summary>
internal sealed record Spectrum(double[] Density, double Resolution)
{
    public static Spectrum Mean(IReadOnlyList<Spectrum> spectra)
    {
        var mean = new double[spectra[0].Density.Length];
        foreach (var spectrum in spectra)
        {
            for (var k = 0; k < mean.Length; k++)
            {
                mean[k] += spectrum.Density[k] / spectra.Count;
            }
        }

        return new(mean, spectra[0].Resolution);
    }

    public double[] Frequencies() => Vectors.Table(Density.Length, k => k * Resolution);

    /// <summary>The first bin at or above a frequency.</summary>
    public int Bin(double hertz) => (int)Math.Clamp(Math.Ceiling((hertz / Resolution) - 1e-9), 0, Density.Length);

    /// <summary>The bins from the low edge up to, but without, the high edge.</summary>
    public double[] In(double low, double high) => Density[Bin(low)..Bin(high)];

    public double Power(double low, double high) => In(low, high).Sum() * Resolution;

    public double MeanDensity(double low, double high) => Stats.Ratio(In(low, high).Sum(), Bin(high) - Bin(low));

    /// <summary>
    /// A model of the brain's spectrum, scaled to lie along this one where this has no artifact on top.
    /// </summary>
    public double[] Background(double[] model, double low, double high)
    {
        const double CleanQuantile = 0.25;
        var ratios = In(low, high).Zip(model[Bin(low)..Bin(high)], Stats.Ratio);
        var scale = Stats.Quantile(ratios, CleanQuantile);
        return Array.ConvertAll(model, density => scale * density);
    }

    /// <summary>How many times a narrow line stands above the spectrum around it.</summary>
    public double Prominence(double hertz)
    {
        const double HalfWidthHertz = 0.3;
        const double SurroundHertz = 2.5;
        var line = In(hertz - HalfWidthHertz, hertz + HalfWidthHertz);
        var surround = Stats.Median(In(hertz - SurroundHertz, hertz + SurroundHertz));
        return line.Length == 0 ? 0 : Stats.Ratio(line.Max(), surround);
    }
}
