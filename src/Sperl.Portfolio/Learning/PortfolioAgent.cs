namespace Sperl.Portfolio;

/// <summary>
/// What both trainers share. The position does not depend on wealth, so the actor is one vector for each period. Returns are
/// alike in all periods, so all of them train the last period's critic, and an earlier critic follows by the parametric
/// recursion: an amount held n periods before the last counts as ρⁿ times as much.
/// </summary>
internal abstract class PortfolioAgent(Investor investor, double growth, int assets, Action<PortfolioIteration>? observe)
    : IActorCriticAgent<PortfolioPolicy>
{
    /// <summary>The paper's λ.</summary>
    protected const double ExplorationRadius = 1.5;

    private readonly double[] amounts = new double[investor.Periods * assets],
        explored = new double[assets];
    private readonly double[] compounding =
    [
        .. Enumerable.Range(1, investor.Periods).Select(t => Math.Pow(growth, investor.Periods - t)),
    ];

    public double StartValue =>
        Investor.Wealth * growth * compounding[0]
        + Enumerable.Range(0, compounding.Length).Sum(time => Gain(AmountsAt(time), compounding[time]));

    public abstract IEnumerable<string> Warnings { get; }

    protected Investor Investor { get; } = investor;

    protected double Growth => growth;

    protected double Floor { get; } = investor.LongOnly ? 0 : double.NegativeInfinity;

    public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise)
    {
        for (int i = 0; i < explored.Length; i++)
            explored[i] = double.MaxNative(Floor, amounts[time * assets + i] + ExplorationRadius * noise[i]);
        return Vec.Of(explored);
    }

    public void UpdateCritic(int time, Batch batch)
    {
        if (time == compounding.Length - 1)
            FitLastCritic(batch);
    }

    public void UpdateActor(int time, Batch batch)
    {
        Improve(AmountsAt(time), compounding[time], batch.Iteration);
        if (time == 0 && observe is not null && WeightsAfter(batch) is var (smoothed, latest))
            observe(new(batch.Iteration, CurrentPolicy(), smoothed, latest));
    }

    public virtual PortfolioPolicy Snapshot() => CurrentPolicy();

    protected Span<double> AmountsAt(int time) => amounts.AsSpan(time * assets, assets);

    protected abstract void FitLastCritic(Batch batch);

    /// <summary>
    /// Moves one period's amounts up its critic. A unit then is worth <paramref name="scale"/> units in the last period.
    /// </summary>
    protected abstract void Improve(Span<double> held, double scale, int iteration);

    /// <summary>What the critic thinks that one period's amounts add to the criterion.</summary>
    protected abstract double Gain(ReadOnlySpan<double> held, double scale);

    protected abstract (CriticWeights Smoothed, CriticWeights Latest) WeightsAfter(Batch batch);

    private PortfolioPolicy CurrentPolicy() =>
        new(Enumerable.Range(0, compounding.Length).Select(time => Vec.Of(AmountsAt(time))));
}
