using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// An investor in a market. As a simulator, its state is wealth, followed by the regime if the market switches. Its action is the
/// amount in each risky asset, and the rest earns the riskless rate. Amounts of several assets that miss the investor's budget
/// are scaled to it.
/// </summary>
public sealed class PortfolioProblem : IContinuousSimulator
{
    // Riskless growth may be e^±100 over the horizon, which leaves room to square wealth in a double.
    private const double LargestLogGrowth = 100;

    private readonly double[] reachable;

    /// <summary>Checks that the two go together.</summary>
    /// <exception cref="ModelException">The investor's bounds cannot be met, or need more wealth.</exception>
    public PortfolioProblem(Market market, Investor investor)
    {
        ArgumentNullException.ThrowIfNull(market);
        ArgumentNullException.ThrowIfNull(investor);
        Market = market;
        Investor = investor;
        AssetCount = market.Assets.Count;
        Riskless = investor.Rate / market.PeriodsPerYear;
        RisklessInReturns = market.HasExcessReturns ? 0 : Riskless;
        Growth = 1 + Riskless;
        if (Growth <= 0 || Math.Abs(investor.Periods * Math.Log(Growth)) > LargestLogGrowth)
        {
            throw new ModelException(
                $"The riskless rate {investor.Rate} wipes out or overflows wealth over {investor.Periods} periods."
            );
        }

        CashFlows = new(investor, Growth);
        bool savesFromNothing = investor is { Wealth: 0, RelativeGamma: false } && CashFlows.HasDeposits;
        if (investor.DependsOnWealth && investor.Wealth <= 0 && !savesFromNothing)
        {
            throw new ModelException(
                $"Bounds on the weights, or a relative γ, need positive wealth, and it is {investor.Wealth}."
            );
        }
        Bounds = WeightBounds.Of(investor, market.Assets);
        reachable = Bounds.Reachable();
        Criterion = investor.RelativeGamma
            ? Criterion.MeanVariance(this, self => investor.GammaAt(self.State[0]))
            : Criterion.MeanVariance(investor.Gamma);
    }

    /// <summary>The market.</summary>
    public Market Market { get; }

    /// <summary>The investor.</summary>
    public Investor Investor { get; }

    /// <summary>What the investor wants, for the general learners and checks.</summary>
    public Criterion Criterion { get; }

    /// <summary>The first state: the initial wealth and, if the market switches, its first regime.</summary>
    public Vec Start => State(Investor.Wealth, Market.StartRegime);

    /// <summary>Each asset's annual mean return in the first period. The investor's rate is added to excess returns.</summary>
    public Vec MeanReturns => Market.HasExcessReturns ? [.. Market.Mean.Select(mean => mean + Investor.Rate)] : Market.Mean;

    int ISimulator<Vec, Vec>.Horizon => Investor.Periods;

    bool ISimulator<Vec, Vec>.IsThreadSafe => true;

    /// <summary>r: what the bank pays in one period.</summary>
    internal double Riskless { get; }

    /// <summary>What to take off the market's returns to get excess ones: r, or 0 if they are net of it already.</summary>
    internal double RisklessInReturns { get; }

    internal CashFlowTable CashFlows { get; }

    /// <summary>ρ = 1 + r.</summary>
    internal double Growth { get; }

    internal WeightBounds Bounds { get; }

    internal int AssetCount { get; }

    /// <summary>The exact mean and standard deviation of terminal wealth under a policy.</summary>
    public TerminalWealth Evaluate(PortfolioPolicy policy)
    {
        ArgumentNullException.ThrowIfNull(policy);
        if (policy.Amounts.Count != Investor.Periods || policy.Amounts[0].Length != AssetCount)
            throw new ModelException($"The policy is not one for {Investor.Periods} periods and {AssetCount} assets.");
        var gains = new LaterGains(this);
        for (int time = Investor.Periods - 1; time >= 0; time--)
        {
            double[] amounts = [.. policy.Amounts[time]];
            gains.Prepend(time, _ => amounts);
        }
        return gains.TerminalWealth;
    }

