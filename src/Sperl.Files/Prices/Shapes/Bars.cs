namespace Sperl.Files;

/// <summary>
/// Neighbouring columns that are one asset's high and low, with its open and close, or only its close, between them.
/// </summary>
internal sealed record Bars(IReadOnlyList<Series> All, IReadOnlyList<Series> Inner, bool IsUsualOrder)
{
    // These thresholds are by trial. Vendors' files break the rule low ≤ close ≤ high now and then.
    private const double NearlyAlways = 0.95;

    // The widest range from low to high, in mean steps. Three columns fit by chance more easily than four.
    private const double WidestRangeOfFour = 12;
    private const double WidestRangeOfThree = 4;
    private const double WidestOpenToClose = 2;
    private const int RowsForUsualOrder = 3;
    private const int RowsForAnyOrder = 10;

    // The least correlation of a column of changes with the changes of the close that it belongs to.
    private const double ExactMatch = 0.995;

    /// <summary>
    /// Separate assets at different levels are ordered too, so the columns must also lie within a few steps of each other.
    /// </summary>
    /// <param name="columns">Three or four.</param>
    public static Bars? Of(IReadOnlyList<Series> columns)
    {
        bool isFull = columns.Count == 4;
        double move = columns.Average(column => column.MeanStep);
        double widest = (isFull ? WidestRangeOfFour : WidestRangeOfThree) * move;
        if (!(move > 0 && columns[0].DistanceTo(columns[^1]) <= widest))
            return null;

        // Few rows prove little, and indices that are rebased to one value stay close for a while.
        int rows = columns.Min(column => column.Present.Count());
        bool areSymbols = columns.All(column => column.HasSymbol);
        bool areRebased =
            columns.All(column => column.Values[0] == columns[0].Values[0]) && columns[0].Values[0] is 1 or 100 or 1000;
        if (rows < (isFull && !areSymbols ? RowsForUsualOrder : RowsForAnyOrder) || (areSymbols && !isFull) || areRebased)
            return null;

        var high = columns.FirstOrDefault(top => columns.All(other => other.ShareAtMost(top) >= NearlyAlways));
        var low = columns.FirstOrDefault(bottom =>
            bottom != high && columns.All(other => bottom.ShareAtMost(other) >= NearlyAlways)
        );
        if (high is null || low is null || high.DistanceTo(low) > widest)
            return null;
        var inner = columns.Where(column => column != high && column != low).ToList();

        // Any order other than open, high, low, close needs more rows as evidence.
        bool isUsualOrder = isFull && high == columns[1] && low == columns[2];
        bool isPlausible = rows >= RowsForAnyOrder && (!isFull || Math.Abs(high.Column.Column - low.Column.Column) == 1);
        return (isUsualOrder || isPlausible) && inner[0].DistanceTo(inner[^1]) <= WidestOpenToClose * move
            ? new(columns, inner, isUsualOrder)
            : null;
    }

    /// <summary>
    /// Which of two columns closes the day: an open is nearer to the close before it. Null if neither clearly is.
    /// </summary>
    public static Series? LaterOf(Series one, Series other)
    {
        const double Clearly = 0.7;
        double ratio = one.DistanceTo(other, lag: 1) / other.DistanceTo(one, lag: 1);
        return ratio switch
        {
            < Clearly => other,
            > 1 / Clearly => one,
            _ => null,
        };
    }

    /// <summary>The close, or null if the open could as well be it.</summary>
    /// <param name="beside">The other columns, one of which may give the close's changes.</param>
    public Series? Close(IEnumerable<Series> beside)
    {
        if (Inner is not [var first, var second] || first.DistanceTo(second) == 0)
            return Inner[^1];
        if (Inner.Where(column => Titles.MentionsClose(column.Column.Title)).ToList() is [var titled])
            return titled;
        if (Inner.FirstOrDefault(column => Table.Key(column.Column.Title) == "open") is { } open)
            return open == first ? second : first;
        if (LaterOf(first, second) is { } later)
            return later;
        if (Inner.Where(column => beside.Any(change => change.MatchWithChangesOf(column) > ExactMatch)).ToList() is [var matched])
            return matched;

        // Open, high, low, close is by far the commonest order.
        return IsUsualOrder ? second : null;
    }
}
