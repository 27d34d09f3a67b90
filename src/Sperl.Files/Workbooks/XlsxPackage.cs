using System.Buffers;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace Sperl.Files;

/// <summary>What a cell's format makes of its number.</summary>
internal enum NumberKind
{
    Plain,
    Percent,
    Date,
}

/// <summary>
/// What the sheets of an .xlsx file share: their list, the shared strings and the formats (ECMA-376, part 1, section 18).
/// Namespaces are ignored, as the strict and the transitional format differ in them.
/// </summary>
internal sealed partial class XlsxPackage : IDisposable
{
    private static readonly SearchValues<char> DateLetters = SearchValues.Create("ymdhsYMDHS");

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ZipArchiveEntry> parts = new(StringComparer.OrdinalIgnoreCase);

    public XlsxPackage(Stream stream)
    {
        zip = new ZipArchive(stream);
        foreach (var entry in zip.Entries)
            parts.TryAdd(entry.FullName.Replace('\\', '/').TrimStart('/'), entry);
        if (parts.ContainsKey("xl/workbook.bin"))
            throw new InvalidDataException("It is in the binary format .xlsb.");

        var workbook = Load("xl/workbook.xml");
        CountsFrom1904 = IsSet(workbook, "workbookPr", "date1904");
        AsksForRecalculation = IsSet(workbook, "calcPr", "fullCalcOnLoad");
        const string Relationships = "xl/_rels/workbook.xml.rels";
        var links = parts.ContainsKey(Relationships) ? Named(Load(Relationships), "Relationship").ToList() : [];
        foreach (var sheet in Named(workbook, "sheet").Where(sheet => Attribute(sheet, "state") is null or "" or "visible"))
        {
            var link = links.Find(link => Attribute(link, "Id") == Attribute(sheet, "id"));
            string part = PartOf(link) ?? $"xl/worksheets/sheet{Attribute(sheet, "sheetId")}.xml";
            Sheets.TryAdd(Attribute(sheet, "name") ?? "", part);
        }

        string? Shared(string kind)
        {
            var link = links.Find(link => Attribute(link, "Type")?.EndsWith($"/{kind}", StringComparison.Ordinal) == true);
            string part = PartOf(link) ?? $"xl/{kind}.xml";
            return parts.ContainsKey(part) ? part : null;
        }
        Strings = Shared("sharedStrings") is { } strings ? ReadStrings(strings) : [];
        Styles = Shared("styles") is { } styles ? ReadStyles(Load(styles)) : [];
    }

    /// <summary>The part of each visible sheet, by its name.</summary>
    public OrderedDictionary<string, string> Sheets { get; } = [];

    public List<string> Strings { get; }

    public List<NumberKind> Styles { get; }

    public bool CountsFrom1904 { get; }

    /// <summary>Libraries that write formulas without computing them set this mark. Spreadsheets clear it.</summary>
    public bool AsksForRecalculation { get; }

    /// <summary>The text of a shared or inline string, without its phonetic guide. It leaves the reader on the end tag.</summary>
    public static string ReadText(XmlReader xml)
    {
        var text = new StringBuilder();
        int depth = xml.Depth;
        bool isText = false;
        bool isGuide = false;
        for (bool goesOn = !xml.IsEmptyElement; goesOn && xml.Read(); goesOn = xml.Depth > depth)
        {
            if (xml.NodeType is XmlNodeType.Element or XmlNodeType.EndElement)
            {
                bool opens = xml.NodeType == XmlNodeType.Element && !xml.IsEmptyElement;
                isGuide = xml.LocalName == "rPh" ? opens : isGuide;
                isText = opens && xml.LocalName == "t" && !isGuide;
            }
            else if (isText)
            {
                text.Append(xml.Value);
            }
        }
        return Unescaped(text.ToString());
    }

    /// <summary>A character that XML forbids is stored as _x000D_.</summary>
    public static string Unescaped(string text) =>
        Escape().Replace(text, match => $"{(char)Convert.ToInt32(match.Groups[1].Value, fromBase: 16)}");

    /// <summary>The checksum is verified when the reader reaches the end.</summary>
    public XmlReader Open(string part) =>
        parts.TryGetValue(part, out var entry)
            ? XmlReader.Create(
                Archive.Open(entry),
                new()
                {
                    CloseInput = true,
                    IgnoreComments = true,
                    CheckCharacters = false,
                }
            )
            : throw new InvalidDataException($"It lacks the part {Wording.Quote(part)}.");

    public void Dispose() => zip.Dispose();

    private static IEnumerable<XElement> Named(XElement parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    private static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    private static bool IsSet(XElement workbook, string element, string flag) =>
        Named(workbook, element).Any(found => Attribute(found, flag) is "1" or "true");

    private static string? PartOf(XElement? link) =>
        (link is null ? null : Attribute(link, "Target")) switch
        {
            null => null,
            ['/', .. var absolute] => absolute,
            ['.', '.', '/', .. var outside] => outside,
            var relative => $"xl/{relative}",
        };

    private static List<NumberKind> ReadStyles(XElement styles)
    {
        static int IdOf(XElement format) => int.Parse(Attribute(format, "numFmtId") ?? "0", CultureInfo.InvariantCulture);
        var custom = new Dictionary<int, NumberKind>();
        foreach (var format in Named(styles, "numFmts").SelectMany(list => Named(list, "numFmt")))
            custom[IdOf(format)] = KindOf(Attribute(format, "formatCode") ?? "");
        var ids = Named(styles, "cellXfs").SelectMany(list => Named(list, "xf")).Select(IdOf);
        return [.. ids.Select(id => custom.GetValueOrDefault(id, KindOfBuiltIn(id)))];
    }

    // Those from 27 to 36 and from 50 to 58 are East Asian dates.
    private static NumberKind KindOfBuiltIn(int id) =>
        id switch
        {
            9 or 10 => NumberKind.Percent,
            (>= 14 and <= 22) or (>= 27 and <= 36) or 45 or 47 or (>= 50 and <= 58) => NumberKind.Date,
            _ => NumberKind.Plain,
        };

    private static NumberKind KindOf(string format)
    {
        var code = Literal().Replace(format, "").AsSpan();
        if (code.Contains('%'))
            return NumberKind.Percent;
        return code.ContainsAny(DateLetters) && !code.ContainsAny("0#?") ? NumberKind.Date : NumberKind.Plain;
    }

    // Quoted or escaped text, padding, a colour or locale, and the fraction of a second.
    [GeneratedRegex("""\"[^"]*"|[\\_*].|\[[^\]]*\]|(?<=[sS])[.,]0+""")]
    private static partial Regex Literal();

    [GeneratedRegex("_x([0-9A-Fa-f]{4})_")]
    private static partial Regex Escape();

    private XElement Load(string part)
    {
        using var xml = Open(part);
        return XDocument.Load(xml).Root!;
    }

    private List<string> ReadStrings(string part)
    {
        var strings = new List<string>();
        using var xml = Open(part);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "si" })
                strings.Add(ReadText(xml));
        }
        return strings;
    }
}
