namespace Appear.Signal;

/// <summary>The usual EEG bands in hertz, each from its low edge up to, but without, its high edge.</summary>
internal static class Bands
{
    public static readonly (double Low, double High) Delta = (1, 4);
    public static readonly (double Low, double High) Theta = (4, 8);
    public static readonly (double Low, double High) Alpha = (8, 13);
    public static readonly (double Low, double High) Beta = (13, 30);
    public static readonly (double Low, double High) Gamma = (30, 60);

    public static double Power(this Spectrum spectrum, (double Low, double High) band) =>
        spectrum.Power(band.Low, band.High);

    public static double MeanDensity(this Spectrum spectrum, (double Low, double High) band) =>
        spectrum.MeanDensity(band.Low, band.High);
}
