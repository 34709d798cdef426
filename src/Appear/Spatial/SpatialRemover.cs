namespace Appear.Spatial;

/// <summary>
/// Takes an artifact out along its maps, band by band. It is fitted once, and then applies to any block of samples.
/// </summary>
/// <param name="filters">One for each band, or null where nothing is removed.</param>
internal sealed class SpatialRemover(FrameBands frames, BandFilter?[] filters, EventGuard[] guards)
{
    /// <summary>With the frames at its ends, a block fills one tile.</summary>
    private const int BlockFrames = Tiles.Width - 2;

    private const double LeastShare = 0.005;

    /// <summary>For filters with steady gains. Null if they remove nothing.</summary>
    /// <param name="bandsPerGuard">A rare event is sought in so many neighbouring bands together.</param>
    public static SpatialRemover? Guarded(FrameSample sample, BandFilter?[] filters, HeadModel head, int bandsPerGuard)
    {
        // A band that would lose next to nothing is left alone.
        bool IsWorthwhile(BandFilter? filter, Matrix covariance) =>
            Math.Pow(filter?.RemovedMaps().FrobeniusNorm() ?? 0, 2) > LeastShare * covariance.Trace();
        filters =
        [
            .. filters.Zip(sample.Covariances, (filter, covariance) =>
                IsWorthwhile(filter, covariance) ? filter : null
            ),
        ];
        EventGuard? GuardOf(int[] bands)
        {
            Matrix[] removed = [.. filters.At(bands).OfType<BandFilter>().Select(filter => filter.RemovedMaps())];
            if (Algebra.Principal(removed, EventGuard.MainMaps) is not { } maps)
            {
                return null;
            }

            Matrix BrainIn(int band) => filters[band]?.Brain ?? head.BrainIn(sample.Covariances[band], maps);
            return new(sample, bands, maps, Array.ConvertAll(bands, BrainIn));
        }

        var groups = Vectors.Indices(filters.Length).Chunk(bandsPerGuard).ToArray();
        EventGuard[] guards = [.. Work.Map(groups.Length, group => GuardOf(groups[group])).OfType<EventGuard>()];
        return guards.Length == 0 ? null : new(sample.Frames, filters, guards);
    }

    /// <summary>The artifact between two samples. It reads up to a frame beyond them.</summary>
    /// <param name="known">For each sample, how surely an event there is the artifact's own, and so needs no guard.</param>
    public float[][] ArtifactIn(float[][] rows, int from, int to, float[]? known = null)
    {
        var covering = frames.Covering(from, to);
        var bands = frames.Analyse(rows, covering);
        var knownByFrame = known?.At(
            Array.ConvertAll(covering, frame => Math.Min(known.Length - 1, frame * frames.Hop))
        );
        Work.For(guards.Length, guard => guards[guard].SetAside(bands, knownByFrame));

        foreach (var (b, filter) in filters.Index())
        {
            if (filter is null)
            {
                Array.ForEach(bands[b].Rows, Array.Clear);
                continue;
            }

            var signals = bands[b].Mixed(filter.Modes.Filters);
            filter.Weigh(signals);
            bands[b] = signals.Mixed(filter.Modes.Patterns);
        }

        return frames.Synthesise(bands, from, to);
    }

    /// <summary>Changes the rows in place.</summary>
    /// <param name="seen">The rows themselves, or a copy without drift.</param>
    /// <param name="removable">For each sample, the share of the artifact that may go.</param>
    public void Subtract(float[][] rows, float[][] seen, float[] removable, float[]? known = null)
    {
        var length = BlockFrames * frames.Hop;
        float[][] Block(int from) =>
            from < removable.Length ? ArtifactIn(seen, from, Math.Min(removable.Length, from + length), known) : [];

        var artifact = Block(0);
        for (var from = 0; from < removable.Length; from += length)
        {
            // The next block reads the end of this one, so it comes before this one changes.
            var next = Block(from + length);
            foreach (var (row, part) in rows.Zip(artifact))
            {
                Epochs.Multiply(part, removable.AsSpan(from));
                Vectors.AddScaled(row.AsSpan(from, part.Length), part, -1);
            }

            artifact = next;
        }
    }
}
