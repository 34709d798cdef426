namespace Appear.Recordings;

/// <summary>The paper's method with the paper's numbers, or ours.</summary>
public enum Method
{
    Adaptive,
    Published,
}
