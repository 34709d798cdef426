namespace Appear.Motion;

/// <summary>Some channels in the band of movements, with no more samples than that band needs.</summary>
internal sealed record SlowEeg(float[][] Rows, double SampleRate, double Start)
{
    private const double LeastRateHertz = 40;

    public int Length => Rows[0].Length;

    public int Reach => (int)(MovementTrace.ReachSeconds * SampleRate);

    public static SlowEeg Of(EegRecording recording, int[] channels) =>
        Of(recording, recording.Samples.Rows().At(channels));

    /// <param name="signals">On the recording's samples.</param>
    public static SlowEeg Of(EegRecording recording, float[][] signals)
    {
        var stride = Math.Max(1, (int)(recording.SampleRate / LeastRateHertz));
        var band = new ZeroPhaseFilter(recording.SampleRate).Pass(MovementTrace.Band.Low, MovementTrace.Band.High, 2);
        var rows = band.Apply(signals, stride: stride);
        return new(rows, recording.SampleRate / stride, recording.Start);
    }

    public double TimeOf(int index) => Start + (index / SampleRate);

    public int IndexOf(double time) => Math.Clamp(Numbers.Round((time - Start) * SampleRate), 0, Length);

    public Trace TraceOf(float[] values) => new(values, SampleRate, Start);

    /// <summary>The local power of some signals on these samples.</summary>
    public float[] PowerOf(params float[][] signals) => Vectors.MovingMean(Vectors.Power(signals), Reach);

    public Matrix Covariance(IReadOnlyList<(int From, int To)> stretches) =>
        Algebra.Products(Array.ConvertAll(Rows, row => Epochs.Join(row, stretches)));
}
