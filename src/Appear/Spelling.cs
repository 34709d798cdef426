namespace Appear;

internal static class Spelling
{
    /// <summary>A remedy for a misspelt name: the one meant, if one is close, or else all of them.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        string[] names = [.. known];
        if (names.Length == 0)
        {
            return "Leave it out.";
        }

        int DistanceTo(string name) => EditDistance(typed.ToUpperInvariant(), name.ToUpperInvariant());
        var nearest = names.MinBy(DistanceTo)!;
        var isClose = DistanceTo(nearest) <= Math.Max(1, typed.Length / 3);
        return isClose ? $"Did you mean '{nearest}'?" : $"Choose from: {string.Join(", ", names)}.";
    }

    private static int EditDistance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
            {
                var byInsertion = Math.Min(row[j], row[j - 1]) + 1;
                var bySubstitution = diagonal + (letter == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(byInsertion, bySubstitution);
            }
        }

        return row[^1];
    }
}
