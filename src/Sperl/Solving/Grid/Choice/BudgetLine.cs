namespace Sperl;

/// <summary>A self's bounds, and the straight line along which its amount moves the one post-decision variable.</summary>
internal readonly struct BudgetLine
{
    /// <summary>Amounts or positions that differ by this share of their range are the same but for rounding.</summary>
    public const double Tolerance = 1e-10;

    private readonly double afterAtLow;
    private readonly double amountPerAfter;

    private BudgetLine((double Low, double High) bounds, double afterAtLow, double afterAtHigh)
    {
        Bounds = bounds;
        this.afterAtLow = afterAtLow;
        amountPerAfter = (bounds.High - bounds.Low) / (afterAtHigh - afterAtLow);
        Lowest = Math.Min(afterAtLow, afterAtHigh);
        Highest = Math.Max(afterAtLow, afterAtHigh);
    }

    public (double Low, double High) Bounds { get; }

    /// <summary>The least position within the bounds.</summary>
    public double Lowest { get; }

    public double Highest { get; }

    /// <summary>How far two positions may differ through rounding.</summary>
    public double Slack => Tolerance * (Highest - Lowest);

    /// <summary>The line through two inner amounts, or null if they do not lead to two positions.</summary>
    public static BudgetLine? Of(StepSplit split, in Vec position, (double Low, double High) bounds)
    {
        double quarter = (bounds.High - bounds.Low) / 4;
        double first = split.Choose(position, bounds.Low + quarter).X;
        double third = split.Choose(position, bounds.High - quarter).X;
        double half = (third - first) / 2;
        return double.IsFinite(half) && half != 0 ? new(bounds, first - half, third + half) : null;
    }

    public double AfterOf(double amount) => afterAtLow + (amount - Bounds.Low) / amountPerAfter;

    /// <summary>The amount that leads to a position, or the nearest bound.</summary>
    public double AmountFor(double after)
    {
        var (low, high) = Bounds;
        double amount = low + (after - afterAtLow) * amountPerAfter;
        double slack = Tolerance * (high - low);
        return amount <= low + slack ? low
            : amount >= high - slack ? high
            : amount;
    }
}
