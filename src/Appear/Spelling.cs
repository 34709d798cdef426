namespace Appear;

internal static class Spelling
{
    /// <summary>A remedy for a misspelt name: the one meant, if one is close, or else all of them.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        var ranked = known.Select(name => (Name: name, Distance: EditDistance(typed.ToUpperInvariant(), name.ToUpperInvariant()))).ToArray();
        return ranked.Length == 0 ? "Leave it out."
            : ranked.MinBy(item => item.Distance) is var best && best.Distance <= Math.Max(1, typed.Length / 3) ? $"Did you mean '{best.Name}'?"
            : $"Choose from: {string.Join(", ", ranked.Select(item => item.Name))}.";
    }

    private static int EditDistance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }

}
