using System.Text.Json;

namespace Sperl;

/// <summary>
/// What every stored file shares: JSON with a format number and a kind, written whole or not at all, and read as a stream.
/// A stored form is a plain record, or an array of them.
/// </summary>
internal static class PolicyFile
{
    /// <summary>The newest format. Every earlier one stays readable.</summary>
    public const int Format = 2;

    public static void Save<T>(string path, string kind, T body, int format = Format) =>
        Write(path, kind, format, writer => JsonSerializer.Serialize(writer, body, StoredJson.Options));

    /// <summary>For a body that is too large to build first.</summary>
    public static void Write(string path, string kind, int format, Action<Utf8JsonWriter> writeBody) =>
        AtomicFile.Write(path, stream =>
        {
            using var writer = new Utf8JsonWriter(new StreamBuffer(stream));
            writer.WriteStartObject();
            writer.WriteNumber("format", format);
            writer.WriteString("kind", kind);
            writer.WritePropertyName("policy");
            writeBody(writer);
            writer.WriteEndObject();
        });

    /// <summary>Reads a kind whose stored form is the same in every format.</summary>
    public static TPolicy Load<T, TPolicy>(string path, string kind, Func<T, TPolicy> rebuild) =>
        Load(path, kind, rebuild, rebuild);

    /// <summary>Reads a kind whose stored form changed with format 2.</summary>
    public static TPolicy Load<T1, T2, TPolicy>(
        string path,
        string kind,
        Func<T1, TPolicy> fromFormat1,
        Func<T2, TPolicy> fromFormat2
    ) => Read(path, kind, (format, stream) => format == 1 ? fromFormat1(Body<T1>(stream)) : fromFormat2(Body<T2>(stream)));

    /// <summary>Checks the format and kind, hands over the file from its beginning, and names it in every failure.</summary>
    public static TPolicy Read<TPolicy>(string path, string kind, Func<int, Stream, TPolicy> read)
    {
        try
        {
            using var stream = OpenSeekable(path);
            var (format, found) = Header(new JsonTokens(stream));
            if (format is < 1 or > Format)
            {
                throw new SperlException(
                    $"'{path}' has format {format}, and this version of Sperl reads formats 1 to {Format}. Update Sperl."
                );
            }

            if (found != kind)
                throw new SperlException($"'{path}' holds a policy of kind '{found}', not '{kind}'.");
            stream.Position = 0;
            return MemoryBudget.Guard($"Loading '{path}'", "Give the process more memory.", () => read(format, stream));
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
            StoredJson.Write(item);
    }

    public static void Expect(bool condition, string otherwise)
    {
        if (!condition)
            throw new JsonException(otherwise);
    }

    public static void ExpectHorizon(int periods, int horizon) =>
        Expect(periods == horizon, $"It has {periods} periods, and the model has {horizon}.");

    private static T Body<T>(Stream stream)
    {
        var file = JsonSerializer.Deserialize<Envelope<T>>(stream, StoredJson.Options);
        return file is { Policy: { } body } ? body : throw new JsonException("It is empty.");
    }

    private static (int Format, string Kind) Header(JsonTokens json)
    {
        int? format = null;
        string? kind = null;
        json.Expect(JsonTokenType.StartObject);
        while (format is null || kind is null)
        {
            string name = json.NextName() ?? throw new JsonException("It has no format or no kind.");
            if (name == "format")
                format = StoredJson.Read<int>(json.NextValue());
            else if (name == "kind")
                kind = StoredJson.Read<string>(json.NextValue());
            else
                json.SkipValue();
        }
        return (format.Value, kind);
    }

    private static Stream OpenSeekable(string path)
    {
        var file = File.OpenRead(path);
        if (file.CanSeek)
            return file;
        using (file)
        {
            var copy = new MemoryStream();
            file.CopyTo(copy);
            copy.Position = 0;
            return copy;
        }
    }

    private sealed record Envelope<T>(T Policy);

    /// <summary>Passes JSON on as it is written. Given a stream itself, the writer would keep all of it until the end.</summary>
    private sealed class StreamBuffer(Stream stream) : System.Buffers.IBufferWriter<byte>
    {
        private byte[] buffer = new byte[1 << 16];

        public void Advance(int count) => stream.Write(buffer, 0, count);

        public Memory<byte> GetMemory(int sizeHint = 0) => sizeHint <= buffer.Length ? buffer : buffer = new byte[sizeHint];

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
