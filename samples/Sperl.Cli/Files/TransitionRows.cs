using System.Text.Json;

namespace Sperl.Cli;

/// <summary>
/// A model's transitions, from the list in its file or from the table that it names. They are streamed, not held.
/// </summary>
internal sealed class TransitionRows(JsonFile file, JsonElement source, int horizon, ReadContext context)
{
    private const int LargestMegabytes = 20_000;
    private static readonly string[] Columns = ["state", "action", "next", "probability", "reward", "time"];

    private readonly List<int> lines = [];
    private string? tablePath;

    public Names States { get; } = new();

    public Names Actions { get; } = new();

    public IEnumerable<Transition<string, string>> Read() => source.ValueKind == JsonValueKind.String ? FromTable() : FromList();

    /// <summary>A fault of the model as a whole, traced back to one of its rows.</summary>
    public InputException Refuse(int row, string problem) =>
        tablePath is null ? file.Refuse(source[row], problem) : new(tablePath, lines[row], problem);

    private IEnumerable<Transition<string, string>> FromList()
    {
        foreach (var row in file.Items(source, "transitions"))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var members = file.Members(row, "a transition", Columns);
            string Name(string key) => file.Name(file.Required(row, members, key), key);
            double? Number(string key) =>
                members.TryGetValue(key, out var value) && !(key == "time" && value.ValueKind == JsonValueKind.Null)
                    ? file.Number(value, key)
                    : null;
            double? time = Number("time");
            yield return TimeFault(time) is { } fault
                ? throw file.Refuse(row, fault)
                : new(
                    States.Add(Name("state")),
                    Actions.Add(Name("action")),
                    States.Add(Name("next")),
                    Number("probability") ?? 1,
                    Number("reward") ?? 0,
                    (int?)time
                );
        }
    }

    private IEnumerable<Transition<string, string>> FromTable()
    {
        // A path typed on Windows works everywhere.
        string name = file.Name(source, "transitions").Replace('\\', '/');
        string path = tablePath = name.Contains('\0')
            ? throw file.Refuse(source, "the path has a null character.")
            : Path.Combine(Path.GetDirectoryName(file.Path) ?? "", name);
        var table = new Table(
            new TextFile(path, LargestMegabytes, memoryPerByte: 1, context),
            rows =>
                rows.Index()
                    .Where(row => row.Item.Cells.Select(Table.Key).Intersect(Columns).Count() >= 2)
                    .Select(row => (int?)row.Index + 1)
                    .FirstOrDefault(),
            "header with the columns state, action and next",
            context.Cancellation
        );
        int[] at = Locate(table.Heading[^1], path);
        var numbers = new NumberReader(
            path,
            context.DecimalMark,
            table.Body().SelectMany(row => new[] { row[at[3]], row[at[4]] }),
            table.Separator == ',' ? DecimalMark.Point : null
        );

        // The rows of one action mostly repeat its reward, and parsing is a large part of the time.
        var latest = new (string Cell, double? Value)[Columns.Length];
        foreach (var row in table.Body())
        {
            if (row[0].StartsWith('#') && row.Width == 1)
                continue;
            string Name(int column) =>
                row[at[column]] is { Length: > 0 } cell
                    ? cell
                    : throw new InputException(path, row.Number, $"{Columns[column]} is empty.");
            double? Number(int column)
            {
                if (row[at[column]] is var cell && cell != latest[column].Cell)
                    latest[column] = (cell, cell == "" ? null : numbers.ReadShare(cell, row.Number, Columns[column]));
                return latest[column].Value;
            }
            double? time = NumberReader.IsMissing(row[at[5]]) ? null : Number(5);
            lines.Add(row.Number);
            yield return TimeFault(time) is { } fault
                ? throw new InputException(path, row.Number, fault)
                : new(States.Add(Name(0)), Actions.Add(Name(1)), States.Add(Name(2)), Number(3) ?? 1, Number(4) ?? 0, (int?)time);
        }
    }

    /// <summary>Where each column stands, or −1. An unknown one is refused: a misspelt "reward" would silently be 0.</summary>
    private static int[] Locate(Row header, string path)
    {
        int[] at = [.. Columns.Select(_ => -1)];
        foreach (
            var (position, title) in header
                .Cells.Index()
                .Where(cell => cell.Index < header.Width && !Table.IsIndex(cell.Item, cell.Index))
        )
        {
            if (Table.Key(title).TrimEnd('s') is "note" or "comment" or "remark" or "description")
                continue;
            int column = Array.IndexOf(Columns, Table.Key(title));
            if (column < 0)
            {
                throw new InputException(
                    path,
                    header.Number,
                    $"unknown column {InputException.Quote(title)}. {InputException.Suggest(title, Columns)}"
                );
            }

            at[column] =
                at[column] < 0 ? position : throw new InputException(path, header.Number, $"the column '{title}' is repeated.");
        }
        return Array.IndexOf(at, -1) is >= 0 and < 3 and var missing
            ? throw new InputException(path, header.Number, $"the column '{Columns[missing]}' is missing.")
            : at;
    }

    private string? TimeFault(double? time) =>
        time is { } value && !(double.IsInteger(value) && value >= 0 && value < horizon)
            ? $"the time {value} is outside the horizon, whose decisions are at the whole times 0 to {horizon - 1}."
            : null;
}
