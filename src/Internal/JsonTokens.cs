using System.Text;
using System.Text.Json;

namespace Sperl;

/// <summary>Reads JSON of any length from a stream, and holds only the value at hand.</summary>
internal sealed class JsonTokens
{
    /// <summary>Large enough that system calls cost little, and below the 85,000 bytes of .NET's large object heap.</summary>
    public const int BufferBytes = 1 << 16;

    private readonly Stream stream;
    private byte[] buffer = new byte[BufferBytes];
    private JsonReaderState state;
    private int start;
    private int end;
    private bool exhausted;

    public JsonTokens(Stream stream)
    {
        this.stream = stream;
        Refill();
        if (buffer.AsSpan(0, end).StartsWith(Encoding.UTF8.Preamble))
            start = Encoding.UTF8.Preamble.Length;
    }

    public JsonTokenType Next() => Advance(wholeValue: false, out _);

    public void Expect(JsonTokenType expected)
    {
        var found = Next();
        if (found != expected)
            throw new JsonException($"It has {found} in place of {expected}.");
    }

    /// <summary>The next key of an object, or null at its end.</summary>
    public string? NextName() =>
        Advance(wholeValue: false, out var text) == JsonTokenType.PropertyName
            ? Encoding.UTF8.GetString(text[1..text.LastIndexOf((byte)'"')])
            : null;

    /// <summary>The text of the next value, valid until the next call. It is empty at the end of a list.</summary>
    public ReadOnlySpan<byte> NextValue() => Advance(wholeValue: true, out var text) == JsonTokenType.EndArray ? [] : text;

    public void SkipValue()
    {
        int depth = 0;
        do
        {
            depth += Next() switch
            {
                JsonTokenType.StartArray or JsonTokenType.StartObject => 1,
                JsonTokenType.EndArray or JsonTokenType.EndObject => -1,
                _ => 0,
            };
        } while (depth > 0);
    }

    private JsonTokenType Advance(bool wholeValue, out ReadOnlySpan<byte> text)
    {
        while (true)
        {
            var unread = buffer.AsSpan(start..end);
            var reader = new Utf8JsonReader(unread, exhausted, state);
            if (reader.Read())
            {
                var token = reader.TokenType;
                int first = (int)reader.TokenStartIndex;
                if (!wholeValue || reader.TrySkip())
                {
                    text = unread[first..(int)reader.BytesConsumed];
                    start += (int)reader.BytesConsumed;
                    state = reader.CurrentState;
                    return token;
                }
            }

            // Utf8JsonReader throws on a truncated file, so running out of tokens here means that the file is complete.
            if (exhausted)
            {
                text = [];
                return JsonTokenType.None;
            }
            Refill();
        }
    }

    private void Refill()
    {
        var unread = buffer.AsSpan(start..end);
        if (unread.Length == buffer.Length)
            buffer = new byte[Math.Min(2L * buffer.Length, int.MaxValue)];
        unread.CopyTo(buffer);
        start = 0;
        end = unread.Length;
        end += stream.ReadAtLeast(buffer.AsSpan(end), buffer.Length - end, throwOnEndOfStream: false);
        exhausted = end < buffer.Length;
    }
}
