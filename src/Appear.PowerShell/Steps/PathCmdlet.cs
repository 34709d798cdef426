namespace Appear.PowerShell;

/// <summary>A cmdlet that reads files, named with wildcards, literally, or by Get-ChildItem.</summary>
public abstract class PathCmdlet : AppearCmdlet
{
    private protected const string ByPath = "Path";

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = ByPath)]
    [SupportsWildcards]
    public string[]? Path { get; set; }

    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = "LiteralPath")]
    [Alias("PSPath")]
    public string[]? LiteralPath { get; set; }

    private protected IEnumerable<string> Paths =>
        ParameterSetName == ByPath ? Expand(Path, arePatterns: true) : Expand(LiteralPath, arePatterns: false);

    private protected void ProcessEach<T>(Func<string, StepLog, IEnumerable<T>> work)
    {
        foreach (var path in Paths)
        {
            Process(path, path, log => work(path, log));
        }
    }
}
