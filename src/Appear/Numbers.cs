using System.Globalization;

namespace Appear;

/// <summary>Numbers as text, the same under every culture.</summary>
internal static class Numbers
{
    /// <summary>Steps of this share of a range spread points evenly over it, however many they are.</summary>
    public const double GoldenShare = 0.6180339887;

    public static double? Parse(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;

    /// <summary>For a field that cannot hold a list, where a comma can only be a decimal mark.</summary>
    public static double? ParseEitherMark(string text) => Parse(text) ?? Parse(text.Replace(',', '.'));

    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Short(double value)
    {
        var format = Math.Abs(value) >= 1000 ? "0" : "G4";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }

    public static string List(IEnumerable<double> values) => string.Join(", ", values.Select(Short));

    public static int Round(double value) => (int)Math.Floor(value + 0.5);
}