    Vec ISimulator<Vec, Vec>.Reset(Random random) => Start;

    (Vec Next, double Reward) ISimulator<Vec, Vec>.Step(int time, Vec state, Vec action, Random random)
    {
        Span<double> amounts = stackalloc double[AssetCount];
        Accept(time, action, state[0], amounts);
        Span<double> returns = stackalloc double[AssetCount];
        int next = Market.Laws[RegimeOf(state, Market.Laws.Length)].Draw(random, returns);
        return (State(NextWealth(time, state[0], Vec.Of(amounts), returns), next), 0);
    }

    double ISimulator<Vec, Vec>.Terminal(Vec state) => state[0];

    (Vec Low, Vec High) IContinuousSimulator.Bounds(int time, Vec state)
    {
        if (!Investor.HasWeightBounds)
            return (Vec.Of(Bounds.Low), Vec.Of(Bounds.High));
        if (state[0] <= 0)
            return (Vec.Of(new double[AssetCount]), Vec.Of(new double[AssetCount]));
        double[] low = Spans.Scaled(Bounds.FullyInvested && AssetCount == 1 ? reachable : Bounds.Low, state[0]);
        return (Vec.Of(low), Vec.Of(Spans.Scaled(reachable, state[0])));
    }

    /// <summary>The market, the horizon and the risk aversion.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Market}; {Investor.Periods} periods from wealth {Investor.Wealth}, ")
        + FormattableString.Invariant($"γ = {Investor.Gamma:G6}{(Investor.RelativeGamma ? " / wealth" : "")}");

    internal static int RegimeOf(Vec state, int regimes)
    {
        if (regimes == 1)
            return 0;
        return state.Length == 2 && double.IsInteger(state[1]) && state[1] >= 0 && state[1] < regimes
            ? (int)state[1]
            : throw new ArgumentException(
                $"The state {state} must be [wealth, a regime from 0 to {regimes - 1}].",
                nameof(state)
            );
    }

    internal Vec State(double wealth, int regime) => Market.Switches ? Vec.Of(wealth, regime) : wealth;

    internal PortfolioProblem WithGamma(double gamma) => new(Market, Investor with { Gamma = gamma });

    /// <summary>The market's returns, as excess returns.</summary>
    internal double[] Excess(double[] returns) => Array.ConvertAll(returns, value => value - RisklessInReturns);

    /// <summary>ρⁿ: what the bank makes, by the horizon, of 1 that is gained in this period.</summary>
    internal double Compounding(int time) => Math.Pow(Growth, Investor.Periods - 1 - time);

    /// <summary>Terminal wealth from holding no risky asset from this time on.</summary>
    internal double RisklessWealth(int time, double wealth) =>
        wealth * Math.Pow(Growth, Investor.Periods - time) + CashFlows.ValueAtHorizon(time);

    /// <summary>Wealth after one period, whose amounts begin at the index <paramref name="first"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double NextWealth(int time, double wealth, Vec amounts, ReadOnlySpan<double> returns, int first = 0)
    {
        wealth = Growth * wealth + CashFlows[time];
        for (int i = 0; i < returns.Length; i++)
            wealth += amounts[first + i] * (returns[i] - RisklessInReturns);
        return wealth;
    }

    /// <summary>Copies an action into the amounts, within the budget.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Accept(int time, Vec action, double wealth, Span<double> amounts)
    {
        if (action.Length != AssetCount)
            throw NotOneForEachAsset(time, action);
        for (int asset = 0; asset < amounts.Length; asset++)
            amounts[asset] = action[asset];
        if (AssetCount == 1 || double.IsInfinity(Bounds.Budget))
            return;
        if (wealth > 0)
            Bounds.MeetBudget(amounts, wealth);
        else
            amounts.Clear();
    }

    private ModelException NotOneForEachAsset(int time, Vec action) =>
        new($"At time {time} the action {action} is not one amount for each of {AssetCount} assets.");
}
