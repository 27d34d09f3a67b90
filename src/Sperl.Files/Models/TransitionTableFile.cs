using System.Runtime.CompilerServices;
using System.Text;

namespace Sperl.Files;

/// <summary>The table of transitions that a model file names.</summary>
internal sealed class TransitionTableFile : TransitionSource
{
    private static readonly FileLimit Limit = new(Megabytes: 20_000, MemoryPerByte: 1);

    private readonly ReadContext context;
    private readonly Table table;
    private readonly int state;
    private readonly int action;
    private readonly int next;
    private readonly int probability;
    private readonly int reward;
    private readonly int time;
    private readonly int[] parameters;
    private readonly List<int> rowNumbers = [];
    private readonly Lazy<HashSet<string>> statesWithHash;
    private readonly SortedSet<int> rowsCommentedOut = [];

    public TransitionTableFile(string path, ModelOutline outline, ReadContext context)
        : base(outline)
    {
        const string Expected = "header with the columns state, action and next";
        this.context = context;
        table = Table.Find(InputFile.Of(path, Limit, context), Limit, context, Expected, Header.Finders(Columns));
        statesWithHash = new(FindStatesWithHash);

        var header = new Header(table);
        state = header.Optional("state");
        action = header.Optional("action");
        next = header.Optional("next");
        probability = header.Optional("probability");
        reward = header.Optional("reward");
        time = header.Optional("time");
        table.NullableColumn = time;
        parameters = [.. outline.Parameters.Keys.Select(name => header.Optional(name))];

        // An unknown column is refused, because a misspelt "reward" would silently be 0.
        if (header.Unused().FirstOrDefault() is { } unknown)
        {
            string suggestion = Wording.Suggest(unknown, [.. Columns, .. outline.Parameters.Keys]);
            throw header.Refuse($"unknown column {Wording.Quote(unknown)}. {suggestion}");
        }

        int missing = Array.IndexOf([state, action, next], -1);
        if (missing >= 0)
            throw header.Refuse($"the column '{Columns[missing]}' is missing.");
    }

    public override IEnumerable<Transition<string, string>> Read() => ReadAhead.Of(Parse());

    public override InputFileException Refuse(int index, string problem) => table.Refuse(rowNumbers[index], problem);

    private IEnumerable<Transition<string, string>> Parse()
    {
        int[] numeric = [probability, reward, .. parameters];
        var numbers = table.Numbers(table.Body(IsComment).SelectMany(row => numeric.Select(row.Text)));
        string[] parameterNames = [.. Outline.Parameters.Keys];

        // The rows of one action repeat its state and name, and mostly its reward.
        var states = new RepeatedCell<string?>((cell, _) => Outline.States.Add(cell));
        var actions = new RepeatedCell<string?>((cell, _) => Outline.Actions.Add(cell));
        var rewards = new RepeatedCell<double?>((cell, row) => numbers.ReadShare(cell, row, "reward", mayBeMinusInfinity: true));
        var times = new RepeatedCell<int?>((cell, row) => ReadTime(Encoding.UTF8.GetString(cell).Trim(), row, numbers));
        foreach (var row in table.Body(IsComment))
        {
            rowNumbers.Add(row.Number);
            for (int i = 0; i < parameters.Length; i++)
                ParameterCells.Add(numbers.ReadShare(row[parameters[i]], row.Number, parameterNames[i]) ?? 0);
            yield return new(
                states.Read(row, state) ?? throw table.Refuse(row.Number, "state is empty."),
                actions.Read(row, action) ?? throw table.Refuse(row.Number, "action is empty."),
                Outline.States.Add(row[next]) ?? throw table.Refuse(row.Number, "next is empty."),
                probability < 0 ? 1 : numbers.ReadShare(row[probability], row.Number, "probability") ?? 1,
                rewards.Read(row, reward) ?? 0,
                times.Read(row, time)
            );
        }

        if (rowsCommentedOut.Count > 0)
        {
            string rows = Wording.List(rowsCommentedOut.Select(number => $"{number}"));
            context.Warn($"{table.Name}: left out as comments the rows that begin with #: {rows}.");
        }
    }

    private int? ReadTime(string cell, int row, NumberReader numbers)
    {
        if (NumberReader.IsMissing(cell))
            return null;
        double value = numbers.ReadShare(cell, row, "time");
        return Outline.TimeFault(value) is { } fault ? throw table.Refuse(row, fault) : (int)value;
    }

    /// <summary>A name may begin with # too, as in "#1". It does so only if the rest of the model has such names.</summary>
    private bool IsComment(Row row)
    {
        if (statesWithHash.Value.Contains(row[0]) && (state == 0 || next == 0))
            return false;
        if (row[0] is "#" or ['#', ' ' or '\t' or '#', ..])
            return true;
        if (action == 0 || (statesWithHash.Value.Count > 0 && (state == 0 || next == 0)))
            return false;
        rowsCommentedOut.Add(row.Number);
        return true;
    }

    private HashSet<string> FindStatesWithHash()
    {
        var found = Outline.MentionedStates.Where(name => name.StartsWith('#')).ToHashSet();
        int column = next == 0 ? state : next;
        using var rows = table.ReadRest();
        while (rows.Read())
        {
            if (rows[column] is [(byte)'#', ..])
                found.Add(rows.Text(column));
        }
        return found;
    }

    /// <summary>Reads a column, and parses a cell only if it differs from the one above.</summary>
    private sealed class RepeatedCell<T>(Func<ReadOnlySpan<byte>, int, T> parse)
    {
        private byte[] text = new byte[32];
        private int length = -1;
        private T value = default!;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public T Read(RowReader row, int column)
        {
            var cell = row[column];
            if (cell.Length == length && cell.SequenceEqual(text.AsSpan(0, length)))
                return value;
            if (cell.Length > text.Length)
                text = new byte[cell.Length];
            cell.CopyTo(text);
            length = cell.Length;
            return value = parse(cell, row.Number);
        }
    }
}
