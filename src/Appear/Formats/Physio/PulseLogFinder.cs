using Appear.Formats.Bids;

namespace Appear.Formats.Physio;

/// <summary>Finds the pulse log that belongs to a recording, by name.</summary>
internal static class PulseLogFinder
{
    private static readonly string[] Extensions = ["", ".1D", ".TXT", ".CSV", ".TSV", ".GZ", ".PULS", ".LOG"];
    private static readonly string[] PulseWords = ["ECG", "EKG", "PULS", "PPG", "PLETH", "CARDIAC", "PHYSIO", "OXI"];
    private static readonly string[] OtherWords = ["RESP", "TRIG", "INFO", "EXT", "EYE"];
    private static readonly string[] FillerWords = ["EEG", "RAW", "RECORDING", "OX", "DATA"];

    /// <summary>
    /// The logs whose names fit the recording's best. Scanners name their logs by date, so those count
    /// when nothing fits, and the heartbeats in the EEG then decide between them.
    /// </summary>
    public static string[] Candidates(string recordingPath)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(recordingPath))!;
        string[] folders = Path.GetFileName(folder) == "eeg" ? [folder, BidsPath.FunctionalFolder(recordingPath)] : [folder];
        string[] logs = [.. folders.Where(Directory.Exists).SelectMany(Directory.EnumerateFiles).Where(IsPulseLog).Order(StringComparer.Ordinal)];
        var own = Identity(recordingPath);
        string[] fitting = [.. logs.Where(log => Identity(log).IsSubsetOf(own))];
        var closest = fitting.Select(log => Identity(log).Count).DefaultIfEmpty().Max();
        return fitting.Length > 0 ? [.. fitting.Where(log => Identity(log).Count == closest)] : [.. logs.Where(IsNamedByScanner)];
    }

    private static bool IsPulseLog(string path)
    {
        var words = Path.GetFileName(path).ToUpperInvariant().Split('_', '-', '.', ' ');
        return Extensions.Contains(Path.GetExtension(path).ToUpperInvariant()) && !Path.GetFileName(path).StartsWith('.')
            && words.Any(IsPulseWord)
            && !words.Any(word => OtherWords.Contains(word) || word is "RESPIRATORY" or "RESPDATA" or "PPGTRIG" or "ECGTRIG" || word.StartsWith("EYE", StringComparison.Ordinal) && word.Length == 4)
            && !(InputFiles.HasExtension(path, ".log") && words[^2] is "ECG");
    }

    private static bool IsPulseWord(string word) => PulseWords.Any(known => word.StartsWith(known, StringComparison.Ordinal));

    private static bool IsNamedByScanner(string path) => InputFiles.HasExtension(path, ".puls", "_PULS.log") || Path.GetFileName(path).Split('_')[0] is "PPGData" or "ECGData";

    /// <summary>The parts of a name that tell whose run it is.</summary>
    private static HashSet<string> Identity(string path) =>
        [.. InputFiles.Stem(path).ToUpperInvariant().Split(['_', '.', ' '], StringSplitOptions.RemoveEmptyEntries)
            .SelectMany(part => part.Split('-') is var words && words.Any(word => IsPulseWord(word) || FillerWords.Contains(word)) ? words : [part])
            .Where(word => !IsPulseWord(word) && !FillerWords.Contains(word))];
}
