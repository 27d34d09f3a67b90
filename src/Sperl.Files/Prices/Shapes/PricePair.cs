using MathNet.Numerics.Statistics;

namespace Sperl.Files;

/// <summary>Two columns that describe one asset.</summary>
/// <param name="Price">The one to use.</param>
/// <param name="Companion">The one to leave out.</param>
/// <param name="Finding">What to tell the user.</param>
internal sealed record PricePair(Series Price, Series Companion, string Finding)
{
    // These thresholds are by trial.
    private const int FewestRows = 10;

    // Tracking errors, as shares of a median step: of one asset's columns at most, of two funds on one index, of a bid and ask
    // or an adjusted close, and of an exact multiple that was rounded.
    private const double LooseTracking = 0.5;
    private const double FundTracking = 0.15;
    private const double TightTracking = 0.1;
    private const double ExactTracking = 0.03;

    // A market value is at least this many times the price, and at least this large.
    private const double FewestShares = 1e4;
    private const double SmallestMarketValue = 1e6;

    // The share of rows in which a bid is below its ask, or an adjusted close below its close.
    private const double NearlyAlways = 0.98;
    private const double WidestSpread = 0.02;

    // The largest overnight move, as a share of the day's.
    private const double OvernightShare = 0.6;

    public bool IsBidAndAsk { get; private init; }

    /// <summary>Whether they may as well be two funds on one index. Both are then kept, with a warning.</summary>
    public bool IsDoubtful { get; private init; }

    /// <summary>Null if they look like two assets.</summary>
    public static PricePair? Of(Series first, Series second)
    {
        if (Titles.IsQuote(first.Column.Title) && Titles.IsQuote(second.Column.Title))
            return Quotes(first, second);
        double distance = first.DistanceTo(second);
        double error = first.TrackingError(second);
        if (!(distance > 0) || !(error <= LooseTracking || distance <= 2 * first.MeanStep))
            return null;

        var (lower, upper) = first.ShareAtMost(second) >= 0.5 ? (first, second) : (second, first);
        bool areSymbols = first.HasSymbol && second.HasSymbol;
        if (distance > Math.Log(FewestShares) && upper.Present.Median() > SmallestMarketValue)
            return new(lower, upper, $"left out {upper.Name}, which moves with {lower.Name} like a market value");
        if (Math.Min(first.Present.Count(), second.Present.Count()) < FewestRows)
            return null;

        var pair = AdjustedOrQuotes(lower, upper, distance, error)
            ?? Multiple(first, second, error)
            ?? OpenAndClose(first, second);

        // Two funds on one index do not keep to within a small part of a day's move of each other.
        bool isSurelyQuotes = pair is { IsBidAndAsk: true } && distance <= 0.1 * first.MeanStep;
        if (pair is not null && (!areSymbols || isSurelyQuotes))
            return pair;
        string doubt = $"{first.Name} and {second.Name} move almost as one, but were kept as two assets";
        return pair is not null || error <= FundTracking ? new(first, second, doubt) { IsDoubtful = true } : null;
    }

    /// <summary>Whether a column moves with a close on most days, is never above it, and is near it in the end.</summary>
    public static bool IsAdjusted(Series column, Series close, double lowestRatio)
    {
        double ratio = column.Values[^1] / close.Values[^1];
        return ratio >= lowestRatio
            && column.DistanceTo(close) > 0
            && column.ShareAtMost(close) >= NearlyAlways
            && column.TrackingError(close) <= TightTracking;
    }

    private static PricePair? AdjustedOrQuotes(Series lower, Series upper, double spread, double error)
    {
        if (IsAdjusted(lower, upper, lowestRatio: 1))
            return new(lower, upper, $"took {lower.Name} as the adjusted {upper.Name}, and used it alone");

        // Indices that are rebased to one value begin without a spread.
        bool isOrdered = lower.ShareAtMost(upper) >= NearlyAlways && lower.Values[0] < upper.Values[0];
        bool isTight =
            error <= TightTracking || spread <= lower.MeanStep || (error <= LooseTracking && spread <= 3 * lower.MeanStep);
        return isOrdered && isTight && spread <= WidestSpread ? Quotes(lower, upper) : null;
    }

    private static PricePair Quotes(Series bid, Series ask) =>
        new(bid, ask, $"took {bid.Name} and {ask.Name} as one asset's bid and ask, and used the price midway")
        {
            IsBidAndAsk = true,
        };

    /// <summary>
    /// One column is a multiple of the other, as a market value in millions is. The price is the first, unless only the
    /// first is rounded to whole numbers.
    /// </summary>
    private static PricePair? Multiple(Series first, Series second, double error)
    {
        if (!(error <= ExactTracking))
            return null;
        var price = first.IsWhole && !second.IsWhole ? second : first;
        var multiple = price == first ? second : first;
        return new(price, multiple, $"left out {multiple.Name}, which is a multiple of {price.Name}");
    }

    private static PricePair? OpenAndClose(Series first, Series second)
    {
        if (Bars.LaterOf(first, second) is not { } close)
            return null;
        var open = close == first ? second : first;
        bool followsOvernight =
            open.DistanceTo(close, lag: 1) <= OvernightShare * Math.Min(close.MeanStep, open.DistanceTo(close));
        return followsOvernight
            ? new(close, open, $"left out {open.Name}, which follows {close.Name} as the next open does")
            : null;
    }
}
