namespace Appear.Components;

/// <summary>
/// Plants spikes and slow waves in a copy of the run, and puts it through the removal of the flagged components. That
/// shows how much of such an event the removal takes, wherever on the head it is.
/// </summary>
internal static class TestEvents
{
    private const double Microvolts = 60;
    private const double Radius = 0.6;
    private const double GapSeconds = 2.83;
    private const double Seconds = 0.6;

    private static readonly string[] Sites = ["Fz", "F7", "F8", "T7", "T8", "Pz", "Oz"];

    /// <summary>
    /// The least share kept at any site, and that site; null without positions or room for the events.
    /// </summary>
    /// <param name="artifactsIn">Gives the flagged components' artifacts in some signals of all the components.</param>
    public static (double Share, string Site)? Kept(
        EegRecording recording,
        int[] components,
        Func<float[][], EegRecording, float[][]> artifactsIn
    )
    {
        // Events that a person has asked to keep would flatter the result.
        var excerpt = RemovedPart.Excerpt(recording) with { Preserved = [] };
        var ica = recording.Ica!;
        var channels = excerpt.ChannelIndices(ica.Channels);
        var positions = Array.ConvertAll(channels, channel => excerpt.Channels[channel].Position);
        var length = excerpt.SamplesIn(Seconds);
        var starts = Epochs.Starts(excerpt.GoodStretches(), length, excerpt.SamplesIn(GapSeconds));
        if (positions.Contains(null) || starts.Length < 2 * Sites.Length)
        {
            return null;
        }

        var maps = Algebra.FromColumns([
            .. Sites.Select(site => Centred(Dipole.Under(site, Radius).RadialMap(positions!))),
        ]);
        var planted = Vectors.Zeros(Sites.Length, excerpt.SampleCount);
        float[][] waves = [Wave(length, excerpt.SampleRate, 0.07), Wave(length, excerpt.SampleRate, 0.25)];
        foreach (var (i, start) in starts.Index())
        {
            Epochs.Put(planted[i % Sites.Length], waves[i % waves.Length], start);
        }

        var unmixing = ica.Unmixing;
        var sources = Algebra.Mix(unmixing, excerpt.Samples.Rows().At(channels));
        var without = artifactsIn(Vectors.Copy(sources), excerpt);
        Algebra.AddMixed(sources, unmixing * maps, planted);
        var taken = artifactsIn(sources, excerpt);
        foreach (var (row, before) in taken.Zip(without))
        {
            Vectors.AddScaled(row, before, -1);
        }

        // How much of each site's own map and wave is in what was taken.
        var lost = Algebra.Mix(maps.TransposeThisAndMultiply(ica.Mixing.Columns(components)), taken);
        double KeptOf(int i)
        {
            var site = i % Sites.Length;
            var wave = waves[i % waves.Length];
            var size = Vectors.Energy(wave) * Math.Pow(maps.Column(site).L2Norm(), 2);
            return 1 - (Vectors.Dot(wave, lost[site].AsSpan(starts[i])) / size);
        }

        // The median, since an event that meets a blink says nothing about the others.
        double KeptAt(int site) =>
            Stats.Median(Vectors.Indices(starts.Length, i => i % Sites.Length == site).Select(KeptOf));
        return Sites.Select((site, i) => (Share: Math.Clamp(KeptAt(i), 0, 1), site)).Min();
    }

    private static double[] Centred(double[] map)
    {
        var mean = map.Average();
        return Array.ConvertAll(map, value => value - mean);
    }

    /// <summary>A negative wave of the given width, then a longer positive one of the same area.</summary>
    private static float[] Wave(int length, double rate, double seconds)
    {
        var wave = new float[length];
        var width = (int)(seconds * rate);
        Epochs.Put(wave, Welch.Hann(width).ToSingles(), 0, -Microvolts);
        Epochs.Put(wave, Welch.Hann(length - width).ToSingles(), width, Microvolts * width / (length - width));
        return wave;
    }
}
