using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// What both trainers share. The position does not depend on wealth, so the actor is one vector for each period. Returns are
/// alike in all periods, so all of them train the last period's critic, and an earlier critic follows by the parametric
/// recursion: an amount held n periods before the last counts as ρⁿ times as much.
/// </summary>
/// <remarks>An agent learns from what an investor sees, and never from the market's law.</remarks>
internal abstract class PortfolioAgent : IActorCriticAgent<PortfolioPolicy>
{
    /// <summary>The paper's λ.</summary>
    protected const double ExplorationRadius = 1.5;

    private readonly int assets;

    // How many periods the simulator plays in one step.
    private readonly int periodsPerStep;

    // The actor, θ(t) in the paper: by period, then by asset.
    private readonly double[] amounts;

    // ρⁿ by period, w₁(t + 1) in the paper.
    private readonly double[] compounding;
    private readonly double[] explored;
    private readonly double risklessWealth;
    private readonly double[] identity;
    private readonly Action<PortfolioIteration>? observe;

    protected PortfolioAgent(PortfolioProblem problem, PortfolioOptions options, int periodsPerStep)
    {
        this.periodsPerStep = periodsPerStep;
        Investor = problem.Investor;
        Assets = problem.Market.Assets;
        RisklessInReturns = problem.RisklessInReturns;
        Growth = problem.Growth;
        Floor = Investor.LongOnly ? 0 : double.NegativeInfinity;
        assets = problem.AssetCount;
        amounts = new double[Investor.Periods * assets];
        explored = new double[periodsPerStep * assets];
        compounding = new double[Investor.Periods];
        for (int time = 0; time < compounding.Length; time++)
            compounding[time] = problem.Compounding(time);
        risklessWealth = problem.RisklessWealth(0, Investor.Wealth);
        identity = IdentityOf(problem);
        observe = options.OnIteration;
        if (options.InitialPolicy is IPolicy<Vec, Vec> initial)
            StartFrom(initial);
    }

    public double StartValue
    {
        get
        {
            double value = risklessWealth;
            for (int time = 0; time < compounding.Length; time++)
                value += Gain(AmountsAt(time), compounding[time]);
            return value;
        }
    }

    public abstract IEnumerable<string> Warnings { get; }

    protected Investor Investor { get; }

    protected IReadOnlyList<string> Assets { get; }

    protected double RisklessInReturns { get; }

    protected double Growth { get; }

    protected double Floor { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise)
    {
        for (int i = 0; i < explored.Length; i++)
            explored[i] = double.MaxNative(Floor, amounts[time * explored.Length + i] + ExplorationRadius * noise[i]);
        return Vec.Of(explored);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void UpdateCritic(int time, Batch batch)
    {
        bool isLastPeriod = (time + 1) * periodsPerStep == Investor.Periods;
        if (isLastPeriod)
            FitLastCritic(batch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void UpdateActor(int time, Batch batch)
    {
        for (int period = (time + 1) * periodsPerStep - 1; period >= time * periodsPerStep; period--)
            Improve(AmountsAt(period), compounding[period], batch.Iteration);
        if (time > 0 || observe is null)
            return;
        var (smoothed, latest) = WeightsAfter(batch);
        observe(new(batch.Iteration, CurrentPolicy(), smoothed, latest));
    }

    public virtual PortfolioPolicy Snapshot() => CurrentPolicy();

    public double[] GetState() => [.. identity, .. amounts, .. GetCritic()];

    public void Restore(ReadOnlySpan<double> state)
    {
        if (!state.StartsWith(identity))
            throw new SperlException("The checkpoint is from another market, γ, rate or limit. Name another file, or delete it.");
        state.Slice(identity.Length, amounts.Length).CopyTo(amounts);
        RestoreCritic(state[(identity.Length + amounts.Length)..]);
    }

    protected Span<double> AmountsAt(int time) => amounts.AsSpan(time * assets, assets);

    protected abstract void FitLastCritic(Batch batch);

    /// <summary>
    /// Moves one period's amounts toward its critic's maximum. One unit held then equals <paramref name="scale"/> units in the
    /// last period.
    /// </summary>
    protected abstract void Improve(Span<double> held, double scale, int iteration);

    /// <summary>What the critic thinks that one period's amounts add to the criterion.</summary>
    protected abstract double Gain(ReadOnlySpan<double> held, double scale);

    protected abstract (CriticWeights Smoothed, CriticWeights Latest) WeightsAfter(Batch batch);

    protected abstract double[] GetCritic();

    protected abstract void RestoreCritic(ReadOnlySpan<double> state);

    /// <summary>What a checkpoint must match. Nothing is learned from it.</summary>
    private static double[] IdentityOf(PortfolioProblem problem)
    {
        var market = problem.Market;
        return
        [
            problem.Investor.Gamma,
            problem.Riskless,
            problem.Investor.LongOnly ? 1 : 0,
            .. problem.MeanReturns,
            .. market.Volatility,
        ];
    }

    private void StartFrom(IPolicy<Vec, Vec> policy)
    {
        for (int time = 0; time < Investor.Periods; time++)
        {
            Vec held = policy.Act(time, Investor.Wealth);
            if (held.Length != assets || !held.All(amount => double.IsFinite(amount) && amount >= Floor))
                throw new ModelException($"At time {time}, InitialPolicy holds {held}, which this investor cannot.");
            for (int asset = 0; asset < assets; asset++)
                AmountsAt(time)[asset] = held[asset];
        }
    }

    private PortfolioPolicy CurrentPolicy()
    {
        var periods = new Vec[compounding.Length];
        for (int time = 0; time < periods.Length; time++)
            periods[time] = Vec.Of(AmountsAt(time));
        return new(periods) { Assets = Assets };
    }
}
