using Appear.Recordings;
using System.Collections;
using System.Globalization;
using System.Reflection;

namespace Appear.Steps;

/// <summary>Moves between options records and named values, as cmdlets, recipes and provenance hold them.</summary>
internal static class OptionValues
{
    public static PropertyInfo[] Properties(Type options) =>
        [.. options.GetProperties().Where(property => property.CanWrite && property.Name != nameof(Stage.StepName)).OrderBy(property => property.Name, StringComparer.Ordinal)];

    /// <summary>Options that name a file, and so are resolved against the caller's folder.</summary>
    public static bool IsPath(string name) => name.EndsWith("Path", StringComparison.OrdinalIgnoreCase);

    public static object? WithFullPaths(string name, object? value, Func<string, string> resolve) => !IsPath(name) ? value : value switch
    {
        string path => resolve(path),
        object?[] paths => Array.ConvertAll(paths, path => WithFullPaths(name, path, resolve)),
        _ => value,
    };

    public static IEnumerable<string> PathsIn(Options options) =>
        Of(options).Where(pair => IsPath(pair.Key)).SelectMany(pair => pair.Value as string[] ?? (pair.Value is string path ? [path] : []));

    public static OrderedDictionary<string, object?> Of(Options options)
    {
        var values = new OrderedDictionary<string, object?>(StringComparer.OrdinalIgnoreCase);
        foreach (var property in Properties(options.GetType()))
        {
            values[property.Name] = property.GetValue(options) is var value && value is Enum ? value.ToString() : value;
        }

        return values;
    }

    /// <summary>A copy of the options with the named values set. Every name must be one of their properties.</summary>
    public static T With<T>(T options, IEnumerable<KeyValuePair<string, object?>> values)
        where T : Options
    {
        var copy = (T)((Options)options with { });
        var properties = Properties(options.GetType());
        foreach (var (name, value) in values.Where(pair => pair.Value is not null))
        {
            var property = properties.FirstOrDefault(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw Require.Invalid($"There is no parameter '{name}'.", Spelling.Suggest(name, properties.Select(property => property.Name)));
            property.SetValue(copy, Converted(value!, property));
        }

        return copy;
    }

    public static string Display(object? value) => value switch
    {
        null => "none",
        string text => text,
        double number => number.ToString("G6", CultureInfo.InvariantCulture),
        IEnumerable items => items.Cast<object>().Any() ? string.Join(", ", items.Cast<object>().Select(Display)) : "none",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    public static object Converted(object value, PropertyInfo property) =>
        Converted(value, Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType, property.Name);

    private static object Converted(object value, Type type, string name)
    {
        if (type.GetElementType() is { } element)
        {
            // Always a copy: the caller's array may change later. A list in one cell is split at semicolons or spaces, else at commas.
            object?[] items = value is IEnumerable list and not string ? [.. list.Cast<object?>()]
                : value is string text && !IsPath(name) ? [.. text.Split(text.AsSpan().ContainsAny("; ") && !text.Contains(", ", StringComparison.Ordinal) ? "; ".ToCharArray() : [','], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)]
                : [value];
            var array = Array.CreateInstance(element, items.Length);
            for (var i = 0; i < items.Length; i++)
            {
                array.SetValue(Converted(items[i] ?? "", element, name), i);
            }

            return array;
        }

        var word = value is double exact ? Numbers.Exact(exact) : Display(value);
        var converted = value is IEnumerable and not string ? null
            : type == typeof(string) ? word
            : type == typeof(bool) ? (bool.TryParse(word, out var flag) ? flag : null)
            : type.IsEnum ? Enum.GetValues(type).Cast<object>().FirstOrDefault(member => word.Equals(member.ToString(), StringComparison.OrdinalIgnoreCase))
            : Numbers.ParseEitherMark(word) is not { } number || !double.IsFinite(number) ? null
            : type == typeof(double) ? number
            : double.IsInteger(number) && Math.Abs(number) <= int.MaxValue ? (object)(int)number : null;
        return converted ?? throw Require.Invalid(
            $"-{name} cannot be '{word}'.",
            type.IsEnum ? Spelling.Suggest(word, Enum.GetNames(type))
                : $"Give {(type == typeof(bool) ? "$true or $false" : type == typeof(int) ? "a whole number" : type == typeof(double) ? "a number" : "one piece of text")}.");
    }
}
