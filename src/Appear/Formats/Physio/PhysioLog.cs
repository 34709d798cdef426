using System.Text.RegularExpressions;
using Appear.Formats.Bids;
using Appear.Formats.Tables;

namespace Appear.Formats.Physio;

internal enum PhysioKind
{
    Pulse,
    Respiration,
}

/// <summary>One signal from a scanner's physiological log.</summary>
/// <param name="SampleRate">Null where the file does not say.</param>
/// <param name="Starts">
/// When the file says that its first sample was taken, in seconds from the scan's start; it may say so twice.
/// </param>
internal sealed partial record PhysioLog(float[] Values, double? SampleRate, double[] Starts, string[] Paths)
{
    private const double SiemensTickSeconds = 0.0025;

    /// <summary>A log's length gives a usual rate if it comes within this share of it.</summary>
    private const double RateTolerance = 0.05;

    /// <summary>The rates that scanners and pulse oximeters log at.</summary>
    public static readonly double[] UsualRates = [25, 40, 50, 100, 125, 200, 250, 400, 496, 500, 1000];

    /// <summary>Whether the file marks each beat with a one among zeros, in place of a waveform.</summary>
    public bool IsBeatFlags => Values.All(value => value is 0 or 1) && Values.Average() < 0.5;

    public static PhysioLog Read(string path, PhysioKind kind = PhysioKind.Pulse)
    {
        path = InputFiles.Existing(path);

        if (InputFiles.HasExtension(path, ".puls", ".resp"))
        {
            return ReadSiemensPmu(path);
        }

        var text = InputFiles.HasExtension(path, ".log") ? InputFiles.ReadText(path) : "";
        if (text.Contains("ACQ_TIME_TICS", StringComparison.Ordinal))
        {
            return ReadSiemensLog(path, text);
        }

        return ReadColumns(path, kind);
    }

    /// <summary>Plain columns, GE's logs among them, or BIDS columns where a sidecar names them.</summary>
    /// <param name="words">What the wanted column may be called.</param>
    public static TimedTable ReadTable(string path, string[] words, bool keepBlankRows = false)
    {
        var table = NumberTable.Read(path, keepBlankRows);
        var (sidecar, sidecarPaths) = BidsPath.Sidecar(path);
        if (sidecar.List<string>("Columns") is { Length: > 0 } names)
        {
            if (names.Length != table.Columns.Length)
            {
                throw InputFiles.Invalid(
                    path,
                    Invariant($"It has {table.Columns.Length} columns, but its sidecar names {names.Length}."),
                    "Correct Columns in the sidecar."
                );
            }

            table = table with { Names = names };
            if (table.Named(words) is [])
            {
                throw InputFiles.Invalid(
                    path,
                    $"Its sidecar names no '{words[0]}' column.",
                    "Give the log that holds it."
                );
            }
        }

        var rate = sidecar.Number("SamplingFrequency") ?? table.SampleRate();

        if (rate is null or (>= 1 and <= Require.MaximumSampleRateHertz))
        {
            return new(table, rate, sidecar.Number("StartTime"), [path, .. sidecarPaths]);
        }

        throw InputFiles.Invalid(
            path,
            Invariant($"Its sampling frequency is given as {rate} Hz."),
            "Correct the sidecar or the column of times."
        );
    }

    private static PhysioLog ReadColumns(string path, PhysioKind kind)
    {
        string[] words =
            kind == PhysioKind.Pulse ? ["cardiac", "puls", "ppg", "pleth", "ecg"] : ["respiratory", "resp", "breath"];
        var (table, rate, start, paths) = ReadTable(path, words);
        var trigger = table.Named("trig") is [var column, ..] ? FirstTrigger(table.Columns[column]) : null;
        double?[] starts = [start, -trigger / rate];
        return new(Bridged(table.Signal(words), path), rate, [.. starts.OfType<double>()], paths);
    }

    private static int? FirstTrigger(double[] column)
    {
        var low = column.Min();
        var high = column.Max();
        return high > low ? Array.FindIndex(column, value => value > (low + high) / 2) : null;
    }

    /// <summary>Joins missing samples by a straight line, which keeps every other sample at its time.</summary>
    private static float[] Bridged(double[] values, string path)
    {
        var known = Vectors.Indices(values.Length, i => !double.IsNaN(values[i]));
        double[] at = [.. known];
        var seen = values.At(known);

        if (known.Length < 2)
        {
            throw InputFiles.Invalid(path, "It holds no samples.");
        }

        return Vectors
            .Table(values.Length, i => double.IsNaN(values[i]) ? Stats.Interpolate(at, seen, i) : values[i])
            .ToSingles();
    }

