namespace Sperl.Files;

/// <summary>Finds the columns that a user means by a name. Each search gives those that fit best, which may be none.</summary>
internal static class ColumnSearch
{
    /// <summary>By exact name, or else in another case.</summary>
    public static List<PriceColumn> ByName(IEnumerable<PriceColumn> columns, string name)
    {
        var found = columns.Where(column => column.Asset.Equals(name, StringComparison.OrdinalIgnoreCase)).ToList();
        return found.FindAll(column => column.Asset == name) is [_, ..] exact ? exact : found;
    }

    /// <summary>By the whole of a stacked title, by some of its lines, or as "column 3". They are given that name.</summary>
    public static List<PriceColumn> ByStackedTitle(IEnumerable<PriceColumn> columns, string name)
    {
        Func<PriceColumn, IEnumerable<string>>[] spellings =
        [
            column => [column.FullTitle],
            column => column.Table.Heading.PartialTitles(column.Column, isMerged: false),
            column => column.Table.Heading.PartialTitles(column.Column, isMerged: true),
            column => [$"column {column.Number}"],
        ];
        List<PriceColumn> Matches(Func<PriceColumn, IEnumerable<string>> titles) =>
            [
                .. from column in columns
                from title in titles(column).Where(title => Titles.AreSame(title, name)).Take(1)
                select column with
                {
                    Asset = title,
                },
            ];
        return spellings.Select(Matches).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    /// <summary>By its own title or a stacked one. The columns are returned as they are.</summary>
    public static List<PriceColumn> ByAnyTitle(IEnumerable<PriceColumn> columns, string name)
    {
        if (ByName(columns, name) is [_, ..] named)
            return named;
        var numbers = ByStackedTitle(columns, name).ConvertAll(column => column.Number);
        return [.. columns.Where(column => numbers.Contains(column.Number))];
    }

    /// <summary>Null if none was found. Several are refused.</summary>
    public static PriceColumn? One(List<PriceColumn> found, string name) =>
        found.Count <= 1
            ? found.FirstOrDefault()
            : throw new InputFileException(
                $"{found[0].Table.Name}: {Wording.Quote(name)} may be {Alternatives(found)}. Say which."
            );

    /// <summary>Names by which each of these can be chosen.</summary>
    public static string Alternatives(List<PriceColumn> found)
    {
        var names = found.ConvertAll(column => column.Rows is null ? column.FullTitle : column.Asset);
        if (names.Distinct().Count() < names.Count)
            names = found.ConvertAll(column => $"column {column.Number}");
        return $"any of {Wording.List(names.Select(Wording.Quote))}";
    }
}
