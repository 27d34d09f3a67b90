using static System.FormattableString;

namespace Sperl.Gymnasium;

/// <summary>Draws the lake once for each policy, as SVG: a cell's shade is the time spent there, and its arrow the usual move.</summary>
internal static class LakePicture
{
    private const int Cell = 32;
    private const int Margin = 16;
    private const int Heading = 52;
    private const int Panel = Lake.Side * Cell + Margin;

    // In visits for each episode.
    private const double Darkest = 4;
    private const double LeastForArrow = 0.05;

    public static string Draw(IReadOnlyList<Crossings> policies)
    {
        var (width, height) = (Margin + policies.Count * Panel, Heading + Panel);
        string[] lines =
        [
            $"""<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="Helvetica, sans-serif" font-size="13">""",
            $"""<rect width="{width}" height="{height}" fill="white"/>""",
            .. policies.SelectMany((policy, index) => DrawPanel(policy, Margin + index * Panel)),
            "</svg>\n",
        ];
        return string.Join('\n', lines);
    }

    private static IEnumerable<string> DrawPanel(Crossings policy, int left)
    {
        yield return $"""<text x="{left}" y="22" font-weight="bold">{policy.Title}</text>""";
        yield return $"""<text x="{left}" y="42">{policy.Summary}</text>""";
        foreach (var (cell, moves) in policy.Moves.Index())
        {
            var (row, column) = Math.DivRem(cell, Lake.Side);
            var (x, y) = (left + column * Cell + Cell / 2, Heading + row * Cell + Cell / 2);
            yield return $"""<g transform="translate({x} {y})">{DrawCell(Lake.Map[row][column], moves)}</g>""";
        }
    }

    private static string DrawCell(char kind, double[] moves)
    {
        double shade = 0.8 * Math.Sqrt(Math.Min(1, moves.Sum() / Darkest));
        string ice = Invariant(
            $"""<rect x="{-Cell / 2}" y="{-Cell / 2}" width="{Cell}" height="{Cell}" stroke="#CCC" fill="#0072B2" fill-opacity="{shade:F2}"/>"""
        );

        // The actions are left, down, right and up: a quarter turn anticlockwise each.
        int turn = -90 * Array.IndexOf(moves, moves.Max());
        return ice
            + kind switch
            {
                'H' => """<circle r="11" fill="#333"/>""",
                'G' => """<text y="4" text-anchor="middle" font-weight="bold" fill="#D55E00">goal</text>""",
                _ when moves.Sum() < LeastForArrow => "",
                _ =>
                    $"""<path d="M8 0H-8M-3 -5L-8 0L-3 5" fill="none" stroke="black" stroke-width="1.5" transform="rotate({turn})"/>""",
            };
    }
}
