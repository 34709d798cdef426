using System.Text.RegularExpressions;
using Appear.Formats.Bids;
using Appear.Formats.Tables;
using Appear.Gradient;

namespace Appear.Formats.Physio;

internal enum PhysioKind
{
    Pulse,
    Respiration,
}

/// <summary>One signal from a scanner's physiological log.</summary>
/// <param name="SampleRate">Null where the file does not say.</param>
/// <param name="Starts">When the file says that its first sample was taken, in seconds from the scan's start; it may say so twice.</param>
internal sealed partial record PhysioLog(float[] Values, double? SampleRate, double[] Starts, string[] Paths)
{
    private const double SiemensTickSeconds = 0.0025;

    /// <summary>The rates that scanners and pulse oximeters log at.</summary>
    public static readonly double[] UsualRates = [25, 40, 50, 100, 125, 200, 250, 400, 496, 500, 1000];

    /// <summary>Whether the file marks each beat with a one among zeros, in place of a waveform.</summary>
    public bool IsBeatFlags => Values.All(value => value is 0 or 1) && Values.Average() < 0.5;

    public static PhysioLog Read(string path, PhysioKind kind = PhysioKind.Pulse)
    {
        path = InputFiles.Existing(path);
        return InputFiles.HasExtension(path, ".puls", ".resp") ? ReadSiemensPmu(path)
            : InputFiles.HasExtension(path, ".log") && InputFiles.ReadText(path) is var text && text.Contains("ACQ_TIME_TICS", StringComparison.Ordinal) ? ReadSiemensLog(path, text)
            : ReadColumns(path, kind);
    }

    /// <summary>Plain columns, GE's logs among them, or BIDS columns where a sidecar names them.</summary>
    /// <param name="words">What the wanted column may be called.</param>
    public static (NumberTable Table, double? SampleRate, double? Start, string[] Paths) ReadTable(string path, string[] words, bool keepBlankRows = false)
    {
        var table = NumberTable.Read(path, keepBlankRows);
        var (sidecar, sidecarPaths) = BidsPath.Sidecar(path);
        if (sidecar.List<string>("Columns") is { Length: > 0 } names)
        {
            table = names.Length == table.Columns.Length ? table with { Names = names }
                : throw InputFiles.Invalid(path, Invariant($"It has {table.Columns.Length} columns, but its sidecar names {names.Length}."), "Correct Columns in the sidecar.");
            if (table.Named(words) is [])
            {
                throw InputFiles.Invalid(path, $"Its sidecar names no '{words[0]}' column.", "Give the log that holds it.");
            }
        }

        var rate = sidecar.Number("SamplingFrequency") ?? table.SampleRate();
        return rate is null or (>= 1 and <= Require.MaximumSampleRateHertz) ? (table, rate, sidecar.Number("StartTime"), [path, .. sidecarPaths])
            : throw InputFiles.Invalid(path, Invariant($"Its sampling frequency is given as {rate} Hz."), "Correct the sidecar or the column of times.");
    }

    private static PhysioLog ReadColumns(string path, PhysioKind kind)
    {
        string[] words = kind == PhysioKind.Pulse ? ["cardiac", "puls", "ppg", "pleth", "ecg"] : ["respiratory", "resp", "breath"];
        var (table, rate, start, paths) = ReadTable(path, words);
        var trigger = table.Named("trig") is [var column, ..] ? FirstTrigger(table.Columns[column]) : null;
        return new(Bridged(table.Signal(words), path), rate, [.. new[] { start, -trigger / rate }.OfType<double>()], paths);
    }

    private static int? FirstTrigger(double[] column)
    {
        double low = column.Min(), high = column.Max();
        return high > low ? Array.FindIndex(column, value => value > (low + high) / 2) : null;
    }

