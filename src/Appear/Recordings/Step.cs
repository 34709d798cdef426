using System.Security.Cryptography;

namespace Appear.Recordings;

/// <summary>One entry of a recording's history.</summary>
public sealed record Step
{
    public required string Name { get; init; }

    /// <summary>Every parameter as it was resolved, with what was inferred from the data.</summary>
    public required IReadOnlyDictionary<string, object?> Parameters { get; init; }

    public required IReadOnlyList<string> Warnings { get; init => field = value.Frozen(); }

    public required TimeSpan Elapsed { get; init; }

    /// <summary>Whether another stage ran it because nobody had.</summary>
    public bool IsImplicit { get; init; }

    /// <summary>The options as they were set, which is what a recipe repeats.</summary>
    internal IReadOnlyDictionary<string, object?> Requested { get; init; } = new Dictionary<string, object?>();

    public override string ToString() => Name;
}

/// <summary>Collects what a step inferred and what it warns of, and passes both on as they happen.</summary>
internal sealed class StepLog(Action<string>? note = null, Action<string>? warn = null)
{
    public OrderedDictionary<string, object?> Resolved { get; } = [];

    public List<string> Warnings { get; } = [];

    public StepLog Fresh() => new(note, warn);

    public void Note(string message) => note?.Invoke(message);

    public void Warn(string message)
    {
        Warnings.Add(message);
        warn?.Invoke(message);
    }

    public void Infer(string name, object? value)
    {
        Resolved[name] = value;
        Note($"{name}: {OptionValues.Display(value)}");
    }
}

/// <summary>A file that was read, as it stood then.</summary>
public sealed class InputFile
{
    private readonly Lock gate = new();

    internal InputFile(string path)
    {
        var file = Target(path);
        (Path, Bytes, Written) = (System.IO.Path.GetFullPath(path), file.Length, file.LastWriteTimeUtc);
    }

    public string Path { get; }

    public long Bytes { get; }

    public string Sha256
    {
        get
        {
            lock (gate)
            {
                return field ??= Hash();
            }
        }
    }

    internal DateTime Written { get; }

    public override string ToString() => Path;

    /// <summary>
    /// Hashes files while their samples are being worked on, so that the hash is of what was read and is ready when wanted.
    /// A failure is met again, and reported, by whoever asks for the hash.
    /// </summary>
    internal static void HashInBackground(IEnumerable<InputFile> files) =>
        Task.Factory.StartNew(() => files.Select(file => file.Sha256).ToArray(), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Data sets are often trees of links, whose own size and date say nothing.</summary>
    internal static FileInfo Target(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link ? (FileInfo)link.ResolveLinkTarget(returnFinalTarget: true)! : new(path);

    internal void RequireUnchanged()
    {
        var file = Target(Path);
        if (!file.Exists || file.Length != Bytes || file.LastWriteTimeUtc != Written)
        {
            throw new AppearException(ErrorId.FileChanged, "The file has changed or gone since it was imported.", "Import it again.", Path);
        }
    }

    private string Hash()
    {
        RequireUnchanged();
        using var stream = File.OpenRead(Path);
        using var sha = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var buffer = new Scratch<byte>(1 << 18);
        for (int count; (count = stream.Read(buffer.Span)) > 0;)
        {
            Work.ThrowIfCancelled();
            sha.AppendData(buffer.Span[..count]);
        }

        return Convert.ToHexStringLower(sha.GetHashAndReset());
    }
}
