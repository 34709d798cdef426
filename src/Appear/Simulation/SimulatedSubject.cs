namespace Appear.Simulation;

/// <summary>
/// A person lying in the magnet: brain, heart, eyes, jaw and head, in microvolts at <see cref="Rate"/>.
/// </summary>
internal sealed class SimulatedSubject
{
    public const double Rate = 250;
    private const string Cap =
        "Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 TP9 CP5 CP1 CP2 CP6 TP10 P7 P3 Pz P4 P8 POz O1 Oz O2";
    private readonly int seed;
    private readonly int length;
    private readonly bool isRocking;

    public SimulatedSubject(SampleOptions options, double scanStart, double scanEnd, double seconds)
    {
        seed = options.Seed;
        isRocking = options.Rocking;
        length = (int)(seconds * Rate);
        var draws = new Draws(seed, 0);
        Vigilance = draws.Band(length, Rate, 0.01, 0.05);
        Breath = draws.Band(length, Rate, 0.2, 0.3);
        var beats = new List<double>();
        for (var time = draws.Uniform(0.1, 0.6); time < seconds - 0.05; )
        {
            beats.Add(time);
            var now = (int)(time * Rate);
            var period =
                60 / options.HeartRate * (1 + (0.03 * Breath[now]) - (0.02 * Vigilance[now]) + draws.Gauss(0, 0.02));
            var isEctopic = draws.Uniform(0, 1) < options.EctopicShare && time + period < seconds;
            if (isEctopic)
            {
                beats.Add(time + (0.66 * period));
            }

            time += isEctopic ? 2 * period : period;
        }

        Beats = [.. beats];
        Stimuli = [.. draws.Events(scanStart, scanEnd - 1.5, 2.2, 1.6).Select(time => Math.Round(time * Rate) / Rate)];
        Blinks = draws.Events(0, seconds - 1, 4.5, 1);
        var count = options.Movements ?? Numbers.Round(seconds / 90);
        Movements = Vectors.Table(count, k =>
            Stats.Between(scanStart + 2, scanEnd - 2, (k + draws.Uniform(0.2, 0.8)) / count)
        );
        Angles = Vectors.Zeros(2, length);
        foreach (var time in Movements)
        {
            var duration = options.MovementLength * draws.Uniform(0.8, 1.4);
            var turn = draws.Uniform(0, 2 * Math.PI);
            var degrees = draws.Uniform(0.6, 1.2);
            double Course(double t) =>
                Hump(t / duration) + (options.SettlingShare * Hump(Math.Min(0.5, t / duration / 2)));
            Add(Angles[0], time - (duration / 2), seconds, t => degrees * Math.Cos(turn) * Course(t));
            Add(Angles[1], time - (duration / 2), seconds, t => degrees * Math.Sin(turn) * Course(t));
        }
    }

    public static string[] Names { get; } = Cap.Split(' ');

    public float[] Vigilance { get; }

    public float[] Breath { get; }

    /// <summary>R waves.</summary>
    public double[] Beats { get; }

    public double[] Stimuli { get; }

    public double[] Blinks { get; }

    public double[] Movements { get; }

    /// <summary>The head's nod and shake, in degrees.</summary>
    public float[][] Angles { get; }

    private static Position[] Sites { get; } = [.. Names.Append("FCz").Select(name => TenFive.PositionOf(name)!)];

