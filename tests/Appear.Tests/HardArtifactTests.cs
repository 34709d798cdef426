using Appear.BadData;
using Appear.Bcg;
using Appear.Components;
using Appear.Gradient;
using Appear.Gradient.Timing;
using Appear.Heartbeats;
using Appear.Ica;
using Appear.Quality;
using Appear.Simulation;
using Appear.Tests.Support;

namespace Appear.Tests;

/// <summary>Vibration, small movements and a high field, each beside the brain signal that resembles it.</summary>
public class HardArtifactTests
{
    private static readonly int Length = Usual.Brain[0].Length;
    private static readonly string Names = string.Join(' ', SimulatedSubject.Names);

    [Fact]
    public void APumpAndAFanGoAndAreNamed()
    {
        var pump = new float[Length];
        var draws = new Draws(1, 0);
        var ring = Vectors.Table(200, t => Math.Exp(-t / 35.0) * double.SinPi(2 * 67 * t / 250.0)).ToSingles();
        foreach (var stroke in Vectors.Indices(Length / 215))
        {
            Epochs.Put(pump, ring, (215 * stroke) + Math.Round(draws.Gauss()), draws.Gauss(1, 0.05));
        }

        var (cleaned, found) = WithoutVibration(
            (Rough(1, 30), pump),
            (Rough(2, 5), new Draws(2, 0).Band(Length, 250, 33.7, 34.3))
        );
        Close([67, 34], found.Select(vibration => vibration.Hertz), 1);
        Assert.Equal(0.86, found[0].StrokeSeconds.Value, 0.01);
        Assert.Null(found[1].StrokeSeconds);
        AtLeast(18, Score(cleaned, Usual.Brain).Decibels);
        AtLeast(6, FastDecibels(cleaned));
    }

    [Theory]
    [InlineData("Oz", "Oz")]
    [InlineData("O1", "O2")]
    [InlineData("T7", "T8")]
    public void ASteadyResponseInTheSameBandStays(string one, string other)
    {
        var map = SimulatedSubject.Referenced(site =>
            4 * (Dipole.Under(one, 0.6).RadialMap([site])[0] + Dipole.Under(other, 0.6).RadialMap([site])[0])
        );
        Assert.Empty(WithoutVibration((map, Sine(Length, 250, 42.3))).Found);
    }

    [Fact]
    public void StrokesThatAreLeftAreNamedByTheVerdict()
    {
        var clean = ComponentRemoval.Pending(UsualCleaned);
        var clicks = new float[clean.SampleCount];
        Epochs.PutAll(clicks, [1, -2, 1], Vectors.Table(clicks.Length / 240, k => 240 * k));
        var rows = Vectors.Copy(clean.Samples.Rows());
        Algebra.AddMixed(rows[..31], Algebra.FromColumns([Rough(1, 15)]), [clicks]);
        Assert.Equal(
            0.96,
            QualityMeasure.Of(clean with { Samples = new MemorySamples(rows) }).StrokeSeconds.Value,
            0.01
        );
        Assert.Null(QualityMeasure.Of(clean).StrokeSeconds);
    }

    [Fact]
    public void SmallMovementsGoThroughTheWholeRunAndSleepStays()
    {
        var run = Simulated(
            new()
            {
                Movements = 4,
                Seconds = 180,
                BrainEvent = [BrainEvent.Sleep],
            }
        );
        var length = run.Brain[0].Length;
        var nods = new Draws(1, 0).Band(length, 250, 1, 5);
        Epochs.Multiply(
            nods,
            Array.ConvertAll(new Draws(2, 0).Band(length, 250, 0.05, 0.4), value => MathF.Exp(0.7f * value))
        );
        Epochs.PutAll(nods, Sine(60, 250, 250 / 60.0), run.Subject.Stimuli.Select(time => (time + 0.4) * 250), 4);
        var rows = Vectors.Copy(run.WithoutGradient.Samples.Rows());
        Algebra.AddMixed(rows[..31], Algebra.FromColumns([run.Subject.Induced(0, 25)]), [nods]);

        var input = (run.WithoutGradient with { Samples = new MemorySamples(rows) }).Filtered();
        var labelled = input.Then(new HeartbeatFinder(), new BcgRemoval(), new IcaFit(), new ComponentLabelling());
        Assert.InRange(Score(labelled with { Components = [] }, run.Brain, run.Subject.Movements).Decibels, -20, 0);
        AtLeast(8, Score(labelled, run.Brain, run.Subject.Movements).Decibels);
        Assert.All(run.Events, events => AtLeast(0.9, Kept(labelled, run, events.Name)));
        Warned(labelled, "The head moves in time with the markers Stimulus/S  1.");
    }

