using System.Text.RegularExpressions;

namespace Appear.Formats.Physio;

public enum Eye
{
    Both,
    Left,
    Right,
}

/// <summary>Pupil sizes as a file holds them, with NaN for every missing sample.</summary>
/// <param name="Start">Seconds from the scan's start to the first sample, where the file tells.</param>
/// <param name="Messages">Each with its seconds from the first sample.</param>
internal sealed partial record PupilFile(
    double[] Values,
    double? SampleRate,
    double? Start,
    (double Time, string Text)[]? Messages
)
{
    private const double HighestRateHertz = 10_000;
    private static readonly string[] Words = ["pupil", "diameter", "size", "area"];

    public static PupilFile Read(string path, Eye eye)
    {
        if (InputFiles.HasExtension(path, ".asc"))
        {
            return ReadEyeLink(path, eye);
        }

        var (table, rate, start, _) = PhysioLog.ReadTable(path, Words, keepBlankRows: true);
        int[] left = [.. table.Named(Words).Intersect(table.Named("left"))];
        int[] right = [.. table.Named(Words).Intersect(table.Named("right"))];
        var sizes =
            left is [var l] && right is [var r]
                ? Chosen(Sizes(table.Columns[l]), Sizes(table.Columns[r]), eye)
                : Sizes(table.Signal(Words));
        return new(sizes, rate, start, null);
    }

    private static double[] Sizes(IEnumerable<double> values) =>
        [.. values.Select(value => value == 0 ? double.NaN : value)];

    /// <summary>
    /// Two eyes differ in size, so where one is missing the other stands in with that difference allowed for.
    /// </summary>
    private static double[] Chosen(double[] left, double[] right, Eye eye)
    {
        if (eye == Eye.Left)
        {
            return left;
        }

        if (eye == Eye.Right)
        {
            return right;
        }

        var half = Stats.Median(left.Zip(right, (l, r) => (l - r) / 2).Where(double.IsFinite).DefaultIfEmpty());
        double Mean(double l, double r) =>
            (l, r) switch
            {
                (double.NaN, _) => r + half,
                (_, double.NaN) => l - half,
                _ => (l + r) / 2,
            };
        return [.. left.Zip(right, Mean)];
    }

    /// <summary>A sample line is a time in milliseconds, then x, y and pupil size for each eye tracked.</summary>
    private static PupilFile ReadEyeLink(string path, Eye eye)
    {
        List<double> left = [];
        List<double> right = [];
        var messages = new List<(double Time, string Text)>();
        double rate = 0;
        var first = double.NaN;
        var hasLeft = false;
        var hasRight = false;
        foreach (var (index, line) in InputFiles.ReadLines(path).Index())
        {
            var cells = line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            double Cell(int at)
            {
                if (
                    at < cells.Length
                    && (cells[at] == "." ? double.NaN : Numbers.ParseEitherMark(cells[at])) is { } value
                )
                {
                    return value;
                }

                throw InputFiles.Invalid(
                    path,
                    Invariant($"Line {index + 1} is no whole sample or message."),
                    "Convert the EDF file to ASC again."
                );
            }
            if (cells is ["SAMPLES", ..])
            {
                var stated = Rate().Match(line) is { Success: true } match
                    ? Numbers.ParseEitherMark(match.Groups[1].Value) ?? 0
                    : 0;
                rate = rate == 0 || rate == stated ? stated : double.NaN;
                hasLeft = cells.Contains("LEFT");
                hasRight = cells.Contains("RIGHT");
            }
            else if (cells is ["MSG", _, _, ..])
            {
                messages.Add((Cell(1) / 1000, string.Join(' ', cells[2..])));
            }
            else if (cells.Length > 0 && char.IsAsciiDigit(line[0]))
            {
                first = double.IsNaN(first) ? Cell(0) / 1000 : first;
                var elapsed = (Cell(0) / 1000) - first;
                if (
                    !(
                        rate >= 1
                        && rate <= HighestRateHertz
                        && (hasLeft || hasRight)
                        && elapsed <= Require.MaximumHours * 3600
                    )
                )
                {
                    throw InputFiles.Invalid(
                        path,
                        Invariant($"No one SAMPLES line gives the rate and the eyes for line {index + 1}, ")
                            + "or its time is far off.",
                        "Convert the EDF file to ASC again, with samples and events."
                    );
                }

                // Pauses between recording blocks are missing samples.
                var skipped = Enumerable.Repeat(double.NaN, Math.Max(0, Numbers.Round(elapsed * rate) - left.Count));
                left.AddRange(skipped.Append(hasLeft ? Cell(3) : double.NaN));
                var rightCell = hasLeft ? 6 : 3;
                right.AddRange(skipped.Append(hasRight ? Cell(rightCell) : double.NaN));
            }
        }

        if (left.Count == 0)
        {
            throw InputFiles.Invalid(path, "It holds no samples.", "Convert the EDF file to ASC with samples.");
        }

        var timed = messages.Select(message => (message.Time - first, message.Text));
        return new(Chosen(Sizes(left), Sizes(right), eye), rate, null, [.. timed]);
    }

    [GeneratedRegex(@"RATE\s+([\d.,]+)")]
    private static partial Regex Rate();
}
