using System.Text.RegularExpressions;

namespace Appear.Recordings;

public enum ChannelKind
{
    Eeg,
    Ecg,
    Eog,
    Emg,
    Pulse,
    Respiration,

    /// <summary>A carbon-wire loop or reference-layer electrode: artifact without brain.</summary>
    Reference,
    Trigger,
    Other,
}

/// <summary>A direction from the centre of the head: X to the right ear, Y to the nose, Z to the vertex.</summary>
public sealed record Position(double X, double Y, double Z)
{
    internal double DegreesFromVertex => double.RadiansToDegrees(Math.Acos(Math.Clamp(Z, -1, 1)));

    /// <summary>Positive to the right.</summary>
    internal double DegreesFromNose => double.RadiansToDegrees(Math.Atan2(X, Y));

    internal static Position FromAngles(double degreesFromVertex, double degreesFromNose)
    {
        var (sine, cosine) = double.SinCosPi(degreesFromVertex / 180);
        return new(sine * double.SinPi(degreesFromNose / 180), sine * double.CosPi(degreesFromNose / 180), cosine);
    }

    /// <summary>Null for the origin or a missing value, which is how files say "no position".</summary>
    internal static Position? Towards(double x, double y, double z)
    {
        var length = Math.Sqrt((x * x) + (y * y) + (z * z));
        return length is > 0 and < double.PositiveInfinity ? new(x / length, y / length, z / length) : null;
    }

    /// <summary>
    /// BrainVision's angles: theta from the vertex, negative on the left; phi from the right ear towards the nose.
    /// </summary>
    internal static Position FromThetaPhi(double theta, double phi) => FromAngles(theta, 90 - phi);

    internal double Dot(Position other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    internal double DegreesTo(Position other) => double.RadiansToDegrees(Math.Acos(Math.Clamp(Dot(other), -1, 1)));
}

/// <summary>Voltages are always held in microvolts; anything else keeps the unit of its file.</summary>
public sealed partial record Channel(string Name, ChannelKind Kind, string Unit, Position? Position)
{
    internal const string Microvolts = "µV";

    /// <summary>Whether induction in the scanner reaches this channel.</summary>
    internal bool IsElectrode =>
        Unit == Microvolts && Kind is not (ChannelKind.Trigger or ChannelKind.Pulse or ChannelKind.Respiration);

    public override string ToString() => Name;

    /// <summary>Null for a unit that is no voltage. A missing unit means microvolts.</summary>
    internal static double? MicrovoltsPer(string unit) =>
        unit.Trim() switch
        {
            "" or "µV" or "μV" or "uV" or "uv" or "UV" or "µv" or "microV" or "ÂµV" or "\uFFFDV" => 1,
            "nV" or "nv" => 1e-3,
            "mV" or "mv" => 1e3,
            "V" or "v" => 1e6,
            _ => null,
        };

    /// <summary>
    /// Gives each channel of a file a unique name, its kind and, failing one of its own, a 10-5 position.
    /// </summary>
    internal static Channel[] Describe(
        IReadOnlyList<(string Name, string Unit, Position? Position)> found,
        Action<string> warn
    )
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var channels = new Channel[found.Count];
        foreach (var (index, (given, unit, position)) in found.Index())
        {
            var stem = string.IsNullOrWhiteSpace(given) ? Invariant($"Ch{index + 1}") : given.Trim();
            var name = stem;
            for (var copy = 2; !taken.Add(name); copy++)
            {
                name = Invariant($"{stem}-{copy}");
            }

            if (name != stem)
            {
                warn($"A second channel named {stem} is called {name} here.");
            }

            var isVoltage = MicrovoltsPer(unit) is not null;
            var kind = KindOf(stem) ?? (isVoltage ? ChannelKind.Eeg : ChannelKind.Other);
            var standardPosition = kind == ChannelKind.Eeg ? TenFive.PositionOf(stem) : null;
            channels[index] = new(name, kind, isVoltage ? Microvolts : unit.Trim(), position ?? standardPosition);
        }

        var unplaced = channels.Where(channel => channel is { Kind: ChannelKind.Eeg, Position: null }).ToArray();
        if (unplaced.Length == 0 || 2 * unplaced.Length >= channels.Count(channel => channel.Kind == ChannelKind.Eeg))
        {
            return channels;
        }

        var names = string.Join(", ", unplaced.Select(channel => channel.Name));
        warn($"Not taken for EEG, having no 10-5 name or position: {names}. Set-EegMontage can place them.");
        return
        [
            .. channels.Select(channel =>
                unplaced.Contains(channel) ? channel with { Kind = ChannelKind.Other } : channel
            ),
        ];
    }

    internal static ChannelKind? KindOf(string name)
    {
        var kind = KindWords().Match(name).Groups.Values.Skip(1).FirstOrDefault(group => group.Success);
        return kind is null ? null : Enum.Parse<ChannelKind>(kind.Name);
    }

    [GeneratedRegex(
        @"(?<Ecg>E[CK]G)"
            + @"|(?<Eog>EOG|^(IO|SO|LO)\d?$|^[LR]OC$)"
            + @"|(?<Emg>EMG)"
            + @"|(?<Pulse>PULS|PPG|PLETH)"
            + @"|(?<Respiration>RESP|BREATH)"
            + @"|(?<Reference>CWL|^CW[ _-]?\d|^LOOP|^WIRE|^CARBON)"
            + @"|(?<Trigger>^STATUS$|TRIG|^STI[ M]|^MARKER)"
            + @"|(?<Other>GSR|^EDA|^AUX|^MISC|^ACC|^TEMP)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex KindWords();
}
