using System.Collections.ObjectModel;

namespace Appear;

internal static class Lists
{
    /// <summary>
    /// A list that a script can index but not change. PowerShell cannot index the type that the compiler
    /// makes for a collection expression, so every public list passes through here.
    /// </summary>
    public static ReadOnlyCollection<T> Frozen<T>(this IEnumerable<T> items) =>
        items as ReadOnlyCollection<T> ?? Array.AsReadOnly(items.ToArray());
}
