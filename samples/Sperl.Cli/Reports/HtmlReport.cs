using System.Net;
using System.Text;

namespace Sperl.Cli;

/// <summary>One page that needs no network and runs no script.</summary>
internal static class HtmlReport
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1160px; margin: 2em auto; padding: 0 1em; }
        h2 { margin-top: 1.8em; border-bottom: 1px solid #ddd; }
        figure { display: inline-block; width: 560px; max-width: 100%; margin: 0.8em 12px 0.8em 0; vertical-align: top; }
        figcaption { font-weight: 600; } figcaption a { font-weight: 400; font-size: 85%; }
        svg { width: 100%; height: auto; }
        p { overflow-wrap: anywhere; }
        .warning { background: #fff6e0; border-left: 4px solid #E69F00; padding: 0.4em 0.8em; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { padding: 2px 10px; border-bottom: 1px solid #e4e4e4; text-align: left; white-space: nowrap; }
        th:first-child, td:first-child { position: sticky; left: 0; z-index: 1; background: #fff; }
        .number { text-align: right; } .faint { opacity: 0.45; }
        /* A shadow at the edge shows that a table goes on. */
        .scroll { overflow-x: auto; margin: 1em 0; background:
          linear-gradient(to left, #fff 40%, #fff0) right / 40px 100% no-repeat local,
          linear-gradient(to left, #0004, #0000) right / 14px 100% no-repeat scroll; }
        .beside { display: inline-block; max-width: 100%; vertical-align: top; font-size: 90%; }
        .beside th { white-space: normal; } .beside th, .beside td { padding: 2px 7px; }
        @media (min-width: 1200px) { .beside { max-width: 572px; } }
        @media (max-width: 600px) {
          body { margin: 1em auto; padding: 0 0.6em; } h1 { font-size: 1.5em; } h2 { font-size: 1.25em; }
          figure { margin-right: 0; } table { font-size: 12.5px; }
          th, td { padding: 2px 5px; } th, td:not(.number):not([style]) { white-space: normal; min-width: 3.5em; }
        }
        """;

    public static string Render(string title, IEnumerable<string> warnings, IEnumerable<Section> sections)
    {
        var page = new StringBuilder(
            $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Sperl: {Escape(title)}</title><style>{Style}</style></head><body><h1>{Escape(title)}</h1>

            """
        );
        foreach (string warning in warnings.Distinct())
            page.Append("<p class=\"warning\"><b>Warning:</b> ").Append(Escape(warning)).AppendLine("</p>");
        foreach (var section in sections)
        {
            page.AppendLine(
                section switch
                {
                    Heading heading => $"<h2>{Escape(heading.Text)}</h2>",
                    Paragraph paragraph => $"<p>{Escape(paragraph.Text)}</p>",
                    TextTable table => Render(table),
                    Chart chart => $"<figure><figcaption>{Escape(chart.Title)} "
                        + $"{Link(chart, "data")}</figcaption>{ChartSvg.Render(chart)}</figure>",
                    DataFile data => $"<p>{Escape(data.Caption)}: {Link(data, $"{data.Name}.csv")}</p>",
                    _ => throw new ArgumentException($"A report cannot show a {section.GetType().Name}.", nameof(sections)),
                }
            );
        }
        return page.AppendLine("</body></html>").ToString();
    }

    private static string Render(TextTable table)
    {
        bool[] isNumeric = [.. table.Titles.Select((_, column) => table.Shade is null && table.IsNumeric(column))];
        string Title(string text, int column) => $"<th{(isNumeric[column] ? " class=\"number\"" : "")}>{Escape(text)}</th>";
        string Cell(string text, int row, int column)
        {
            bool isFaint = table.IsFaint?.Invoke(row, column) == true;
            string classes = $"{(isNumeric[column] ? "number" : "")} {(isFaint ? "faint" : "")}".Trim();
            string attributes = classes == "" ? "" : $" class=\"{classes}\"";
            if (column > 0 && table.Shade?.Invoke(text) is { } colour)
                attributes += $" style=\"background:{ChartSvg.Colour(colour)}55\"";
            return $"<td{attributes}>{Escape(text)}</td>";
        }

        var html = new StringBuilder($"<div class=\"scroll{(table.IsBesideChart ? " beside" : "")}\"><table>");
        html.Append("<tr>").AppendJoin("", table.Titles.Select(Title)).Append("</tr>\n");
        foreach (var (row, cells) in table.Rows.Index())
            html.Append("<tr>").AppendJoin("", cells.Select((text, column) => Cell(text, row, column))).Append("</tr>\n");
        return html.Append("</table></div>").ToString();
    }

    private static string Link(DataFile data, string text) => $"<a href=\"{Escape(data.Name)}.csv\">{Escape(text)}</a>";

    private static string Escape(string text) => WebUtility.HtmlEncode(Terminal.Printable(text));
}
