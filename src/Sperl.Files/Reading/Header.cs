namespace Sperl.Files;

/// <summary>The header of a table whose columns are known by their titles, in any case and order.</summary>
internal sealed class Header
{
    private readonly Table table;
    private readonly Row titles;
    private readonly HashSet<int> taken = [];

    public Header(Table table)
    {
        this.table = table;
        titles = table.Heading[^1];
    }

    /// <summary>
    /// The header is the first row with two of these titles. One that begins with #, as NumPy writes it, counts only if there is
    /// no other, because a comment may speak of the columns too.
    /// </summary>
    public static BodyFinder[] Finders(params string[] known)
    {
        int? Find(IReadOnlyList<Row> rows, bool mayHaveHash) =>
            Enumerable
                .Range(0, rows.Count)
                .Where(index => mayHaveHash || !rows[index].HasHash)
                .Where(index => rows[index].Cells.Select(Table.Key).Intersect(known).Count() >= 2)
                .Select(index => (int?)index + 1)
                .FirstOrDefault();
        return [rows => Find(rows, mayHaveHash: false), rows => Find(rows, mayHaveHash: true)];
    }

    /// <summary>Where a column stands, or −1. Later names count only if the earlier are absent.</summary>
    public int Optional(params string[] names)
    {
        foreach (string name in names)
        {
            var found = Free().Where(column => Table.Key(titles[column]) == Table.Key(name)).ToList();

            // Parameters such as "b" and "B" are told apart by their exact spelling.
            if (found.Count > 1 && found.Select(column => titles[column]).Distinct().Count() > 1 && titles.Cells.Contains(name))
                found.RemoveAll(column => titles[column] != name);
            if (found.Count > 1)
                throw Refuse($"the column '{titles[found[1]]}' is repeated.");
            if (found.Count == 1)
            {
                taken.Add(found[0]);
                table.UsedColumns.Add(found[0]);
                return found[0];
            }
        }
        return -1;
    }

    /// <summary>Allows a column that is not read.</summary>
    public void Ignore(params string[] names) => table.UsedColumns.Remove(Optional(names));

    public int Required(params string[] names)
    {
        int column = Optional(names);
        if (column < 0)
            throw Refuse($"the column '{names[0]}' is missing. The header has {Wording.List(titles.Cells[..titles.Width])}.");
        return column;
    }

    /// <summary>The titles of the columns that were not asked for, but for row numbers and notes.</summary>
    public IEnumerable<string> Unused() =>
        Free()
            .Where(column => !Table.IsIndex(titles[column], column))
            .Select(column => titles[column])
            .Where(title => Table.Key(title).TrimEnd('s') is not ("note" or "comment" or "remark" or "description"));

    public void WarnOfUnused(ReadContext context)
    {
        if (Unused().Any())
            context.Warn($"{table.Name}: left out the columns {Wording.List(Unused().Select(Wording.Quote))}.");
    }

    public InputFileException Refuse(string problem) => table.Refuse(titles.Number, problem);

    private IEnumerable<int> Free() => Enumerable.Range(0, titles.Width).Where(column => !taken.Contains(column));
}
