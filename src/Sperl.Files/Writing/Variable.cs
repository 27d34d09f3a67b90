using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Sperl.Files;

/// <summary>The columns of one variable: one for a number or name, and one for each part of a record, tuple or vector.</summary>
internal sealed class Variable
{
    /// <summary>What a trimmer must keep of a record for it to be split into columns.</summary>
    public const DynamicallyAccessedMemberTypes RecordMembers =
        DynamicallyAccessedMemberTypes.PublicProperties | DynamicallyAccessedMemberTypes.NonPublicMethods;

    private const int DeepestNesting = 4;
    private const BindingFlags Hidden = BindingFlags.NonPublic | BindingFlags.Instance;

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
            null or IConvertible => null,
            IFormattable when example.GetType().Assembly == typeof(object).Assembly => null,
            _ => PropertiesOf(example.GetType())
                ?.Select(property =>
                    (JsonNamingPolicy.CamelCase.ConvertName(property.Name), (Func<object, object?>)property.GetValue)
                ),
        };

    /// <summary>Null if the type is no record, and so takes one column.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A type whose members may be gone is refused.")]
    private static List<PropertyInfo>? PropertiesOf(Type type)
    {
        const int FSharpRecord = 2;
        bool isCSharpRecord = type.GetMethod("PrintMembers", Hidden) is not null;
        bool isAnonymous = type.Name.Contains("AnonymousType", StringComparison.Ordinal);
        bool isFSharpRecord = type.CustomAttributes.Any(attribute =>
            attribute.AttributeType.Name == "CompilationMappingAttribute"
            && attribute.ConstructorArguments is [{ Value: FSharpRecord }]
        );
        var properties = type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .ToList();

        // A trimmer keeps a record's PrintMembers only with the properties that it prints. Anonymous types have a field for each.
        bool isWhole = isCSharpRecord || (isAnonymous && properties.Count >= type.GetFields(Hidden).Length);
        if (TrimmingProbe.IsTrimmed && !(isWhole && properties.Count > 0))
        {
            throw new SperlException(
                $"This app is trimmed (PublishAot or PublishTrimmed), so the parts of '{type.Name}' cannot be found. "
                    + "List the cells yourself with new TidyTable(titles, rows), or use a tuple."
            );
        }

        // A derived record does not count, as the next row may be of another type.
        bool standsAlone = type.IsValueType || type.BaseType == typeof(object);
        return standsAlone && (isCSharpRecord || isFSharpRecord || isAnonymous) ? properties : null;
    }

    private static IEnumerable<(string, Func<object, object?>)> Numbered(int count, Func<object, int, object?> get) =>
        Enumerable.Range(0, count).Select(i => (count == 1 ? "" : $"{i}", (Func<object, object?>)(whole => get(whole, i))));

    /// <summary>Nothing uses its property, so any trimmer removes it.</summary>
    private sealed class TrimmingProbe
    {
        public static readonly bool IsTrimmed = HasNoProperties(new TrimmingProbe());

        public int Unused { get; init; }

        [MethodImpl(MethodImplOptions.NoInlining)]
        [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "It tests for trimming.")]
        private static bool HasNoProperties(object probe) => probe.GetType().GetProperties().Length == 0;
    }
}