    /// <summary>Joins missing samples by a straight line, which keeps every other sample at its time.</summary>
    private static float[] Bridged(double[] values, string path)
    {
        var known = Vectors.Indices(values.Length, i => !double.IsNaN(values[i]));
        double[] at = [.. known], seen = values.At(known);
        return known.Length < 2 ? throw InputFiles.Invalid(path, "It holds no samples.")
            : Vectors.Table(values.Length, i => double.IsNaN(values[i]) ? Stats.Interpolate(at, seen, i) : values[i]).ToSingles();
    }

    /// <summary>Four header values, then samples up to 5003. Text stands between 5002 and 6002; other values from 5000 up are flags.</summary>
    private static PhysioLog ReadSiemensPmu(string path)
    {
        const int FirstFlag = 5000, TextStart = 5002, End = 5003, TextEnd = 6002, HeaderValues = 4;
        var text = InputFiles.ReadText(path);
        var samples = new List<float>();
        var (isText, isWhole) = (false, false);
        foreach (var value in text.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries).Skip(HeaderValues).Select(word => Numbers.Parse(word)))
        {
            isText = value == TextStart || (isText && value != TextEnd);
            if (isWhole = !isText && value == End)
            {
                break;
            }

            if (!isText && value is >= 0 and < FirstFlag)
            {
                samples.Add((float)value);
            }
        }

        if (!isWhole || samples.Count < 2)
        {
            throw new AppearException(ErrorId.TruncatedData, "The log has no samples, or no end mark after them.", "Copy it again from the scanner.", path);
        }

        var measured = samples.Count * 1000 / (Setting(text, "LogStopMDHTime") - Setting(text, "LogStartMDHTime"));
        var rate = Setting(text, "_SAMPLES_PER_SECOND") ?? UsualRates.Cast<double?>().FirstOrDefault(usual => Math.Abs((measured ?? 0) / usual!.Value - 1) < 0.05);
        return new([.. samples], rate is >= 1 ? rate : null, [], [path]);
    }

    /// <summary>Samples stamped in ticks, with some left out. The Info log beside it stamps the slices on the same clock.</summary>
    private static PhysioLog ReadSiemensLog(string path, string text)
    {
        static IEnumerable<string[]> Rows(string text) => InputFiles.Lines(text).Select(line => DelimitedText.Split(line, ' ')).Where(cells => cells.Length >= 3 && Numbers.Parse(cells[0]) is not null);
        var samples = Rows(text).Select(cells => (Tick: Numbers.Parse(cells[0])!.Value, Value: Numbers.Parse(cells[2]) ?? double.NaN)).Where(sample => double.IsFinite(sample.Value)).ToArray();
        double[] ticks = [.. samples.Select(sample => sample.Tick)], values = [.. samples.Select(sample => sample.Value)];
        var step = Setting(text, "SampleTime") ?? 0;
        if (ticks.Length < 2 || step < 1 || Stats.Steps(ticks).Any(gap => !(gap >= 0)) || (ticks[^1] - ticks[0]) * SiemensTickSeconds > Require.MaximumHours * 3600)
        {
            throw InputFiles.Invalid(path, "It has no SampleTime, or its time stamps do not rise.", "Copy it again from the scanner.");
        }

        var info = InputFiles.Beside(path, LogKind().Replace(Path.GetFileName(path), "_Info.log")) is { } found && found != path ? found : null;
        var firstSlice = info is null ? null : Rows(InputFiles.ReadText(info)).Min(cells => Numbers.Parse(cells[2]));
        return new(
            Vectors.Table((int)((ticks[^1] - ticks[0]) / step) + 1, i => Stats.Interpolate(ticks, values, ticks[0] + (i * step))).ToSingles(),
            1 / (step * SiemensTickSeconds),
            firstSlice is { } tick ? [(ticks[0] - tick) * SiemensTickSeconds] : [],
            info is null ? [path] : [path, info]);
    }

    private static double? Setting(string text, string name) =>
        Regex.Match(text, name + @"\s*[:=]\s*([0-9]+)") is { Success: true } match ? Numbers.Parse(match.Groups[1].ValueSpan) : null;

    [GeneratedRegex(@"_[A-Za-z]+\.log$", RegexOptions.IgnoreCase)]
    private static partial Regex LogKind();
}
