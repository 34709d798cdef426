using Appear.Ica;

namespace Appear.Components;

/// <summary>What all the components of one run share. Artifact and motion labelling both start from it.</summary>
internal sealed class RunFeatures
{
    private const double HighPassHertz = 0.1;
    private const double LeastSeconds = 8;
    private const double LeastRateHertz = 64;
    private readonly Lazy<ScalpMap[]> scalpMaps;
    private readonly Lazy<double[]> quietSds;

    public RunFeatures(EegRecording recording)
    {
        var ica = recording.Ica ?? throw Require.Stage("ICA", IcaFit.Name);
        var channels = recording.ChannelIndices(ica.Channels);
        Recording = recording;
        Positions = [.. recording.Channels.At(channels).Select(channel => channel.Position)];
        var placed = Vectors.Indices(channels.Length, channel => Positions[channel] is not null);
        IcaFit.RequirePositions(recording.Channels.At(channels));

        if (recording.Duration < LeastSeconds || recording.SampleRate < LeastRateHertz)
        {
            throw new AppearException(
                ErrorId.NotEnoughData,
                Invariant($"Labelling needs {LeastSeconds} s at {LeastRateHertz} Hz."),
                "Use a longer run or a higher sample rate."
            );
        }

        Channels = WithoutDrift(recording, recording.Samples.Rows().At(channels));
        Stretches = ica.IncludesBadIntervals ? [(0, recording.SampleCount)] : recording.GoodStretches();
        Placed = placed;
        PlacedPositions = Positions.At(placed)!;
        Cycles = BeatLocking.Cycles(recording);
        scalpMaps = new(() => ScalpMap.Interpolate(PlacedPositions, ica.Mixing.Rows(placed)));
        quietSds = new(() =>
            Array.ConvertAll(Channels, row => ContributionCriteria.QuietSd(row, recording.SampleRate))
        );
        var sources = Algebra.Mix(ica.Unmixing, Channels);
        var total = ica.Mixing.PointwisePower(2).Enumerate().Sum();
        Components = Work.Map(sources.Length, index => new ComponentFeatures(
            this,
            index,
            sources[index],
            ica.GetMap(index + 1),
            total
        ));
    }

    public EegRecording Recording { get; }

    /// <summary>The decomposed channels, without drift.</summary>
    public float[][] Channels { get; }

    public Position?[] Positions { get; }

    /// <summary>The channels that have a position, and those positions.</summary>
    public int[] Placed { get; }

    public Position[] PlacedPositions { get; }

    /// <summary>The samples that the ICA saw.</summary>
    public List<(int From, int To)> Stretches { get; }

    public HeartCycles Cycles { get; }

    public ComponentFeatures[] Components { get; }

    public double[] QuietSds => quietSds.Value;

    public ScalpMap[] ScalpMaps => scalpMaps.Value;

    /// <summary>Some rows of a recording; a copy only if they had drift.</summary>
    public static float[][] WithoutDrift(EegRecording recording, float[][] rows) =>
        recording.PassBand.Low < HighPassHertz
            ? new ZeroPhaseFilter(recording.SampleRate).Pass(HighPassHertz, double.PositiveInfinity).Apply(rows)
            : rows;

    /// <summary>Gives each component the label of the first rule that holds, and the evidence of all.</summary>
    public Component[] Label(ComponentRule[] rules, Removal removal)
    {
        Component Labelled(int index)
        {
            var component = Components[index];
            var verdicts = Array.ConvertAll(rules, rule => rule.Judge(component));
            Evidence[] evidence = [.. rules.Zip(verdicts, Attributed).SelectMany(items => items)];
            var brain = new Component(
                index + 1,
                ComponentLabel.Brain,
                Removal.None,
                component.VariancePercent,
                "no rule holds",
                evidence
            )
            {
                Portrait = component.Portrait(),
                Map = new([.. Recording.Ica!.Channels], Recording.Ica.GetMap(index + 1)),
            };

            var first = Array.FindIndex(verdicts, verdict => verdict.Holds);
            if (first < 0)
            {
                return brain;
            }

            var label = rules[first].Label;
            return brain with
            {
                Label = label,
                Removal = removal,
                Reason = string.Join("; ", verdicts[first].Evidence),
            };
        }

        return Work.Map(Components.Length, Labelled);
    }

    private static IEnumerable<Evidence> Attributed(ComponentRule rule, Verdict verdict) =>
        verdict.Evidence.Select(evidence => evidence with { Rule = rule.Label.ToString() });
}