    /// <summary>
    /// Four header values, then samples up to 5003. Text stands between 5002 and 6002; other values from 5000 up are
    /// flags.
    /// </summary>
    private static PhysioLog ReadSiemensPmu(string path)
    {
        const int FirstFlag = 5000;
        const int TextStart = 5002;
        const int End = 5003;
        const int TextEnd = 6002;
        const int HeaderValues = 4;
        var text = InputFiles.ReadText(path);
        var samples = new List<float>();
        var isText = false;
        var isWhole = false;
        var words = text.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
        foreach (var value in words.Skip(HeaderValues).Select(word => Numbers.Parse(word)))
        {
            isText = value == TextStart || (isText && value != TextEnd);
            isWhole = !isText && value == End;
            if (isWhole)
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
            throw new AppearException(
                ErrorId.TruncatedData,
                "The log has no samples, or no end mark after them.",
                "Copy it again from the scanner.",
                path
            );
        }

        var measured = samples.Count * 1000 / (Setting(text, "LogStopMDHTime") - Setting(text, "LogStartMDHTime"));
        bool Fits(double? usual) => Math.Abs(((measured ?? 0) / usual!.Value) - 1) < RateTolerance;
        var rate = Setting(text, "_SAMPLES_PER_SECOND") ?? UsualRates.Cast<double?>().FirstOrDefault(Fits);
        return new([.. samples], rate is >= 1 ? rate : null, [], [path]);
    }

    /// <summary>
    /// Samples stamped in ticks, with some left out. The Info log beside it stamps the slices on the same clock.
    /// </summary>
    private static PhysioLog ReadSiemensLog(string path, string text)
    {
        static IEnumerable<string[]> Rows(string text) =>
            InputFiles
                .Lines(text)
                .Select(line => DelimitedText.Split(line, ' '))
                .Where(cells => cells.Length >= 3 && Numbers.Parse(cells[0]) is not null);
        var samples = Rows(text)
            .Select(cells => (Tick: Numbers.Parse(cells[0])!.Value, Value: Numbers.Parse(cells[2]) ?? double.NaN))
            .Where(sample => double.IsFinite(sample.Value))
            .ToArray();
        double[] ticks = [.. samples.Select(sample => sample.Tick)];
        double[] values = [.. samples.Select(sample => sample.Value)];
        var step = Setting(text, "SampleTime") ?? 0;
        var doTicksRise = ticks.Length >= 2 && Stats.Steps(ticks).All(gap => gap >= 0);
        if (!doTicksRise || step < 1 || (ticks[^1] - ticks[0]) * SiemensTickSeconds > Require.MaximumHours * 3600)
        {
            throw InputFiles.Invalid(
                path,
                "It has no SampleTime, or its time stamps do not rise.",
                "Copy it again from the scanner."
            );
        }

        var count = (int)((ticks[^1] - ticks[0]) / step) + 1;
        var even = Vectors.Table(count, i => Stats.Interpolate(ticks, values, ticks[0] + (i * step))).ToSingles();
        var rate = 1 / (step * SiemensTickSeconds);
        var info = InputFiles.Beside(path, LogKind().Replace(Path.GetFileName(path), "_Info.log"));
        if (info is null || info == path)
        {
            return new(even, rate, [], [path]);
        }

        var firstSlice = Rows(InputFiles.ReadText(info)).Min(cells => Numbers.Parse(cells[2]));
        double[] starts = firstSlice is { } tick ? [(ticks[0] - tick) * SiemensTickSeconds] : [];
        return new(even, rate, starts, [path, info]);
    }

    private static double? Setting(string text, string name) =>
        Regex.Match(text, name + @"\s*[:=]\s*([0-9]+)") is { Success: true } match
            ? Numbers.Parse(match.Groups[1].ValueSpan)
            : null;

    [GeneratedRegex(@"_[A-Za-z]+\.log$", RegexOptions.IgnoreCase)]
    private static partial Regex LogKind();
}

/// <summary>A table of samples, with what it or its sidecar says of their rate and start.</summary>
internal sealed record TimedTable(NumberTable Table, double? SampleRate, double? Start, string[] Paths);
