using System.Globalization;
using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>
/// Where a table has its dates: in one column, or in one each for the year, the month or quarter, and perhaps the day.
/// </summary>
internal sealed partial record DateColumns(int Main, int Month = -1, int Day = -1, int Quarter = -1)
{
    public int First => All.Min();

    public int Last => All.Max();

    private IEnumerable<int> All => new[] { Month, Day, Quarter }.Where(column => column >= 0).Prepend(Main);

    public static bool IsTitle(string title) => DateTitle().IsMatch(Table.Key(title));

    /// <summary>2015 for 2015.0, as pandas writes whole numbers in a column with a gap.</summary>
    public static string Whole(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsInteger(value)
            ? value.ToString(CultureInfo.InvariantCulture)
            : cell;

    public bool Contains(int column) => column == Main || column == Month || column == Day || column == Quarter;

    /// <summary>A row's date as one text.</summary>
    public string TextOf(Row row)
    {
        if (Quarter >= 0)
            return $"{Whole(row[Main])}-Q{Whole(row[Quarter].TrimStart('Q', 'q'))}";
        if (Month >= 0)
            return $"{Whole(row[Main])}-{MonthOf(row[Month])}-{(Day < 0 ? "1" : Whole(row[Day]))}";
        return row[Main] is [.. var whole, '.', '0'] && whole.All(char.IsAsciiDigit) ? whole : row[Main];
    }

    /// <summary>The same arrangement, so many columns to the right.</summary>
    public DateColumns Shifted(int columns)
    {
        int Moved(int column) => column < 0 ? column : column + columns;
        return new(Main + columns, Moved(Month), Moved(Day), Moved(Quarter));
    }

    /// <summary>Statistical offices write March as M03.</summary>
    private static string MonthOf(string cell) => Whole(cell is ['M', >= '0' and <= '9', ..] ? cell[1..] : cell);

    // A word for time, or a pattern such as yyyymm. CRSP writes caldt, MthCalDt and DlyCalDt.
    [GeneratedRegex(
        "date|timestamp|caldt$|^(?:year|month|day|period|time|quarter|qtr|unix|epoch|year(?:month|quarter|qtr)"
            + "|(?:yy)+(?:qq?|mm|mmdd)|(?:ddmm|mmdd)(?:yy)+)$"
    )]
    private static partial Regex DateTitle();
}
