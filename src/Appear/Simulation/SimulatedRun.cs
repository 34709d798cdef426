using System.Runtime.InteropServices;
using Appear.Formats;
using Appear.Formats.BrainVision;

namespace Appear.Simulation;

/// <summary>A subject in a running scanner, with every part of the signal known.</summary>
internal sealed class SimulatedRun
{
    private const double PulseRateHertz = 40;
    private const double ResolutionMicrovolts = 0.5;

    public SimulatedRun(SampleOptions options)
    {
        Options = options;
        Volumes = Numbers.Round(options.Seconds / options.RepetitionTime);
        Period = options.RepetitionTime * (1 + options.ClockError);
        Subject = new(options, ScanStart, ScanEnd, ScanEnd + options.TailSeconds);
        Brain = Subject.Brain();
        var events = new SimulatedEvents(Subject, options, ScanStart, ScanEnd);
        Events = [.. options.BrainEvent.Distinct().SelectMany(events.Of)];
        foreach (var (row, planted) in Events.SelectMany(kind => Brain.Zip(kind.Rows)))
        {
            Vectors.AddScaled(row, planted, 1);
        }

        var stimuli = Subject.Stimuli.Select(time => new Marker("Stimulus", "S  1", time));
        var marked = Events.SelectMany(kind =>
            kind.Times.Select(time => new Marker("Event", kind.Name, time, kind.Seconds))
        );
        var rows = Vectors.Copy(Brain);
        var draws = new Draws(options.Seed, 6);
        var humHertz = options.MainsHertz + 0.02;
        var hum = Vectors
            .Table(rows[0].Length, t => double.SinPi(2 * humHertz * t / SimulatedSubject.Rate))
            .ToSingles();
        foreach (var (row, bcg, other) in rows.Zip(Subject.Bcg(), Subject.OtherArtifacts()))
        {
            Vectors.AddScaled(row, bcg, options.BcgScale);
            Vectors.AddScaled(row, other, 1);
            Vectors.AddScaled(row, hum, draws.Gauss(0, 3));
            Vectors.AddScaled(row, draws.White(row.Length), 0.4);
        }

        if (options.Rocking)
        {
            SimulatedRocking.AddTo(rows, Subject, options.Seed, ScanStart, ScanEnd);
        }

        var described = SimulatedSubject
            .Names.Append("ECG")
            .Select(name => (name, Channel.Microvolts, (Position?)null));
        var channels = Channel.Describe([.. described], _ => { });
        var samples = new MemorySamples([.. rows, Subject.Ecg(options.TWaveMicrovolts)]);
        WithoutGradient = new(
            $"{options.Name}_EEG",
            $"{options.Name}_EEG.vhdr",
            channels,
            SimulatedSubject.Rate,
            samples
        )
        {
            Markers = [.. stimuli.Concat(marked).OrderBy(marker => marker.Time)],
        };
    }

    public SampleOptions Options { get; }

    public SimulatedSubject Subject { get; }

    public int Volumes { get; }

    /// <summary>The TR on the amplifier's clock.</summary>
    public double Period { get; }

    public double SlicePeriod => (Period - Options.GapSeconds) / Options.SlicesPerVolume;

    public double ScanStart => Options.LeadSeconds;

    public double ScanEnd => ScanStart + (Volumes * Period);

    public float[][] Brain { get; }

    /// <summary>The events that were asked for, which are part of <see cref="Brain"/>.</summary>
    public PlantedEvents[] Events { get; }

    /// <summary>What a perfect gradient stage would give, uncropped and unfiltered.</summary>
    public EegRecording WithoutGradient { get; }

    /// <summary>What the amplifier records, with a trigger for each slice. Samples are made as they are read.</summary>
    public EegRecording Raw()
    {
        Marker Trigger(int slice)
        {
            var (volume, inVolume) = Math.DivRem(slice, Options.SlicesPerVolume);
            var time = ScanStart + (volume * Period) + (inVolume * SlicePeriod);
            return new("Response", "R128", Math.Ceiling((time * Options.SampleRate) - 1e-6) / Options.SampleRate);
        }

        var slices = Enumerable.Range(0, Volumes * Options.SlicesPerVolume).Select(Trigger);
        return WithoutGradient with
        {
            SampleRate = Options.SampleRate,
            Samples = new ScannerSamples(this),
            Markers = [.. WithoutGradient.Markers.Concat(slices).OrderBy(marker => marker.Time)],
        };
    }

    /// <summary>A signal of the subject's, during the scan.</summary>
    public float[] DuringScan(float[] signal, double rate)
    {
        var trace = new Trace(signal, SimulatedSubject.Rate, 0);
        return Vectors
            .Table(Numbers.Round((ScanEnd - ScanStart) * rate), i => trace.At(ScanStart + (i / rate)))
            .ToSingles();
    }

    public FileInfo Save(string folder, bool force)
    {
        using var output = new OutputFiles(force);
        var raw = Raw();
        var stem = Path.Join(folder, Options.Name);
        string Column(float[] signal, double rate) =>
            string.Concat(DuringScan(signal, rate).Select(value => Invariant($"{value:0}\n")));
        BrainVisionWriter.AddLines(
            output,
            stem + "_EEG.vhdr",
            BrainVisionWriter.Header(raw, $"{raw.Name}.eeg", $"{raw.Name}.vmrk", "INT_16", ResolutionMicrovolts)
        );
        BrainVisionWriter.AddLines(output, stem + "_EEG.vmrk", BrainVisionWriter.Markers(raw, $"{raw.Name}.eeg"));
        output.AddText(stem + "_ECG.1D", Column(Subject.Pulse(), PulseRateHertz));
        output.Add(stem + "_EEG.eeg", stream => WriteCounts(stream, raw.Samples));
        if (Options.Fmri)
        {
            output.AddText(stem + "_pupil.txt", Column(Subject.Pupil(), SimulatedSubject.Rate));
            SimulatedBold.Add(this, stem, output);
        }

        return output.Commit();
    }

    private static void WriteCounts(Stream stream, SampleSource samples)
    {
        const int BlockFrames = 4096;
        const int BlocksAtOnce = 32;
        static short Count(float value) =>
            (short)Math.Clamp(MathF.Round(value / (float)ResolutionMicrovolts), short.MinValue, short.MaxValue);
        short[] Counts(int block)
        {
            var start = block * BlockFrames;
            var frames = new float[Math.Min(BlockFrames, samples.Length - start) * samples.ChannelCount];
            samples.Read(start, frames);
            return Array.ConvertAll(frames, Count);
        }

        foreach (var blocks in Vectors.Indices((samples.Length + BlockFrames - 1) / BlockFrames).Chunk(BlocksAtOnce))
        {
            foreach (var counts in Work.Map(blocks.Length, i => Counts(blocks[i])))
            {
                stream.Write(MemoryMarshal.AsBytes(counts.AsSpan()));
            }
        }
    }
}
