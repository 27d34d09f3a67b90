using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Sperl;

/// <summary>Turns stored forms, and the user's own states and actions, to and from JSON.</summary>
internal static class StoredJson
{
    public static readonly JsonSerializerOptions Options = new()
    {
        // The resolver is set explicitly, because file-based apps turn reflection-based serialisation off by default.
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        IncludeFields = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(), new VecConverter(), new UnionConverter() },
    };

    /// <summary>A state or action as JSON.</summary>
    /// <exception cref="SperlException">It would come back as something else.</exception>
    public static byte[] Write<T>(T item)
    {
        const string Remedy = "Use a public record, a union, enum, tuple, string or number, or give the type a JsonConverter.";
        byte[] json;
        T? back;
        try
        {
            json = JsonSerializer.SerializeToUtf8Bytes(item, Options);
            back = JsonSerializer.Deserialize<T>(json, Options);
        }
        catch (Exception failure)
            when (failure is JsonException or NotSupportedException or InvalidOperationException or ArgumentException)
        {
            throw new SperlException(
                $"'{item}' cannot be saved, because System.Text.Json cannot write and read a {typeof(T).Name}: "
                    + $"{failure.Message} {Remedy}",
                failure
            );
        }

        if (EqualityComparer<T>.Default.Equals(back, item))
            return json;
        throw new SperlException(
            $"'{item}' cannot be saved, because a {typeof(T).Name} does not come back equal from JSON. "
                + $"It, or a part of it, is compared by reference or is not public. {Remedy}"
        );
    }

    public static T Read<T>(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException($"It has null in place of a {typeof(T).Name}.");

    private sealed class VecConverter : JsonConverter<Vec>
    {
        public override Vec Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Vec.Of(JsonSerializer.Deserialize<double[]>(ref reader, options));

        public override void Write(Utf8JsonWriter writer, Vec value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.ToArray(), options);
    }
}
