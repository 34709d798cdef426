namespace Appear;

/// <summary>Checks of parameters and of the sizes that files claim.</summary>
internal static class Require
{
    public const int MaximumChannels = 1024;
    public const double MaximumHours = 24;
    public const double MaximumSampleRateHertz = 100_000;

    public static void Between(string parameter, double? value, double least, double most)
    {
        if (value is { } given && !(given >= least && given <= most))
        {
            throw Invalid(Invariant($"-{parameter} is {given}."), Invariant($"Give a value from {least} to {most}."));
        }
    }

    /// <summary>Two rising numbers, such as a band or a time window.</summary>
    public static void Pair(string parameter, double[]? pair, double least = 0)
    {
        if (pair is null)
        {
            return;
        }

        var isRising = pair is [var low, var high] && low >= least && high > low && double.IsFinite(high);
        That(
            isRising,
            $"-{parameter} is {Numbers.List(pair)}.",
            Invariant($"Give two numbers, the lower first and not under {least}.")
        );
    }

    public static void That(bool holds, string cause, string remedy)
    {
        if (!holds)
        {
            throw Invalid(cause, remedy);
        }
    }

    public static AppearException Invalid(string cause, string remedy) => new(ErrorId.InvalidParameter, cause, remedy);

    public static AppearException Stage(string missing, string cmdlet) =>
        new(ErrorId.StageOutOfOrder, $"The recording has no {missing} yet.", $"Pipe it through {cmdlet} first.");

    public static void RecordingSize(string path, double channels, double sampleRate, double samples)
    {
        var claim = Invariant($"The header gives {channels} channels of {samples} samples at {sampleRate} Hz");
        if (!(channels >= 1 && sampleRate > 0 && samples >= 0))
        {
            throw new AppearException(
                ErrorId.InvalidFile,
                $"{claim}.",
                "Restore the header or export the recording again.",
                path
            );
        }

        var mostSamples = Array.MaxLength / 2;
        var isTooLong = samples / sampleRate > MaximumHours * 3600 || samples > mostSamples;
        if (channels > MaximumChannels || sampleRate > MaximumSampleRateHertz || isTooLong)
        {
            var limits =
                Invariant($"{MaximumChannels} channels, {MaximumSampleRateHertz} Hz, ")
                + Invariant($"{MaximumHours} hours and {mostSamples} samples");
            throw new AppearException(
                ErrorId.LimitExceeded,
                $"{claim}; the limits are {limits}.",
                "Check the header, or split the recording.",
                path
            );
        }
    }

    public static void Memory(double bytes, string what)
    {
        if (bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2)
        {
            throw new AppearException(
                ErrorId.LimitExceeded,
                Invariant($"Holding {what} would take {bytes / 1e9:0.0} GB, over half of this machine's memory."),
                "Shorten it or lower its resolution first."
            );
        }
    }
}