    /// <summary>
    /// Background activity all over the cortex, alpha and beta that follow vigilance, and a response to each stimulus.
    /// </summary>
    public float[][] Brain()
    {
        const int Patches = 60;
        var sources = Work.Map(Patches, Background).ToList();
        var own = new Draws(seed, 1);
        (string Site, double Low, double High, double Microvolts, float Arousal)[] rhythms =
        [
            ("O1", 9, 11, 10, 0.1f),
            ("O2", 9, 11, 10, 0.1f),
            ("Pz", 8.5, 10.5, 6, 0.1f),
            ("Fpz", 15, 27, 2, 0.35f),
            ("Oz", 15, 27, 3, 0.35f),
        ];
        foreach (var (site, low, high, microvolts, arousal) in rhythms)
        {
            var signal = own.Band(length, Rate, low, high);
            var bursts = own.Band(length, Rate, 0.1, 0.7);
            var envelope = bursts.Zip(Vigilance, (burst, awake) => MathF.Exp((0.3f * burst) + (arousal * awake)));
            Epochs.Multiply(signal, [.. envelope]);
            sources.Add((Patch(TenFive.PositionOf(site)!, 35, microvolts), Draws.Standardised(signal)));
        }

        sources.Add((Patch(TenFive.PositionOf("Fz")!, 22, -9), Train(Stimuli, 0.15, 0.1, _ => t => Hump(t / 0.1))));
        sources.Add((Patch(TenFive.PositionOf("Pz")!, 35, 14), Train(Stimuli, 0.24, 0.32, _ => t => Hump(t / 0.32))));
        return Mixed(sources);
    }

    /// <summary>The head rings after each beat, about three axes.</summary>
    public float[][] Bcg()
    {
        var draws = new Draws(seed, 2);
        (double[] Map, float[] Signal) Ringing(int axis)
        {
            var hertz = draws.Uniform(3.5, 6.5);
            var delay = draws.Uniform(0.08, 0.16);
            Func<double, double> WaveOf(double beat)
            {
                var size = draws.Gauss(1, 0.08) + (0.06 * Breath[(int)(beat * Rate)]);
                var speed = draws.Gauss(1, 0.025);
                return t =>
                    size
                    * Math.Sin(2 * Math.PI * hertz * speed * t)
                    * Math.Pow(t / 0.11, 2)
                    * Math.Exp(2 - (2 * t / 0.11));
            }

            return (Induced(axis, 190.0 / (axis + 1)), Train(Beats, delay, 0.9, WaveOf));
        }

        return Mixed([.. Enumerable.Range(0, 3).Select(Ringing)]);
    }

