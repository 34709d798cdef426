namespace Appear;

/// <summary>A fault that the user can act on: the file, the cause and the remedy.</summary>
public sealed class AppearException : Exception
{
    internal AppearException(ErrorId id, string cause, string remedy, string? path = null, Exception? inner = null)
        : base(null, inner)
    {
        Id = id;
        Cause = cause;
        Remedy = remedy;
        Path = path;
    }

    public ErrorId Id { get; }

    public string Cause { get; }

    public string Remedy { get; }

    public string? Path { get; private set; }

    public override string Message => (Path is null ? $"{Cause} {Remedy}" : $"{Path}: {Cause} {Remedy}").TrimEnd();

    /// <summary>Gives any failure our form, and names the file if the code that failed did not know it.</summary>
    internal static AppearException From(Exception error, string? path)
    {
        var ours = error switch
        {
            AppearException known => known,
            IOException or UnauthorizedAccessException => new(
                ErrorId.FileUnreadable,
                error.Message,
                "Check the path and its permissions.",
                inner: error
            ),
            OutOfMemoryException => new(
                ErrorId.LimitExceeded,
                "There is not enough memory.",
                "Shorten the run or lower its sample rate.",
                inner: error
            ),
            _ => new(
                ErrorId.Unexpected,
                $"{error.GetType().Name}: {error.Message}",
                "This is a fault in Appear: please report it.",
                inner: error
            ),
        };
        ours.Path ??= path;
        return ours;
    }
}
