using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Sperl.Cli;

/// <summary>A JSON file as people type it, with comments and trailing commas. Every refusal names the line.</summary>
internal sealed class JsonFile : IDisposable
{
    /// <summary>The newest format of model files and results. Every earlier one must stay readable.</summary>
    public const int Format = 1;

    private const int LargestMegabytes = 1000,
        DeepestNesting = 32;

    private readonly byte[] text;
    private readonly JsonDocument document;

    public JsonFile(string path, ReadContext context)
    {
        Path = path;
        using (var reader = new TextFile(path, LargestMegabytes, memoryPerByte: 10, context).Read())
            text = Encoding.UTF8.GetBytes(reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
        try
        {
            document = JsonDocument.Parse(
                text,
                new()
                {
                    CommentHandling = JsonCommentHandling.Skip,
                    AllowTrailingCommas = true,
                    MaxDepth = DeepestNesting,
                }
            );
        }
        catch (JsonException failure)
        {
            string cause = failure.Message.Split(" LineNumber:")[0];
            throw new InputException($"{path}, line {failure.LineNumber + 1}: this is not valid JSON. {cause}");
        }

        // Before anything else, because a later format may have keys that this version would call unknown.
        if (
            Root.ValueKind == JsonValueKind.Object
            && Members(Root, "the file").TryGetValue("format", out var format)
            && Number(format, "format") != Format
        )
        {
            throw Refuse(
                format,
                $"the format is {format}, and this version reads format "
                    + $"{Format}.{(Number(format, "format") > Format ? " Update Sperl." : "")}"
            );
        }
    }

    public string Path { get; }

    public JsonElement Root => document.RootElement;

    public void Dispose() => document.Dispose();

    public InputException Refuse(JsonElement where, string problem)
    {
        text.AsSpan().Overlaps(JsonMarshal.GetRawUtf8Value(where), out int offset);
        return new($"{Path}, line {text.AsSpan(0, offset).Count((byte)'\n') + 1}: {problem}");
    }

    /// <summary>
    /// An object's members. A repeated key is refused, and so is one that is not among those given, if any are.
    /// </summary>
    public Dictionary<string, JsonElement> Members(JsonElement element, string what, params string[] keys)
    {
        var members = new Dictionary<string, JsonElement>();
        foreach (var member in Expect(element, JsonValueKind.Object, what, "an object in { }").EnumerateObject())
        {
            string key = Decode(member.Value, () => member.Name);
            if (keys.Length > 0 && !keys.Contains(key))
            {
                throw Refuse(
                    member.Value,
                    $"unknown key {InputException.Quote(key)} in {what}. {InputException.Suggest(key, keys)}"
                );
            }

            if (!members.TryAdd(key, member.Value))
                throw Refuse(member.Value, $"the key {InputException.Quote(key)} is repeated in {what}.");
        }
        return members;
    }

    public JsonElement Required(JsonElement owner, Dictionary<string, JsonElement> members, string key) =>
        members.TryGetValue(key, out var value) ? value : throw Refuse(owner, $"the key '{key}' is missing.");

    public JsonElement.ArrayEnumerator Items(JsonElement element, string what) =>
        Expect(element, JsonValueKind.Array, what, "a list in [ ]").EnumerateArray();

    /// <summary>Text, or a number as it was typed.</summary>
    public string Name(JsonElement element, string what)
    {
        string name =
            element.ValueKind == JsonValueKind.Number
                ? element.GetRawText()
                : Decode(Expect(element, JsonValueKind.String, what, "a name or a number"), () => element.GetString()!).Trim();
        return name != "" ? name : throw Refuse(element, $"{what} is empty.");
    }

    /// <summary>A number, or text such as "1/3" or "25%".</summary>
    public double Number(JsonElement element, string what)
    {
        if (element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out double value) && double.IsFinite(value))
            return value;
        string cell = Name(Expect(element, JsonValueKind.String, what, "a finite number"), what);
        try
        {
            return new NumberReader(Path, null, [], cell.Contains(',') ? null : DecimalMark.Point).ReadShare(cell, 0, what);
        }
        catch (InputException)
        {
            throw Refuse(element, $"{what} must be a number, but is {InputException.Quote(cell)}.");
        }
    }

    public double Number(JsonElement element, string what, double low, double high = double.PositiveInfinity) =>
        Number(element, what) is var value && value >= low && value <= high
            ? value
            : throw Refuse(
                element,
                $"{what} must be {(double.IsFinite(high) ? $"from {low} to {high}" : $"at least {low}")}, but is {value}."
            );

    private JsonElement Expect(JsonElement element, JsonValueKind kind, string what, string shape) =>
        element.ValueKind == kind
            ? element
            : throw Refuse(element, $"{what} must be {shape}, but is {InputException.Quote(element.GetRawText())}.");

    private string Decode(JsonElement where, Func<string> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            throw Refuse(where, "a \\u escape is half of a character.");
        }
    }
}