    [Fact]
    public void WireLoopsAreUsedUnasked()
    {
        var bcg = Usual.Subject.Bcg();
        var shaking = new Draws(1, 0).Band(Length, 250, 1, 8);
        var rows = Vectors.Copy([.. Usual.Brain, .. Vectors.Indices(4).Select(loop => Noise(Length, loop, 0.3))]);
        Algebra.AddMixed(
            rows,
            Algebra.Build(35, 3, (channel, source) => new Draws(channel, source).Gauss(0, source < 2 ? 0.5 : 30)),
            [bcg[11], bcg[29], shaking]
        );
        var cleaned = Recording(250, Names + " CW1 CW2 CW3 CW4", rows).Filtered().Then(new BcgRemoval());
        Assert.Equal(["CW1", "CW2", "CW3", "CW4"], (string[])cleaned.Resolved("WireLoops"));
        var (decibels, kept) = Score(cleaned, Usual.Brain);
        AtLeast(15, decibels);
        AtLeast(0.97, kept);
    }

    [Fact]
    public void MuscleOnEveryChannelIsMarkedAndOnOneIsNot()
    {
        var rows = Vectors.Copy(Usual.Brain);
        foreach (var (channel, row) in rows.Index())
        {
            Epochs.Put(row, Noise(750, channel, 20), 5000);
            Epochs.Put(row, Noise(750, channel, channel == 11 ? 60 : 0), 15_000);
        }

        var bad = Assert.Single(Recording(250, Names, rows).Filtered().Then(new BadIntervalFinder()).BadIntervals);
        Assert.Equal("Muscle", bad.Reason);
        Close([20, 23], [bad.Start, bad.End], 0.8);
    }

    [Fact]
    public void ABcgThatRingsInEachLeadIsFollowed()
    {
        var run = Simulated(
            new()
            {
                Seconds = 300,
                BrainEvent = [BrainEvent.Spikes],
                Movements = 0,
            }
        );
        var draws = new Draws(1, 0);
        var beats = run.Subject.Beats.ToDictionary(
            beat => beat,
            _ => (Delay: draws.Gauss(0, 0.006), Size: draws.Gauss(1, 0.12))
        );
        float[] Ringing(int channel)
        {
            var (hertz, delay, size) = (draws.Uniform(6, 15), draws.Uniform(0.1, 0.22), draws.Gauss(0, 150));
            double Wave(double t) => t < 0 ? 0 : t / 0.08 * Math.Exp(1 - (t / 0.08)) * double.SinPi(2 * hertz * t);
            var row = run.Subject.Train(run.Subject.Beats, 0, 0.9, beat =>
                t => size * beats[beat].Size * Wave(t - delay - beats[beat].Delay)
            );
            Vectors.AddScaled(row, run.Brain[channel], 1);
            return row;
        }

        var cleaned = Recording(250, Names, [.. Vectors.Indices(31).Select(Ringing)])
            .Filtered()
            .Then(new HeartbeatFinder { Time = run.Subject.Beats }, new BcgRemoval());
        Assert.Equal(true, cleaned.Resolved("IsComplex"));
        AtLeast(8, Score(cleaned, run.Brain).Decibels);
        Assert.All(run.Events, events => AtLeast(0.9, Kept(cleaned, run, events.Name)));
        Assert.Equal(false, UsualCleaned.Resolved("IsComplex"));
    }

    private static double[] Rough(int seed, double microvolts) => Noise(31, seed, microvolts).ToDoubles();

    private static double FastDecibels(EegRecording cleaned)
    {
        var band = new ZeroPhaseFilter(250).Pass(30, 70);
        var errors = band.Apply(cleaned.Samples.Rows());
        var truth = band.Apply(Usual.Brain);
        foreach (var (error, known) in errors.Zip(truth))
        {
            Vectors.AddScaled(error, known, -1);
        }

        return Stats.Decibels(truth.Sum(row => Vectors.Energy(row)) / errors.Sum(row => Vectors.Energy(row)));
    }

    private static (EegRecording Cleaned, Vibration[] Found) WithoutVibration(
        params (double[] Map, float[] Signal)[] sources
    )
    {
        var rows = SimulatedSubject.Mixed([.. sources]);
        foreach (var (channel, row) in rows.Index())
        {
            Vectors.AddScaled(row, Usual.Brain[channel], 1);
            Vectors.AddScaled(row, Noise(Length, channel, 0.4), 1);
        }

        var recording = Recording(250, Names, rows) with { Scan = Usual.Raw().Then(new ScanFinder()).Scan };
        return (recording, VibrationRemoval.Apply(recording, 0, Length));
    }
}
