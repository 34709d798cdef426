namespace Appear.Gradient;

/// <summary>
/// What repeats in every volume, apart from the responses to markers. The model is
/// <code>signal(t) = Σ mean(t − volume) + Σ response[kind](t − marker)</code>
/// and its least squares are found by fitting each term in turn to what the other leaves.
/// </summary>
internal sealed class VolumeMean
{
    private const int LeastVolumes = 4;
    private const int JointPasses = 25;
    private const double FadeSeconds = 0.06;

    /// <summary>A response's reach around its marker.</summary>
    private const double BeforeSeconds = 0.1;
    public const double AfterSeconds = 1;

    private readonly double rate;
    private readonly double[] starts;
    private readonly float[] fade;
    private readonly double[][] responseStarts;
    private readonly float[] responseFade;
    private readonly double mostOverlap;

    /// <param name="start">The time of the signals' first sample.</param>
    /// <param name="length">Of the signals, in samples.</param>
    /// <param name="responses">The times of each kind of marker.</param>
    public VolumeMean(Scan scan, double start, int length, double rate, double[][] responses)
    {
        this.rate = rate;
        double Position(double time) => (time - start) * rate;

        // Longer than a volume by a fade at each end, so that neighbouring copies add up to one.
        var edge = (int)(FadeSeconds * rate);
        var span = scan.Span ?? new(0, scan.Period);
        fade = Epochs.Taper(Numbers.Round(span.Seconds * rate) + edge, edge);
        var all = scan.Onsets.Select(onset => Position(onset - span.Lead) - (edge / 2));
        starts = [.. all.Where(from => from + fade.Length > edge && from + edge < length)];

        responseFade = Epochs.Taper((int)((BeforeSeconds + AfterSeconds) * rate), edge);
        responseStarts = Array.ConvertAll(responses, times =>
            Array.ConvertAll(times, time => Position(time - BeforeSeconds))
        );
        var overlap = new float[length];
        Epochs.PutAll(overlap, responseFade, responseStarts.SelectMany(kind => kind));
        mostOverlap = Math.Max(1, overlap.Max());
    }

    /// <summary>Rhythms that stay out of the mean.</summary>
    public double[] SparedHertz { get; init; } = [];

    public int Volumes => starts.Length;

    public bool IsMeasurable => Volumes >= LeastVolumes;

    private bool HasResponses => responseStarts.Length > 0;

    /// <param name="weights">For each sample 1, or 0 where it must not be learned from.</param>
    /// <returns>The mean volume, and the sum of all the responses along the signal.</returns>
    public (float[] Mean, float[] Responses) Fit(float[] signal, float[]? weights = null)
    {
        var responses = new float[HasResponses ? signal.Length : 0];
        float[] left = [.. signal];
        float[] Step(double[] events, int length, double share)
        {
            var step = new float[length];
            Epochs.TakeAll(step, left, events, share / events.Length);
            return step;
        }

        void Remove(float[] step, double[] events, float[] taper) =>
            Epochs.PutAll(left, Epochs.Product(step, taper), events, -1);
        void Mask()
        {
            if (weights is not null)
            {
                Epochs.Multiply(left, weights);
            }
        }

        Mask();
        var mean = Step(starts, fade.Length, 1);
        var change = mean.ToArray();
        for (var pass = 0; HasResponses && pass < JointPasses; pass++)
        {
            Remove(change, starts, fade);
            Mask();

            // Where responses overlap, full steps would overshoot.
            var steps = Array.ConvertAll(responseStarts, events => Step(events, responseFade.Length, 1 / mostOverlap));
            foreach (var (step, events) in steps.Zip(responseStarts))
            {
                Remove(step, events, responseFade);
                Epochs.PutAll(responses, Epochs.Product(step, responseFade), events);
            }

            Mask();
            change = Step(starts, fade.Length, 1);
            Vectors.AddScaled(mean, change, 1);
        }

        return (WithoutSpared(mean), responses);
    }

    public void Add(float[] signal, float[] mean, double scale) =>
        Epochs.PutAll(signal, Epochs.Product(mean, fade), starts, scale);

    /// <summary>The offset is spared too, since induced voltages have none.</summary>
    private float[] WithoutSpared(float[] mean)
    {
        foreach (var hertz in SparedHertz.Append(0))
        {
            foreach (var phase in new[] { 0, 0.5 })
            {
                var wave = Vectors.Table(mean.Length, t => double.CosPi((2 * hertz * t / rate) - phase)).ToSingles();
                var weighted = Epochs.Product(wave, fade);
                Vectors.AddScaled(mean, wave, -Stats.Ratio(Vectors.Dot(mean, weighted), Vectors.Dot(wave, weighted)));
            }
        }

        return mean;
    }
}
