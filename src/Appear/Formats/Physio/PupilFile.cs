using System.Text.RegularExpressions;
using Appear.Formats.Tables;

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
internal sealed partial record PupilFile(double[] Values, double? SampleRate, double? Start, (double Time, string Text)[]? Messages)
{
    private static readonly string[] Words = ["pupil", "diameter", "size", "area"];

    public static PupilFile Read(string path, Eye eye)
    {
        if (InputFiles.HasExtension(path, ".asc"))
        {
            return ReadEyeLink(path, eye);
        }

        var (table, rate, start, _) = PhysioLog.ReadTable(path, Words, keepBlankRows: true);
        int[] left = [.. table.Named(Words).Intersect(table.Named("left"))], right = [.. table.Named(Words).Intersect(table.Named("right"))];
        return new(left is [var l] && right is [var r] ? Chosen(Sizes(table.Columns[l]), Sizes(table.Columns[r]), eye) : Sizes(table.Signal(Words)), rate, start, null);
    }

    private static double[] Sizes(IEnumerable<double> values) => [.. values.Select(value => value == 0 ? double.NaN : value)];

    /// <summary>Two eyes differ in size, so where one is missing the other stands in with that difference allowed for.</summary>
    private static double[] Chosen(double[] left, double[] right, Eye eye)
    {
        var half = Stats.Median(left.Zip(right, (l, r) => (l - r) / 2).Where(double.IsFinite).DefaultIfEmpty());
        return eye == Eye.Left ? left : eye == Eye.Right ? right : [.. left.Zip(right, (l, r) => double.IsNaN(l) ? r + half : double.IsNaN(r) ? l - half : (l + r) / 2)];
    }

    /// <summary>A sample line is a time in milliseconds, then x, y and pupil size for each eye tracked.</summary>
    private static PupilFile ReadEyeLink(string path, Eye eye)
    {
        List<double> left = [], right = [];
        var messages = new List<(double Time, string Text)>();
        double rate = 0, first = double.NaN;
        var (hasLeft, hasRight) = (false, false);
        foreach (var (index, line) in InputFiles.ReadLines(path).Index())
        {
            var cells = line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            double Cell(int at) => at < cells.Length && (cells[at] == "." ? double.NaN : Numbers.ParseEitherMark(cells[at])) is { } value ? value
                : throw InputFiles.Invalid(path, Invariant($"Line {index + 1} is no whole sample or message."), "Convert the EDF file to ASC again.");
            if (cells is ["SAMPLES", ..])
            {
                var stated = Rate().Match(line) is { Success: true } match ? Numbers.ParseEitherMark(match.Groups[1].Value) ?? 0 : 0;
                (rate, hasLeft, hasRight) = (rate == 0 || rate == stated ? stated : double.NaN, cells.Contains("LEFT"), cells.Contains("RIGHT"));
            }
            else if (cells is ["MSG", _, _, ..])
            {
                messages.Add((Cell(1) / 1000, string.Join(' ', cells[2..])));
            }
            else if (cells.Length > 0 && char.IsAsciiDigit(line[0]))
            {
                first = double.IsNaN(first) ? Cell(0) / 1000 : first;
                var elapsed = (Cell(0) / 1000) - first;
                if (!(rate >= 1 && rate <= 10_000 && (hasLeft || hasRight) && elapsed <= Require.MaximumHours * 3600))
                {
                    throw InputFiles.Invalid(path, Invariant($"No one SAMPLES line gives the rate and the eyes for line {index + 1}, or its time is far off."), "Convert the EDF file to ASC again, with samples and events.");
                }

                // Pauses between recording blocks are missing samples.
                var skipped = Enumerable.Repeat(double.NaN, Math.Max(0, Numbers.Round(elapsed * rate) - left.Count));
                left.AddRange(skipped.Append(hasLeft ? Cell(3) : double.NaN));
                right.AddRange(skipped.Append(hasRight ? Cell(hasLeft ? 6 : 3) : double.NaN));
            }
        }

        return left.Count == 0 ? throw InputFiles.Invalid(path, "It holds no samples.", "Convert the EDF file to ASC with samples.")
            : new(Chosen(Sizes(left), Sizes(right), eye), rate, null, [.. messages.Select(message => (message.Time - first, message.Text))]);
    }

    [GeneratedRegex(@"RATE\s+([\d.,]+)")]
    private static partial Regex Rate();
}
