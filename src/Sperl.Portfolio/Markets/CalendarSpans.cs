namespace Sperl.Portfolio;

/// <summary>The calendar's weeks, months, quarters or years.</summary>
internal sealed class CalendarSpans(Rebalancing rebalancing)
{
    // A long weekend shortens a week by less than this share.
    private const double ToleratedShortfall = 0.25;

    private string Name =>
        rebalancing switch
        {
            Rebalancing.Weekly => "week",
            Rebalancing.Monthly => "month",
            Rebalancing.Quarterly => "quarter",
            _ => "year",
        };

    /// <summary>Neighbouring spans have neighbouring numbers. Day 0 of the calendar is a Monday.</summary>
    public int NumberOf(DateOnly date) =>
        rebalancing == Rebalancing.Weekly ? date.DayNumber / 7 : (12 * date.Year + date.Month - 1) / (12 / (int)rebalancing);

    /// <summary>Refuses dates that do not fill these spans, and warns of periods of an odd length.</summary>
    /// <param name="dates">All of them.</param>
    /// <param name="ends">The last of each span.</param>
    public List<string> Check(IReadOnlyList<DateOnly> dates, DateOnly[] ends)
    {
        if (ends.Length < 3)
        {
            throw new ModelException(
                $"Rebalancing each {Name} needs prices from three {Name}s, and those from {dates[0]:O} to {dates[^1]:O} "
                    + $"cover {ends.Length}."
            );
        }

        int[] gaps = [.. Enumerable.Range(1, ends.Length - 1).Where(i => NumberOf(ends[i]) > NumberOf(ends[i - 1]) + 1)];
        if (2 * gaps.Length >= ends.Length - 1)
        {
            throw new ModelException(
                $"The prices are usually more than a {Name} apart, so they cannot be rebalanced each {Name}."
            );
        }

        var warnings = new List<string>();
        if (gaps.Length > 0)
        {
            warnings.Add(
                $"Some {Name}s have no prices, so {gaps.Length} of the periods are longer than a {Name}. "
                    + $"The first runs from {ends[gaps[0] - 1]:O} to {ends[gaps[0]]:O}."
            );
        }

        // Weekends and holidays shorten a span too. It counts as cut short only if more than the usual gap between rows is
        // missing.
        int[] steps = [.. dates.Zip(dates.Skip(1), (before, after) => after.DayNumber - before.DayNumber).Order()];
        double usualDays = 365.25 / (int)rebalancing;
        int lastDays = ends[^1].DayNumber - ends[^2].DayNumber;
        if (usualDays - lastDays > Math.Max(steps[steps.Length / 2], ToleratedShortfall * usualDays))
        {
            warnings.Add(
                $"The last {Name} is cut short on {ends[^1]:O}, but counts as a whole period. "
                    + $"End the history on {ends[^2]:O} to leave it out."
            );
        }
        return warnings;
    }
}
