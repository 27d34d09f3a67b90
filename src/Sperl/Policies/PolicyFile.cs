using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sperl;

/// <summary>What every saved policy shares: JSON with a format number and a kind, written whole or not at all.</summary>
internal static class PolicyFile
{
    private const int Format = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        IncludeFields = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(), new VecConverter() },
    };

    public static void Save<T>(string path, string kind, T body)
    {
        string draft = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            using (var stream = File.Create(draft))
            {
                JsonSerializer.Serialize(stream, new Envelope<T>(Format, kind, body), Json);
                stream.Flush(flushToDisk: true);
            }
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft))
                File.Delete(draft);
        }
    }

    public static TPolicy Load<T, TPolicy>(string path, string kind, Func<T, TPolicy> rebuild)
    {
        try
        {
            using var stream = File.OpenRead(path);
            var file = JsonSerializer.Deserialize<Envelope<JsonElement>>(stream, Json) ?? throw new JsonException("It is empty.");
            if (file.Format is < 1 or > Format)
            {
                throw new SperlException(
                    $"'{path}' has format {file.Format}, and this version of Sperl reads format {Format}. Update Sperl."
                );
            }

            if (file.Kind != kind)
                throw new SperlException($"'{path}' holds a policy of kind '{file.Kind}', not '{kind}'.");
            return rebuild(file.Policy.Deserialize<T>(Json) ?? throw new JsonException("It is empty."));
        }
        catch (Exception failure) when (failure is JsonException or NotSupportedException or ArgumentException or ModelException)
        {
            throw new SperlException($"'{path}' is not a saved {kind} policy for this model. {failure.Message}", failure);
        }
    }

    /// <summary>Refuses a state or action that would come back from the file as something else.</summary>
    public static void RequireRoundTrip<T>(IEnumerable<T> items)
    {
        foreach (T item in items.Distinct())
        {
            Exception? cause = null;
            try
            {
                if (Equals(JsonSerializer.Deserialize<T>(JsonSerializer.SerializeToUtf8Bytes(item, Json), Json), item))
                    continue;
            }
            catch (Exception failure) when (failure is JsonException or NotSupportedException or InvalidOperationException)
            {
                cause = failure;
            }
            throw new SperlException(
                $"'{item}' cannot be saved, because a {typeof(T).Name} does not come back equal from JSON. "
                    + "Use a record, enum, tuple, string or number, or give the type a JsonConverter.",
                cause
            );
        }
    }

    public static void Expect(bool condition, string otherwise)
    {
        if (!condition)
            throw new JsonException(otherwise);
    }

    public static void ExpectHorizon(int periods, int horizon) =>
        Expect(periods == horizon, $"It has {periods} periods, and the model has {horizon}.");

    private sealed record Envelope<T>(int Format, string Kind, T Policy);

    private sealed class VecConverter : JsonConverter<Vec>
    {
        public override Vec Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Vec.Of(JsonSerializer.Deserialize<double[]>(ref reader, options));

        public override void Write(Utf8JsonWriter writer, Vec value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.ToArray(), options);
    }
}
