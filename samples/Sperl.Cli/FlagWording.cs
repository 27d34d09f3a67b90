using System.Text.Json;
using System.Text.RegularExpressions;

namespace Sperl.Cli;

/// <summary>The libraries' messages name their options. A user of the console is told the flags that set them.</summary>
internal static partial class FlagWording
{
    public static string Translate(string message)
    {
        message = Setting().Replace(message, match => $"{FlagOf(match.Groups["option"].Value)}{ValueOf(match)}");
        message = Rebalanced().Replace(message, match => $"--rebalance{ValueOf(match)}");
        return message.Replace(
            "or a full result in JSON.",
            "or what solve or learn prints with --json and without --summary.",
            StringComparison.Ordinal
        );
    }

    private static string FlagOf(string option) =>
        option == nameof(ReadOptions.DecimalMark) ? "--decimal" : $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(option)}";

    private static string ValueOf(Match match) =>
        match.Groups["value"].Success ? $" {match.Groups["value"].Value.ToLowerInvariant()}" : "";

    [GeneratedRegex(@"\b(?:PriceFile|Read|Solve)Options\.(?<option>[A-Z]\w+)(?: = \w+\.(?<value>\w+))?")]
    private static partial Regex Setting();

    [GeneratedRegex(@"PriceHistory\.Rebalanced\(Rebalancing\.(?<value>\w+)\)")]
    private static partial Regex Rebalanced();
}
