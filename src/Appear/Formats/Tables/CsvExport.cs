using System.Globalization;
using System.Text;

namespace Appear.Formats.Tables;

/// <summary>A recording, and what was found in it, as tables. Times count from the first sample written.</summary>
internal static class CsvExport
{
    public static void Write(EegRecording recording, string path, OutputFiles output)
    {
        var rows = recording.Samples.Rows();
        output.Add(path, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true);
            writer.Write(DelimitedText.Write(["time", .. recording.Channels.Select(channel => channel.Name)], [], ','));
            for (var t = 0; t < recording.SampleCount; t++)
            {
                Work.ThrowIfCancelled();
                writer.Write(Numbers.Exact(t / recording.SampleRate));
                foreach (var row in rows)
                {
                    writer.Write(',');
                    writer.Write(row[t].ToString(CultureInfo.InvariantCulture));
                }

                writer.Write('\n');
            }
        });
    }

    public static string Events(EegRecording recording) => DelimitedText.Write(
        ["onset", "duration", "trial_type", "sample"],
        EventMarkers.Of(recording).Select(item => new object?[] { item.Sample / recording.SampleRate, item.Length / recording.SampleRate, item.Marker.Label, item.Sample }));

    public static string Heartbeats(EegRecording recording, HeartbeatTrain beats) => DelimitedText.Write(
        ["onset", "interval"],
        beats.Times.Select((time, i) => new object?[] { Math.Round(time - recording.Start, 5), i == 0 ? null : Math.Round(time - beats.Times[i - 1], 5) }));

    public static string BadIntervals(EegRecording recording) => DelimitedText.Write(
        ["onset", "duration", "reason"],
        recording.BadIntervals.Select(bad => new object?[] { Math.Round(bad.Start - recording.Start, 5), Math.Round(bad.Duration, 5), bad.Reason }));

    public static string Channels(EegRecording recording) => DelimitedText.Write(
        ["name", "type", "units", "status", "status_description"],
        recording.Channels.Select(channel =>
        {
            var bad = recording.BadChannels.FirstOrDefault(bad => bad.Name == channel.Name);
            var type = channel.Kind switch
            {
                ChannelKind.Pulse => "PPG",
                ChannelKind.Respiration => "RESP",
                ChannelKind.Trigger => "TRIG",
                ChannelKind.Reference or ChannelKind.Other => "MISC",
                var kind => kind.ToString().ToUpperInvariant(),
            };
            return new object?[] { channel.Name, type, channel.Unit, bad is { IsRepaired: false } ? "bad" : "good", bad is { IsRepaired: true } ? $"{bad.Reason}, interpolated" : bad?.Reason };
        }));
}
