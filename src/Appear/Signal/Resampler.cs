namespace Appear.Signal;

/// <summary>
/// Changes the sample rate by any ratio. Flat to 0.4 of the lower rate, and 100 dB down from half of it.
/// </summary>
internal sealed class Resampler
{
    public const double PassShare = 0.4;
    private const double StopShare = 0.5;
    private const int PhasesPerOutputSample = 4096;
    private const int WholeStepPhases = 16;
    private readonly SincKernel? kernel;
    private readonly double step;

    public Resampler(double fromRate, double toRate)
    {
        step = fromRate / toRate;
        if (step < 1)
        {
            kernel = SincKernel.Interpolator;
        }
        else if (step > 1)
        {
            var phases = double.IsInteger(step) ? WholeStepPhases : (int)Math.Ceiling(PhasesPerOutputSample / step);
            var cutoff = (PassShare + StopShare) / 2 / step;
            kernel = new(cutoff, SincKernel.TapsFor((StopShare - PassShare) / step), phases);
        }
    }

    public float[] Apply(float[] signal) =>
        Apply(signal, 0, Math.Max(1, (int)Math.Ceiling((signal.Length / step) - 1e-9)));

    /// <param name="first">The position in the signal of the first output sample.</param>
    public float[] Apply(ReadOnlySpan<float> signal, double first, int count)
    {
        var output = new float[count];
        if (kernel is null)
        {
            signal.Slice(Numbers.Round(first), count).CopyTo(output);
        }
        else
        {
            kernel.Read(signal, first, step, output);
        }

        return output;
    }

    public float[][] Apply(float[][] rows) => kernel is null ? rows : Work.Map(rows.Length, row => Apply(rows[row]));
}
