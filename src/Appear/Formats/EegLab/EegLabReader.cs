using Appear.Formats.Matlab;

namespace Appear.Formats.EegLab;

/// <summary>EEGLAB data sets: one structure called EEG, or its fields as variables, with the samples inside or in an .fdt file.</summary>
internal static class EegLabReader
{
    public static EegRecording Read(string path, bool allowTruncated, StepLog log)
    {
        var variables = MatArray.Read(path);
        var set = variables["EEG"].Items is null ? variables : variables["EEG"];
        double Needed(string field) => set[field].Number ?? throw InputFiles.Invalid(path, $"It has no field '{field}', so it is no EEGLAB data set.", "Save it again from EEGLAB.");
        double count = Math.Floor(Needed("nbchan")), rate = Needed("srate"), points = Math.Floor(Needed("pnts")), trials = Math.Max(1, Math.Floor(set["trials"].Number ?? 1));
        Require.RecordingSize(path, count, rate, points * trials);

        var (samples, dataFile) = ReadSamples(path, set["data"], (int)count, (int)(points * trials), allowTruncated, log);
        var recording = new EegRecording(InputFiles.Stem(path), path, ReadChannels(path, set, (int)count, log), rate, samples)
        {
            Inputs = dataFile is null ? [new(path)] : [new(path), dataFile],
        };
        if (trials > 1)
        {
            log.Warn(Invariant($"The data set holds {trials} epochs. They are joined end to end, each starting a new segment."));
        }

        var events =
            from item in set["event"].Each()
            where item["latency"].Number is { } latency && double.IsFinite(latency)
            let label = item["type"].Text ?? Invariant($"{item["type"].Number}")
            let duration = item["duration"].Number is > 0 and var length ? Math.Min(length, samples.Length) / rate : 0
            let marker = EventMarkers.FromLabel(label, Math.Max(0, item["latency"].Number!.Value - 1) / rate, duration)
            select marker.Type == "Event" && item["code"].Text is { Length: > 0 } type ? marker with { Type = type } : marker;
        var seams = Enumerable.Range(1, (int)Math.Min(trials, samples.Length / points) is > 0 and var held ? held - 1 : 0).Select(trial => new Marker(Marker.SegmentType, "", trial * points / rate));
        return EventMarkers.Attach(recording, events.Concat(seams), log);
    }

    private static (SampleSource Samples, InputFile? File) ReadSamples(string path, MatArray data, int channels, int length, bool allowTruncated, StepLog log)
    {
        if (data.Text is { } named)
        {
            var file = new InputFile(InputFiles.Companion(path, named, [".fdt"], log)
                ?? throw new AppearException(ErrorId.FileNotFound, $"Its data file {named} is not beside it.", "Keep the .set and .fdt files in one folder.", path));
            var isTransposed = InputFiles.HasExtension(file.Path, ".dat");
            var frames = BinarySamples.Frames(file.Path, file.Bytes, 4L * channels, Math.Max(1, length), allowTruncated && !isTransposed, log);
            return (new BinarySamples(file, NumberType.Float32, Vectors.Table(channels, _ => 1), (int)frames) { IsChannelByChannel = isTransposed }, file);
        }

        var values = data.Singles ?? data.Doubles?.ToSingles() ?? [];
        if (values.Length == 0 || values.Length != (long)channels * length || data.Shape[0] != channels)
        {
            throw InputFiles.Invalid(path, Invariant($"It holds {values.Length} values, not {channels} channels of {length} samples."));
        }

        var rows = Vectors.Zeros(channels, length);
        Frames.Scatter(values, rows, 0);
        return (new MemorySamples(rows, isFromFile: true), null);
    }

    private static Channel[] ReadChannels(string path, MatArray set, int count, StepLog log)
    {
        MatArray[] locations = set["chanlocs"].Items is null or [] ? [.. Enumerable.Repeat(MatArray.Empty, count)] : [.. set["chanlocs"].Each()];
        if (locations.Length != count)
        {
            throw InputFiles.Invalid(path, Invariant($"It describes {locations.Length} channels but has {count}."));
        }

        // EEGLAB's X points to the nose and its Y to the left ear, unless nosedir turns them.
        var turn = set["chaninfo"]["nosedir"].Text?.ToUpperInvariant() switch { "+Y" => 90, "-X" => 180, "-Y" => -90, _ => 0 };
        Position? PositionOf(MatArray location)
        {
            var position = (location["X"].Number, location["Y"].Number, location["Z"].Number, location["theta"].Number, location["radius"].Number) switch
            {
                ({ } x, { } y, { } z, _, _) => Position.Towards(-y, x, z),
                (_, _, _, { } theta, { } radius) when double.IsFinite(theta + radius) => Position.FromAngles(180 * radius, theta),
                _ => null,
            };
            return position is null ? null : Position.FromAngles(position.DegreesFromVertex, position.DegreesFromNose + turn);
        }

        var channels = Channel.Describe([.. locations.Select(location => (location["labels"].Text ?? "", location["unit"].Text ?? "", PositionOf(location)))], log.Warn);
        return [.. channels.Zip(locations, (channel, location) =>
            Enum.GetValues<ChannelKind>().FirstOrDefault(kind => kind.ToString().Equals(location["type"].Text, StringComparison.OrdinalIgnoreCase)) is not ChannelKind.Eeg and var stated
                ? channel with { Kind = stated }
                : channel)];
    }
}
