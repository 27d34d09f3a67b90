using System.Buffers;
using System.Text.Json;

namespace Sperl;

/// <summary>
/// The JSON around every saved policy: <c>{ "format": 2, "kind": "grid", "policy": … }</c>. A file is written whole or not at
/// all, and is streamed in both directions, so a large policy is never held as text.
/// </summary>
internal sealed class Envelope : IDisposable
{
    /// <summary>The newest format. Every earlier one stays readable.</summary>
    public const int NewestFormat = 3;

    /// <summary>The name of the field that holds the policy.</summary>
    public const string BodyName = "policy";

    private readonly string path;

    private Envelope(string path, Stream stream)
    {
        this.path = path;
        Stream = stream;
        (Format, Kind) = ReadHeader(new JsonTokens(stream));
        stream.Position = 0;
    }

    public int Format { get; }

    public string Kind { get; }

    /// <summary>The whole file, from its first byte.</summary>
    public Stream Stream { get; }

    public static void Write(string path, string kind, int format, Action<Utf8JsonWriter> writeBody) =>
        AtomicFile.Write(path, stream =>
        {
            using var writer = new Utf8JsonWriter(new StreamBuffer(stream));
            writer.WriteStartObject();
            writer.WriteNumber("format", format);
            writer.WriteString("kind", kind);
            writer.WritePropertyName(BodyName);
            writeBody(writer);
            writer.WriteEndObject();
        });

    /// <exception cref="JsonException">The file is not JSON, or has no format or no kind.</exception>
    public static Envelope Open(string path)
    {
        var stream = OpenSeekable(path);
        try
        {
            return new(path, stream);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Why a reader of these kinds must refuse the file, or null if it can read it.</summary>
    public string? ReasonToRefuse(params string[] kinds)
    {
        if (Format is < 1 or > NewestFormat)
            return $"'{path}' has format {Format}, and this version of Sperl reads formats 1 to {NewestFormat}. Update Sperl.";
        return kinds.Contains(Kind) ? null : $"'{path}' holds a policy of kind '{Kind}', not '{kinds[0]}'.";
    }

    public void Dispose() => Stream.Dispose();

    private static (int Format, string Kind) ReadHeader(JsonTokens json)
    {
        int? format = null;
        string? kind = null;
        json.Expect(JsonTokenType.StartObject);
        while (format is null || kind is null)
        {
            string name = json.NextName() ?? throw new JsonException("It has no format or no kind.");
            if (name == "format")
                format = ReadFormat(json.NextValue());
            else if (name == "kind")
                kind = ReadKind(json.NextValue());
            else
                json.SkipValue();
        }
        return (format.Value, kind);
    }

    private static int ReadFormat(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json);
        return reader.Read() && reader.TokenType == JsonTokenType.Number && reader.TryGetInt32(out int format)
            ? format
            : throw new JsonException("Its format is not a whole number.");
    }

    private static string ReadKind(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json);
        try
        {
            return (reader.Read() ? reader.GetString() : null) ?? throw new JsonException("Its kind is null.");
        }
        catch (InvalidOperationException failure)
        {
            throw new JsonException("Its kind is not text.", failure);
        }
    }

    /// <summary>The header is read before the body, so a pipe, which cannot be rewound, is copied into memory.</summary>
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

    /// <summary>Passes JSON on as it is written. Given a stream itself, the writer would keep all of it until the end.</summary>
    private sealed class StreamBuffer(Stream stream) : IBufferWriter<byte>
    {
        private byte[] buffer = new byte[JsonTokens.BufferBytes];

        public void Advance(int count) => stream.Write(buffer, 0, count);

        public Memory<byte> GetMemory(int sizeHint = 0) => sizeHint <= buffer.Length ? buffer : buffer = new byte[sizeHint];

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
