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
        init => field = Rule.Holds(value, value is >= 1 and <= 1_000_000, "be between 1 and 1000000", nameof(Periods));
    } = 100;

    /// <summary>The annual riskless rate, for lending and borrowing. One period earns rate · Δt.</summary>
    public double Rate
    {
        get;
        init => field = Rule.Finite(value, nameof(Rate));
    } = 0.02;

    /// <summary>Risk aversion, γ.</summary>
    public double Gamma
    {
        get;
        init => field = Rule.Positive(value, nameof(Gamma));
    } = 1.2;

    /// <summary>Initial wealth.</summary>
    public double Wealth
    {
        get;
        init => field = Rule.Finite(value, nameof(Wealth));
    } = 1;

    /// <summary>Rules out short positions.</summary>
    public bool LongOnly { get; init; }

    /// <summary>For one asset: keeps the position between 0 and this multiple of current wealth.</summary>
    public double? MaxLeverage
    {
        get;
        init => field = value is { } cap ? Rule.Positive(cap, nameof(MaxLeverage)) : null;
    }

    /// <summary>
    /// For one asset: each self's risk aversion is γ divided by its wealth, so that positions grow with wealth.
    /// </summary>
    public bool RelativeGamma { get; init; }

    internal bool DependsOnWealth => MaxLeverage is not null || RelativeGamma;

    internal double InitialGamma => RelativeGamma ? Gamma / Wealth : Gamma;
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
