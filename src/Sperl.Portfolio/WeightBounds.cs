namespace Sperl.Portfolio;

/// <summary>The weights that an investor allows: each within its own bounds, and their sum within the budget.</summary>
/// <param name="Low">The least weight of each asset.</param>
/// <param name="High">The greatest weight of each asset.</param>
/// <param name="Budget">The most that the weights sum to.</param>
/// <param name="FullyInvested">Whether they sum to exactly that.</param>
internal sealed record WeightBounds(double[] Low, double[] High, double Budget, bool FullyInvested)
{
    /// <summary>Lets weights such as three times 1/3 meet a budget of 1.</summary>
    public const double Rounding = 1e-9;

    /// <summary>Whether holding no risky asset is allowed.</summary>
    public bool AllowsAllCash => !FullyInvested && Low.All(low => low <= 0) && High.All(high => high >= 0);

    /// <exception cref="ModelException">No weights meet the investor's bounds.</exception>
    public static WeightBounds Of(Investor investor, IReadOnlyList<string> assets)
    {
        double floor = investor.LongOnly || investor.HasWeightBounds ? 0 : double.NegativeInfinity;
        double cap = investor.MaxWeight ?? double.PositiveInfinity;
        var low = new double[assets.Count];
        var high = new double[assets.Count];
        Array.Fill(low, floor);
        Array.Fill(high, cap);
        foreach (var range in investor.WeightRanges ?? [])
        {
            int asset = IndexOf(range.Asset, assets);
            low[asset] = range.Min;
            high[asset] = Math.Min(cap, range.Max);
            if (investor.LongOnly && range.Min < 0)
                throw Unmet($"the least weight of {range.Asset} is {range.Min}, a short position, and the investor is long only");
            if (range.Min > cap)
                throw Unmet($"the least weight of {range.Asset} is {range.Min}, and no asset may have more than {cap}");
        }

        double budget = investor.MaxLeverage ?? double.PositiveInfinity;
        if (investor.FullyInvested)
        {
            if (budget < 1)
                throw Unmet($"all of wealth must be invested, and the leverage cap allows {budget} of it");
            if (high.Sum() < 1 - Rounding)
            {
                throw Unmet(
                    $"all of wealth must be invested, and the greatest weights of the {assets.Count} assets sum to {high.Sum():G6}"
                );
            }
            budget = 1;
        }
        if (low.Sum() > budget + Rounding)
            throw Unmet($"the least weights sum to {low.Sum():G6}, and the budget is {budget}");
        return new(low, high, budget, investor.FullyInvested);
    }

    /// <summary>A feasible point for the active-set method to start from. Most of its weights are zero or at a bound.</summary>
    public double[] Feasible()
    {
        double[] weights = [.. Low.Select((low, asset) => Math.Clamp(0, low, High[asset]))];
        double sum = weights.Sum();
        double missing = FullyInvested || sum > Budget ? Budget - sum : 0;
        for (int asset = 0; asset < weights.Length && missing != 0; asset++)
        {
            double wanted = weights[asset] + missing;
            weights[asset] = Math.Clamp(wanted, Low[asset], High[asset]);
            missing = wanted - weights[asset];
        }
        return weights;
    }

    /// <summary>Brings amounts within the budget, by moving each the same share of the way to its own bound.</summary>
    public void MeetBudget(Span<double> amounts, double wealth)
    {
        double missing = Budget * wealth;
        foreach (double amount in amounts)
            missing -= amount;
        if (Math.Abs(missing) <= Rounding * wealth || (missing > 0 && !FullyInvested))
            return;

        double[] limits = missing > 0 ? Reachable() : Low;
        double room = 0;
        for (int asset = 0; asset < amounts.Length; asset++)
            room += limits[asset] * wealth - amounts[asset];
        for (int asset = 0; asset < amounts.Length; asset++)
            amounts[asset] += missing / room * (limits[asset] * wealth - amounts[asset]);
    }

    /// <summary>The greatest weight of each asset that the budget leaves room for.</summary>
    public double[] Reachable()
    {
        if (double.IsInfinity(Budget))
            return High;
        double spare = Math.Max(0, Budget - Low.Sum());
        return [.. High.Select((high, asset) => Math.Min(high, Low[asset] + spare))];
    }

    private static int IndexOf(string name, IReadOnlyList<string> assets)
    {
        int index = assets.ToList().IndexOf(name);
        return index >= 0
            ? index
            : throw new ModelException($"There are bounds on '{name}', but the assets are {string.Join(", ", assets.Take(30))}.");
    }

    private static ModelException Unmet(FormattableString reason) =>
        new($"The bounds cannot be met: {FormattableString.Invariant(reason)}.");
}
