using Appear.Formats.Tables;

namespace Appear.Formats.Bids;

/// <summary>Names and sidecars of a BIDS derivatives data set.</summary>
internal static class BidsDerivative
{
    private const string BidsVersion = "1.10.0";
    private const string Unknown = DelimitedText.Missing;

    /// <summary>The path up to the suffix. A second scan of one file is told apart in its description.</summary>
    public static string Stem(EegRecording recording, string root)
    {
        var scanSuffix = recording.Name[InputFiles.Stem(recording.Path).Length..];
        var entities = new OrderedDictionary<string, string>(Entities(recording))
        {
            ["desc"] = "clean" + scanSuffix.Replace("_", "", StringComparison.Ordinal),
        };
        var session = entities.TryGetValue("ses", out var label) ? $"ses-{label}" : "";
        var name = string.Join('_', entities.Select(entity => $"{entity.Key}-{entity.Value}"));
        return Path.Join([root, $"sub-{entities["sub"]}", session, "eeg", name]);
    }

    public static void AddSidecars(EegRecording recording, string root, string version, OutputFiles output)
    {
        var (source, _) = BidsPath.Sidecar(recording.Path);
        object? Last(string parameter) =>
            recording
                .History.Select(step => step.Parameters.GetValueOrDefault(parameter))
                .LastOrDefault(value => value is not null);
        int Count(ChannelKind kind) => recording.Channels.Count(channel => channel.Kind == kind);
        var stem = Stem(recording, root);
        output.AddText(stem + "_channels.tsv", CsvExport.Channels(recording));
        var (low, high) = recording.PassBand;
        var filters = new Json
        {
            ["Zero-phase FIR band-pass"] = new Json { ["low (Hz)"] = low, ["high (Hz)"] = high },
        };
        var ours = new Json
        {
            ["TaskName"] = source.Text("TaskName") ?? Entities(recording)["task"],
            ["Description"] = "EEG cleaned by Appear. The provenance file beside it lists every step.",
            ["SamplingFrequency"] = recording.SampleRate,
            ["RecordingDuration"] = recording.Duration,
            ["RecordingType"] = "continuous",
            ["EEGReference"] = Last("Reference") is { } reference
                ? OptionValues.Display(reference)
                : source.Text("EEGReference") ?? Unknown,
            ["PowerLineFrequency"] = source.Number("PowerLineFrequency") ?? Last("MainsFrequency") ?? Unknown,
            ["EEGChannelCount"] = Count(ChannelKind.Eeg),
            ["ECGChannelCount"] = Count(ChannelKind.Ecg),
            ["EOGChannelCount"] = Count(ChannelKind.Eog),
            ["SoftwareFilters"] = recording.PassBand is (0, double.PositiveInfinity) ? Unknown : filters,
        };
        output.AddText(stem + "_eeg.json", source.With(ours).ToString());

        var description = new Json
        {
            ["Name"] = "EEG cleaned by Appear",
            ["BIDSVersion"] = BidsVersion,
            ["DatasetType"] = "derivative",
            ["GeneratedBy"] = new[]
            {
                new Json { ["Name"] = "Appear", ["Version"] = version },
            },
        };
        output.AddShared(Path.Join(root, BidsPath.Description), description.ToString());
        output.AddShared(
            Path.Join(root, ".bidsignore"),
            "*_provenance.json\n*_heartbeats.tsv\n*_badintervals.tsv\n*_components.tsv\n*.html\n*.log\n/cohort.tsv\n"
        );
    }

    private static OrderedDictionary<string, string> Entities(EegRecording recording)
    {
        if (
            BidsPath.Of(recording.Path)?.Entities is { } entities
            && entities.ContainsKey("sub")
            && entities.ContainsKey("task")
        )
        {
            return entities;
        }

        throw Require.Invalid(
            "-Bids needs the subject and the task, and the input's name gives neither.",
            "Name the input like sub-01_task-rest_eeg.vhdr."
        );
    }
}
