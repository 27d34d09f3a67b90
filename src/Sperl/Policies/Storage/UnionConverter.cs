using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sperl;

/// <summary>
/// Stores an F# union, which System.Text.Json does not know, as a list: the name of its case, then its fields. The cases are
/// found from the attributes that the F# compiler leaves, so that Sperl needs no reference to F#.
/// </summary>
internal sealed class UnionConverter : JsonConverterFactory
{
    // Values of F#'s SourceConstructFlags.
    private const int SumType = 1;
    private const int Field = 4;
    private const int UnionCase = 8;
    private const int KindMask = 31;

    private const BindingFlags AnyAccess = BindingFlags.Public | BindingFlags.NonPublic;

    // System.Text.Json has its own forms for options and lists, and a user's converter comes first.
    public override bool CanConvert(Type typeToConvert) =>
        IsMarked(typeToConvert, SumType)
        && typeToConvert.Name is not ("FSharpOption`1" or "FSharpValueOption`1" or "FSharpList`1")
        && !typeToConvert.IsDefined(typeof(JsonConverterAttribute), inherit: false);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(typeToConvert))!;

    /// <summary>The kind of F# construct, then the number of its case and of its field, where it has them.</summary>
    private static int[] Mapping(MemberInfo member) =>
        [
            .. member
                .CustomAttributes.Where(attribute => attribute.AttributeType.Name == "CompilationMappingAttribute")
                .SelectMany(attribute => attribute.ConstructorArguments)
                .Select(argument => argument.Value)
                .OfType<int>(),
        ];

    private static bool IsMarked(MemberInfo member, int kind) => Mapping(member) is [var flags, ..] && (flags & KindMask) == kind;

    private sealed class Converter<T> : JsonConverter<T>
    {
        private readonly PropertyInfo tag = typeof(T).GetProperty("Tag", AnyAccess | BindingFlags.Instance)!;

        // By tag: NewCase(fields), or get_Case() for a case without fields.
        private readonly MethodInfo[] cases =
        [
            .. typeof(T)
                .GetMethods(AnyAccess | BindingFlags.Static)
                .Where(method => IsMarked(method, UnionCase))
                .OrderBy(method => Mapping(method)[1]),
        ];

        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var parts = JsonSerializer.Deserialize<JsonElement[]>(ref reader, options) ?? [];
            var create = Array.Find(cases, method =>
                parts.Length == 1 + method.GetParameters().Length && $"{parts[0]}" == NameOf(method)
            ) ?? throw new JsonException($"[{string.Join(", ", parts)}] is no case of {typeof(T).Name}.");
            var fields = create
                .GetParameters()
                .Select(field => parts[1 + field.Position].Deserialize(field.ParameterType, options));
            return (T)create.Invoke(null, [.. fields])!;
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
        {
            int number = (int)tag.GetValue(value)!;
            var fields = value!
                .GetType()
                .GetProperties(AnyAccess | BindingFlags.Instance)
                .Where(property => IsMarked(property, Field) && Mapping(property)[1] == number)
                .OrderBy(property => Mapping(property)[^1]);
            writer.WriteStartArray();
            writer.WriteStringValue(NameOf(cases[number]));
            foreach (var field in fields)
                JsonSerializer.Serialize(writer, field.GetValue(value), field.PropertyType, options);
            writer.WriteEndArray();
        }

        private static string NameOf(MethodInfo create) =>
            create.Name[(create.GetParameters().Length == 0 ? "get_" : "New").Length..];
    }
}