    /// <summary>Blinks, glances, a clenched jaw, and the voltages that turning the head induces.</summary>
    public float[][] OtherArtifacts()
    {
        var draws = new Draws(seed, 3);
        static double[] Sum(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a + b)];
        var blinkMap = Sum(Patch(Position.FromAngles(112, -25), 26, 150), Patch(Position.FromAngles(112, 25), 26, 150));
        var gazeMap = Sum(Patch(Position.FromAngles(108, -48), 24, -60), Patch(Position.FromAngles(108, 48), 24, 60));
        var jaw = draws.Band(length, Rate, 25, 100);
        Epochs.Multiply(jaw, Train(draws.Events(0, length / Rate, 9, 3), 0, 2.5, _ => t => Hump(t / 2.5)));
        var lids = Train(Blinks, 0, 0.35, _ => Scaled(draws.Gauss(1, 0.15), t => Hump(t / 0.35)));
        var glances = draws.Events(0, length / Rate, 7, 2);
        var gaze = Train(glances, 0, 1, _ => Scaled(draws.Sign(), t => Math.Min(1, 25 * Math.Min(t, 1 - t))));
        return Mixed([
            (blinkMap, lids),
            (gazeMap, gaze),
            (Patch(TenFive.PositionOf("T8")!, 17, 35), jaw),
            (Induced(0, 150 * Rate), Vectors.Difference(Angles[0])),
            (Induced(1, 150 * Rate), Vectors.Difference(Angles[1])),
        ]);
    }

    /// <summary>With the T wave raised by blood flowing through the field.</summary>
    public float[] Ecg(double tWaveMicrovolts)
    {
        double Complex(double t) =>
            (900 * Hump((t - 0.015) / 0.05))
            - (220 * Hump((t - 0.05) / 0.05))
            + (tWaveMicrovolts * Hump((t - 0.12) / 0.24));
        var trace = Train(Beats, -0.04, 0.45, _ => Complex);
        Vectors.AddScaled(trace, Breath, 60);
        return trace;
    }

    public float[] Pulse()
    {
        var draws = new Draws(seed, 4);
        static double Wave(double t) => (800 * Hump(Math.Pow(t / 0.42, 0.65))) + (200 * Hump((t - 0.28) / 0.4));
        var trace = Train(Beats, 0.14, 0.75, _ => Scaled(draws.Gauss(1, 0.06), Wave));
        Vectors.AddScaled(trace, draws.White(length), 6);
        Vectors.AddScaled(trace, Breath, 40);
        return trace;
    }

    /// <summary>Zero while the eye is shut.</summary>
    public float[] Pupil()
    {
        var trace = new Draws(seed, 5).Band(length, Rate, 0.02, 0.4);
        Vectors.Scale(trace, 60, 1200);
        Vectors.AddScaled(trace, Vigilance, 120);
        Epochs.Multiply(trace, Array.ConvertAll(Train(Blinks, 0, 0.35, _ => _ => 1), shut => shut > 0 ? 0f : 1f));
        return trace;
    }

    /// <summary>One smooth bump from 0 to 1, and nothing outside.</summary>
    public static double Hump(double phase) => phase is > 0 and < 1 ? Math.Pow(double.SinPi(phase), 2) : 0;

    private static Func<double, double> Scaled(double size, Func<double, double> wave) => t => size * wave(t);

    public static double[] Referenced(Func<Position, double> potential) =>
        [.. Sites[..^1].Select(site => potential(site) - potential(Sites[^1]))];

    private static double[] Patch(Position centre, double degrees, double microvolts) =>
        Referenced(site => microvolts * Math.Exp(-0.5 * Math.Pow(site.DegreesTo(centre) / degrees, 2)));

    public static float[][] Mixed(List<(double[] Map, float[] Signal)> sources) =>
        Algebra.Mix(
            Algebra.FromColumns(sources.ConvertAll(source => source.Map)),
            [.. sources.Select(source => source.Signal)]
        );

    private static void Add(float[] signal, double start, double seconds, Func<double, double> wave)
    {
        var end = Math.Min(signal.Length, (start + seconds) * Rate);
        for (var t = Math.Max(0, (int)Math.Ceiling(start * Rate)); t < end; t++)
        {
            signal[t] += (float)wave((t / Rate) - start);
        }
    }

    private (double[] Map, float[] Signal) Background(int patch)
    {
        var draws = new Draws(seed, 100 + patch);
        var signal = draws.Band(length, Rate, 0.5, 4, 1);
        Vectors.AddScaled(signal, draws.Band(length, Rate, 3, 18, 1), 0.9);
        Vectors.AddScaled(signal, draws.Band(length, Rate, 15, 60, 2), 0.3);
        var waxing = Array.ConvertAll(draws.Band(length, Rate, 0.05, 0.5), value => MathF.Exp(0.25f * value));
        Epochs.Multiply(signal, waxing);
        var centre = Position.FromAngles(100 * Math.Sqrt(draws.Uniform(0, 1)), draws.Uniform(0, 360));
        return (Patch(centre, draws.Uniform(18, 40), draws.Uniform(0.8, 2.4)), signal);
    }

    /// <summary>
    /// Rotation induces opposite voltages on opposite sides; each lead's path adds a little of its own.
    /// </summary>
    public double[] Induced(int axis, double microvolts)
    {
        var draws = new Draws(seed, 10 + axis);
        if (isRocking && axis < SimulatedRocking.Axes)
        {
            return Referenced(site => microvolts * SimulatedRocking.LoopArea(site, axis, draws));
        }

        double Ideal(Position site) =>
            axis switch
            {
                0 => site.X,
                1 => site.Y,
                _ => 2 * site.X * site.Y,
            };
        return [.. Referenced(Ideal).Select(value => microvolts * (value + draws.Gauss(0, 0.08)))];
    }

    /// <param name="waveOf">
    /// Gives the wave of the event at a time, as a function of the seconds since the wave began.
    /// </param>
    public float[] Train(double[] times, double delay, double seconds, Func<double, Func<double, double>> waveOf)
    {
        var signal = new float[length];
        foreach (var time in times)
        {
            Add(signal, time + delay, seconds, waveOf(time));
        }

        return signal;
    }
}
