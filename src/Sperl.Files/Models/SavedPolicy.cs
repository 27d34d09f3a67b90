using System.Text;
using System.Text.Json;

namespace Sperl.Files;

/// <summary>A file that a policy was saved to, however it has since been indented, encoded, packed or piped.</summary>
internal static class SavedPolicy
{
    // The first of the keys that decide comes within a few lines.
    private const int HeadLength = 1 << 16;

    /// <summary>A saved policy is an object under <c>policy</c>, where a result has a list.</summary>
    public static bool IsIn(InputFile file, ReadContext context)
    {
        if (file.IsWorkbook)
            return false;
        using var text = TextEncoding.Reader(file, TextEncoding.Of(file, context));
        char[] head = new char[HeadLength];
        var options = new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true };
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(head, 0, text.ReadBlock(head)), isFinalBlock: false, new(options));
        try
        {
            while (json.Read())
            {
                if (json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && json.ValueTextEquals("policy"u8))
                    return json.Read() && json.TokenType == JsonTokenType.StartObject && HasKind(head);
            }
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            // The reader of results reports it, with its line.
        }
        return false;
    }

    public static IPolicy<string, string> Load(InputFile file, FiniteMdp<string, string> model, ReadContext context)
    {
        var encoding = TextEncoding.Of(file, context);
        if (file.IsOnDisk && encoding is UTF8Encoding && file.Head(1) is [< 0x80])
            return TabularPolicy.Load(file.Name, model, context.Cancellation);

        // Policies are loaded from a path, a decision at a time, so anything else is first copied to a file in plain UTF-8.
        string copy = Path.GetTempFileName();
        try
        {
            using (var source = TextEncoding.Reader(file, encoding))
            using (var target = new StreamWriter(copy))
            {
                char[] buffer = new char[InputFile.BufferBytes];
                for (int count = source.Read(buffer); count > 0; count = source.Read(buffer))
                    target.Write(buffer, 0, count);
            }
            return TabularPolicy.Load(copy, model, context.Cancellation);
        }
        catch (SperlException failure)
        {
            throw new InputFileException(failure.Message.Replace($"'{copy}'", file.Name, StringComparison.Ordinal));
        }
        finally
        {
            File.Delete(copy);
        }
    }

    // Someone who writes a result by hand may give its policy as an object by mistake.
    private static bool HasKind(char[] head) =>
        head.AsSpan().IndexOf("\"kind\"") >= 0 || head.AsSpan().IndexOf("\"decisions\"") >= 0;
}
