using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Sperl;

/// <summary>Turns the user's own states and actions to and from JSON. It needs reflection for all but the simplest types.</summary>
internal static class StoredJson
{
    // It is also true of a file-based app under "dotnet run", in which reflection works. So each type is tried, not refused.
    private static readonly bool MayBeNative = !RuntimeFeature.IsDynamicCodeSupported;

    private static readonly JsonSerializerOptions Options = new()
    {
        // Named outright, because file-based apps switch the default off.
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        IncludeFields = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,

        // A member that the compiler has removed must not be read as its default.
        UnmappedMemberHandling = MayBeNative ? JsonUnmappedMemberHandling.Disallow : JsonUnmappedMemberHandling.Skip,
        Converters = { new JsonStringEnumConverter(), new VecConverter(), new UnionConverter() },
    };

    private static string Remedy =>
        "Use a public record, a union, enum, tuple, string or number, or give the type a JsonConverter."
        + (MayBeNative ? $" {NativeRemedy}" : "");

    private const string NativeRemedy =
        "An app that is published with Native AOT can store only numbers, strings, Vec and types with a JsonConverter. "
        + "For other types, publish with PublishAot=false.";

    /// <summary>A state or action as JSON.</summary>
    /// <exception cref="SperlException">It would come back as something else.</exception>
    public static byte[] Write<T>(T item)
    {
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

    public static JsonElement ToElement<T>(T item) => JsonElement.Parse(Write(item));

    public static T Read<T>(JsonElement json) => Read<T>(JsonMarshal.GetRawUtf8Value(json));

    public static T Read<T>(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, Options)
                ?? throw new JsonException($"It has null in place of a {typeof(T).Name}.");
        }
        catch (Exception failure) when (MayBeNative && failure is (NotSupportedException or InvalidOperationException))
        {
            throw new SperlException($"A saved {typeof(T).Name} cannot be read. {NativeRemedy}", failure);
        }
    }

    private sealed class VecConverter : JsonConverter<Vec>
    {
        public override Vec Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Vec.Of(JsonSerializer.Deserialize(ref reader, StoredForms.Of<double[]>()));

        public override void Write(Utf8JsonWriter writer, Vec value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, [.. value], StoredForms.Of<double[]>());
    }
}
