namespace Appear.Steps;

/// <summary>
/// Plants spikes and slow waves in a copy of the run, and puts it through a removal. That shows how much of such an
/// event the removal takes, wherever on the head it is.
/// </summary>
internal static class TestEvents
{
    private const double Microvolts = 60;
    private const double Radius = 0.6;
    private const double GapSeconds = 2.83;
    private const double Seconds = 0.6;

    private static readonly double[] WidthsSeconds = [0.07, 0.25];
    private static readonly string[] Sites = ["Fz", "F7", "F8", "T7", "T8", "Pz", "Oz"];

    /// <summary>The least share kept at any site; null without positions or room for the events.</summary>
    /// <param name="artifactIn">Gives what the removal takes from some rows of the channels, as long as the excerpt.</param>
    /// <param name="isBlindToSign">
    /// Whether the removal treats an event and its negative alike. Comparing those two cancels the artifact that stays
    /// under either.
    /// </param>
    /// <param name="avoided">Where no event is planted, besides the bad intervals.</param>
    public static KeptShare? Kept(
        EegRecording excerpt,
        int[] channels,
        Func<float[][], float[][]> artifactIn,
        bool isBlindToSign = false,
        IEnumerable<(double Start, double End)>? avoided = null
    )
    {
        var positions = Array.ConvertAll(channels, channel => excerpt.Channels[channel].Position);
        var length = excerpt.SamplesIn(Seconds);
        var free = excerpt.StretchesOutside(
            excerpt.BadIntervals.Select(bad => (bad.Start, bad.End)).Concat(avoided ?? [])
        );
        var starts = Epochs.Starts(free, length, excerpt.SamplesIn(GapSeconds));
        if (positions.Contains(null) || starts.Length < WidthsSeconds.Length * Sites.Length)
        {
            return null;
        }

        var maps = Algebra.FromColumns([
            .. Sites.Select(site => Centred(Dipole.Under(site, Radius).RadialMap(positions!))),
        ]);
        var planted = Vectors.Zeros(Sites.Length, excerpt.SampleCount);
        var waves = Array.ConvertAll(WidthsSeconds, width => Wave(length, excerpt.SampleRate, width));
        foreach (var (i, start) in starts.Index())
        {
            Epochs.Put(planted[i % Sites.Length], waves[i % waves.Length], start);
        }

        // How much of each site's own map is in what is taken.
        float[][] TakenWith(double sign)
        {
            var rows = Vectors.Copy(excerpt.Samples.Rows().At(channels));
            Algebra.AddMixed(rows, sign * maps, planted);
            return Algebra.Mix(maps.Transpose(), artifactIn(rows));
        }

        var otherSign = isBlindToSign ? -1.0 : 0.0;
        var lost = TakenWith(1);
        foreach (var (row, other) in lost.Zip(TakenWith(otherSign)))
        {
            Vectors.AddScaled(row, other, -1);
            Vectors.Scale(row, 1 / (1 - otherSign));
        }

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
        return Sites.Select((site, i) => new KeptShare(Math.Clamp(KeptAt(i), 0, 1), site)).MinBy(kept => kept.Share);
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
