using Appear.Formats.Montages;

namespace Appear.Editing;

/// <summary>
/// Gives channels their positions from a file, by name. Channels without names take names and positions in order.
/// </summary>
internal sealed record MontageChange() : Stage("Set-EegMontage")
{
    public string? Path { get; init; }

    public override void Validate() => Require.That(Path is not null, "No montage is given.", "Give -Path.");

    protected override EegRecording Apply(EegRecording input, StepLog log)
    {
        var montage = MontageReader.Read(Path!);
        var isNumbered = input.Channels.Index().All(item => item.Item.Name == Invariant($"Ch{item.Index + 1}"));
        var isUnnamed = isNumbered && !montage.Any(electrode => input.FindChannel(electrode.Name) >= 0);
        Channel[] channels = [.. input.Channels];
        if (isUnnamed && montage.Length == channels.Length && input.Ica is null)
        {
            log.Note("The channels have no names, so they take the montage's in order.");
            var described = montage.Zip(channels, (electrode, channel) =>
                (electrode.Name, channel.Unit, (Position?)electrode.Position)
            );
            channels = Channel.Describe([.. described], log.Warn);
        }
        else
        {
            var matches = montage
                .Select(electrode => (Index: input.FindChannel(electrode.Name), electrode.Position))
                .Where(match => match.Index >= 0)
                .ToArray();
            if (matches.Length == 0)
            {
                throw new AppearException(
                    ErrorId.ChannelNotFound,
                    $"No electrode in {Path} has the name of a channel.",
                    "Give this cap's montage."
                );
            }

            foreach (var (index, position) in matches)
            {
                var channel = channels[index];
                var lackedOnlyPosition =
                    channel is { Kind: ChannelKind.Other, IsElectrode: true } && Channel.KindOf(channel.Name) is null;
                channels[index] = channel with
                {
                    Position = position,
                    Kind = lackedOnlyPosition ? ChannelKind.Eeg : channel.Kind,
                };
            }

            var missed = input.Channels.At(input.EegChannels.Except(matches.Select(match => match.Index)));
            if (missed.Length > 0)
            {
                log.Warn($"Not in the montage, and left as they were: {string.Join(", ", missed)}.");
            }
        }

        return input with
        {
            Channels = channels,
            Inputs = [.. input.Inputs, new(Path!)],
        };
    }
}
