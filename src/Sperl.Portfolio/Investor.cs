namespace Sperl.Portfolio;

/// <summary>
/// Someone who wants E[X] − γ/2 · Var[X] of terminal wealth X. The defaults are those of the paper's experiment.
/// </summary>
public sealed record Investor
{
    /// <summary>How many times the portfolio is chosen.</summary>
    public int Periods
    {
        get;
        init => field = Require.Between(value, 1, Require.LongestHorizon, nameof(Periods));
    } = 100;

    /// <summary>The annual riskless rate, for lending and borrowing. One period earns rate · Δt.</summary>
    public double Rate
    {
        get;
        init => field = Require.Finite(value, nameof(Rate));
    } = 0.02;

    /// <summary>Risk aversion, γ.</summary>
    public double Gamma
    {
        get;
        init => field = Require.Positive(value, nameof(Gamma));
    } = 1.2;

    /// <summary>Initial wealth.</summary>
    public double Wealth
    {
        get;
        init => field = Require.Finite(value, nameof(Wealth));
    } = 1;

    /// <summary>Rules out short positions.</summary>
    public bool LongOnly { get; init; }

    /// <summary>
    /// No shorts, and all risky assets together at most this multiple of current wealth. 1 rules out borrowing. Where
    /// <see cref="WeightRanges"/> allow shorts, it caps the net position, longs less shorts, and the gross one may be larger.
    /// </summary>
    public double? MaxLeverage
    {
        get;
        init => field = value is { } cap ? Require.Positive(cap, nameof(MaxLeverage)) : null;
    }

    /// <summary>No shorts, and at most this share of current wealth in each asset. On its own it allows borrowing.</summary>
    public double? MaxWeight
    {
        get;
        init => field = value is { } cap ? Require.Positive(cap, nameof(MaxWeight)) : null;
    }

    /// <summary>No shorts, and no cash: the weights sum to 1.</summary>
    public bool FullyInvested { get; init; }

    /// <summary>
    /// Bounds on the weights of single assets. Assets that are not named are never short. A negative least weight allows a short
    /// position, which counts against the budget with its sign.
    /// </summary>
    public IReadOnlyList<WeightRange>? WeightRanges
    {
        get;
        init
        {
            WeightRange[] ranges = [.. value ?? []];
            if (ranges.DistinctBy(range => range.Asset).Count() < ranges.Length)
                throw new ArgumentException("WeightRanges must name each asset at most once.", nameof(WeightRanges));
            field = ranges.Length > 0 ? Array.AsReadOnly(ranges) : null;
        }
    }

    /// <summary>Each self's risk aversion is γ divided by its wealth, so that positions grow with wealth.</summary>
    public bool RelativeGamma { get; init; }

    /// <summary>Paid in at the end of each period, the last included. A withdrawal is negative.</summary>
    public double Contribution
    {
        get;
        init => field = Require.Finite(value, nameof(Contribution));
    }

    /// <summary>
    /// In place of a constant <see cref="Contribution"/>: what is paid in at the end of each period, with withdrawals negative.
    /// Setting it sets <see cref="Periods"/> to its length. <see cref="CashFlowSchedule"/> builds one from phases.
    /// </summary>
    public IReadOnlyList<double>? CashFlows
    {
        get;
        init
        {
            double[]? flows = value is null ? null : [.. value];
            if (flows is { Length: 0 or > Require.LongestHorizon } || flows?.All(double.IsFinite) == false)
            {
                throw new ArgumentException(
                    $"CashFlows must be from 1 to {Require.LongestHorizon} finite amounts.",
                    nameof(CashFlows)
                );
            }
            field = flows?.AsReadOnly();
            Periods = flows?.Length ?? Periods;
        }
    }

    internal bool HasWeightBounds =>
        MaxLeverage is not null || MaxWeight is not null || FullyInvested || WeightRanges is not null;

    internal bool DependsOnWealth => HasWeightBounds || RelativeGamma;

    /// <summary>Whether the leverage cap covers this gross position. Shorts can take it beyond the cap.</summary>
    internal bool Caps(double grossLeverage) => grossLeverage <= MaxLeverage * (1 + WeightBounds.Rounding);

    /// <summary>Paid in at the end of this period.</summary>
    internal double CashFlowAt(int time) => CashFlows?[time] ?? Contribution;

    /// <summary>The risk aversion of a self with this wealth.</summary>
    internal double GammaAt(double wealth) => RelativeGamma ? Gamma / Math.Abs(wealth) : Gamma;
}

/// <summary>The least and the greatest share of current wealth in one asset.</summary>
public sealed record WeightRange
{
    /// <summary>Checks that some weight lies between the two.</summary>
    public WeightRange(string asset, double min, double max)
    {
        ArgumentNullException.ThrowIfNull(asset);
        Asset = asset;
        Min = Require.Finite(min);
        Max = Require.Holds(max, max >= min, $"be at least the least weight of {asset}");
    }

    /// <summary>The asset's name in the market.</summary>
    public string Asset { get; }

    /// <summary>The least weight.</summary>
    public double Min { get; }

    /// <summary>The greatest weight, which may be infinite.</summary>
    public double Max { get; }
}

/// <summary>How an investor treats their later selves.</summary>
public enum InvestorKind
{
    /// <summary>Foresees what they will do, and plays the equilibrium.</summary>
    Sophisticated,

    /// <summary>Plans as if they could be bound, and plans afresh each period.</summary>
    Naive,

    /// <summary>Binds them to the first self's plan.</summary>
    Precommitted,
}
