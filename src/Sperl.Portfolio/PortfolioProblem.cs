using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>
/// An investor in a market. As a simulator, its state is wealth and its action is the amount in each risky asset; the rest earns
/// the riskless rate.
/// </summary>
public sealed class PortfolioProblem : IContinuousSimulator
{
    /// <summary>Checks that the two go together.</summary>
    public PortfolioProblem(Market market, Investor investor)
    {
        ArgumentNullException.ThrowIfNull(market);
        ArgumentNullException.ThrowIfNull(investor);
        (Market, Investor, Growth, AssetCount) = (
            market,
            investor,
            1 + investor.Rate / market.PeriodsPerYear,
            market.Assets.Count
        );
        if (Growth <= 0 || Math.Abs(investor.Periods * Math.Log(Growth)) > 100)
        {
            throw new ModelException(
                $"The riskless rate {investor.Rate} wipes out or overflows wealth over {investor.Periods} periods."
            );
        }

        if (investor.DependsOnWealth && AssetCount > 1)
            throw new ModelException($"A leverage cap or a relative γ needs one asset, and the market has {AssetCount}.");
        if (investor.DependsOnWealth && investor.Wealth <= 0)
            throw new ModelException($"A leverage cap or a relative γ needs positive wealth, and it is {investor.Wealth}.");
        ExcessMean = market.PeriodMean - investor.Rate / market.PeriodsPerYear;
        Criterion = investor.RelativeGamma
            ? Criterion.MeanVariance(this, self => investor.Gamma / Math.Abs(self.State[0]))
            : Criterion.MeanVariance(investor.Gamma);
    }

    /// <summary>The market.</summary>
    public Market Market { get; }

    /// <summary>The investor.</summary>
    public Investor Investor { get; }

    /// <summary>What the investor wants, for the general learners and checks.</summary>
    public Criterion Criterion { get; }

    int ISimulator<Vec, Vec>.Horizon => Investor.Periods;

    /// <summary>ρ: what 1 in the bank becomes in one period.</summary>
    internal double Growth { get; }

    /// <summary>m: the mean of one period's returns, less the riskless one.</summary>
    internal Vector<double> ExcessMean { get; }

    internal int AssetCount { get; }

    /// <summary>The exact mean and standard deviation of terminal wealth under a policy.</summary>
    public TerminalWealth Evaluate(PortfolioPolicy policy)
    {
        ArgumentNullException.ThrowIfNull(policy);
        if (policy.Amounts.Count != Investor.Periods || policy.Amounts[0].Length != AssetCount)
            throw new ModelException($"The policy is not one for {Investor.Periods} periods and {AssetCount} assets.");
        double mean = Investor.Wealth,
            variance = 0;
        foreach (var amounts in policy.Amounts.Select(amounts => CreateVector.DenseOfEnumerable(amounts)))
        {
            (mean, variance) = (
                Growth * mean + ExcessMean * amounts,
                Growth * Growth * variance + amounts * Market.PeriodCovariance * amounts
            );
        }

        return TerminalWealth.Of(mean, variance);
    }

    Vec ISimulator<Vec, Vec>.Reset(Random random) => Investor.Wealth;

    (Vec Next, double Reward) ISimulator<Vec, Vec>.Step(int time, Vec state, Vec action, Random random)
    {
        if (action.Length != AssetCount)
            throw new ModelException($"At time {time} the action {action} is not one amount for each of {AssetCount} assets.");
        Span<double> returns = stackalloc double[AssetCount];
        Market.Draw(random, returns);
        return (NextWealth(state[0], action, returns), 0);
    }

    double ISimulator<Vec, Vec>.Terminal(Vec state) => state[0];

    (Vec Low, Vec High) IContinuousSimulator.Bounds(int time, Vec state)
    {
        var (low, high) = Limits(state[0]);
        return ([.. Enumerable.Repeat(low, AssetCount)], [.. Enumerable.Repeat(high, AssetCount)]);
    }

    internal (double Low, double High) Limits(double wealth) =>
        Investor.MaxLeverage is { } cap
            ? (0, cap * Math.Max(0, wealth))
            : (Investor.LongOnly ? 0 : double.NegativeInfinity, double.PositiveInfinity);

    internal double NextWealth(double wealth, Vec amounts, ReadOnlySpan<double> returns)
    {
        wealth *= Growth;
        for (int i = 0; i < returns.Length; i++)
            wealth += amounts[i] * (returns[i] - (Growth - 1));
        return wealth;
    }
}
