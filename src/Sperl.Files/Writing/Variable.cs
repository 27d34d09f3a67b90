using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Sperl.Files;

/// <summary>The columns of one variable: one for a number or name, and one for each part of a record, tuple or vector.</summary>
internal sealed class Variable
{
    private const int DeepestNesting = 4;

    private readonly string title;
    private readonly List<(Func<object, object?> Get, Variable Part)> parts = [];
    private readonly Type? type;
    private readonly int length;
    private readonly bool isScalar;

    private Variable(string title, object? example, int depth)
    {
        this.title = title;
        type = example?.GetType();
        length = example is Vec vector ? vector.Length : 0;
        var found = depth < DeepestNesting ? PartsOf(example) : null;
        isScalar = found is null;
        foreach (var (name, get) in found ?? [])
        {
            string partTitle = title == "" || name == "" ? title + name : $"{title}_{name}";
            parts.Add((get, new(partTitle, get(example!), depth + 1)));
        }
    }

    public IEnumerable<string> Titles => isScalar ? [title == "" ? "value" : title] : parts.SelectMany(part => part.Part.Titles);

    public static Variable Like(string title, object? example) => new(title, example, depth: 0);

    public void AddCells(object? value, List<object?> cells)
    {
        if (isScalar)
        {
            cells.Add(value);
            return;
        }

        if (value is not null && (value.GetType() != type || (value is Vec vector && vector.Length > length)))
            throw new SperlException($"'{value}' does not fit the columns {Wording.List(Titles)}, which the first row has set.");
        foreach (var (get, part) in parts)
            part.AddCells(value is null ? null : get(value), cells);
    }

    private static IEnumerable<(string Name, Func<object, object?> Get)>? PartsOf(object? example) =>
        example switch
        {
            Vec vector => Numbered(vector.Length, (whole, i) => i < ((Vec)whole).Length ? ((Vec)whole)[i] : null),
            ITuple tuple => Numbered(tuple.Length, (whole, i) => ((ITuple)whole)[i]),
            not null when IsRecord(example.GetType()) => example
                .GetType()
                .GetProperties(BindingFlags.Public | BindingFlags.Instance)
                .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
                .Select(property =>
                    (JsonNamingPolicy.CamelCase.ConvertName(property.Name), (Func<object, object?>)property.GetValue)
                ),
            _ => null,
        };

    private static IEnumerable<(string, Func<object, object?>)> Numbered(int count, Func<object, int, object?> get) =>
        Enumerable.Range(0, count).Select(i => (count == 1 ? "" : $"{i}", (Func<object, object?>)(whole => get(whole, i))));

    /// <summary>
    /// A record of C# or F#, or an anonymous type. A derived record does not count, as the next row may be of another type.
    /// </summary>
    private static bool IsRecord(Type type)
    {
        const int FSharpRecord = 2;
        bool isCSharpRecord = type.GetMethod("PrintMembers", BindingFlags.NonPublic | BindingFlags.Instance) is not null;
        bool isFSharpRecord = type.CustomAttributes.Any(attribute =>
            attribute.AttributeType.Name == "CompilationMappingAttribute"
            && attribute.ConstructorArguments is [{ Value: FSharpRecord }]
        );
        bool standsAlone = type.IsValueType || type.BaseType == typeof(object);
        return standsAlone && (isCSharpRecord || isFSharpRecord || type.Name.Contains("AnonymousType", StringComparison.Ordinal));
    }
}
