namespace Sperl;

/// <summary>
/// A life-cycle model, to be solved on a grid. A state is a discrete status and one or two continuous variables. An action is a
/// discrete option and a continuous amount. A reward or payoff of negative infinity rules an action out. The model is also a
/// simulator of itself, and its lambdas may be called from several threads at once.
/// </summary>
/// <typeparam name="TStatus">Your own type, such as an enum. Statuses are compared by their equality.</typeparam>
/// <typeparam name="TOption">Your own type, or <see cref="NoOption"/>.</typeparam>
public sealed class GridModel<TStatus, TOption> : ISimulator<GridState<TStatus>, GridAction<TOption>>
    where TStatus : notnull
    where TOption : notnull
{
    /// <summary>Describes a model whose step is one function.</summary>
    /// <param name="horizon">The number of decisions, or <see cref="FiniteMdp.Infinite"/>.</param>
    /// <param name="statuses">Every status.</param>
    /// <param name="start">The state at time 0, within the grid. <see cref="WithStarts"/> makes it random.</param>
    /// <param name="grid">Where to solve.</param>
    /// <param name="bounds">The least and the greatest amount for (time, state, option). Both are finite.</param>
    /// <param name="risk">The next statuses, with their chances and shocks, for (time, status, option).</param>
    /// <param name="step">The next position and the reward for (time, state, action, next status, shock).</param>
    /// <param name="options">The options for (time, status). Of equally good ones the first is chosen.</param>
    /// <param name="terminal">The payoff of being alive at the horizon, 0 by default.</param>
    /// <param name="survival">The chance of living on to the next period for (time, status), 1 by default.</param>
    /// <param name="bequest">
    /// The payoff for (time, state) of dying on the way to them, 0 by default. It counts at that time.
    /// </param>
    public GridModel(
        int horizon,
        IEnumerable<TStatus> statuses,
        GridState<TStatus> start,
        Grid grid,
        Func<int, GridState<TStatus>, TOption, (double Low, double High)> bounds,
        Func<int, TStatus, TOption, IEnumerable<Branch<TStatus>>> risk,
        Func<int, GridState<TStatus>, GridAction<TOption>, TStatus, Vec, (Vec Next, double Reward)> step,
        Func<int, TStatus, IEnumerable<TOption>>? options = null,
        Func<GridState<TStatus>, double>? terminal = null,
        Func<int, TStatus, double>? survival = null,
        Func<int, GridState<TStatus>, double>? bequest = null
    )
    {
        ArgumentNullException.ThrowIfNull(step);
        var lambdas = new GridLambdas<TStatus, TOption>(bounds, risk, options, terminal, survival, bequest) { Step = step };
        Dynamics = new(horizon, statuses, [(start, 1)], grid ?? throw new ArgumentNullException(nameof(grid)), lambdas);
    }

    /// <summary>
    /// Describes a model whose step is split into the choice and the chance that follows. Expectations are then taken once for
    /// each post-decision position, such as savings, and not for each state and action.
    /// </summary>
    /// <param name="horizon">The number of decisions, or <see cref="FiniteMdp.Infinite"/>.</param>
    /// <param name="statuses">Every status.</param>
    /// <param name="start">The state at time 0, within the grid. <see cref="WithStarts"/> makes it random.</param>
    /// <param name="grid">Where to solve.</param>
    /// <param name="bounds">The least and the greatest amount for (time, state, option). Both are finite.</param>
    /// <param name="choice">
    /// The post-decision position, of one or two variables, and the reward for (time, state, action).
    /// </param>
    /// <param name="risk">The next statuses, with their chances and shocks, for (time, status, option).</param>
    /// <param name="chance">The next position for (time, post-decision position, next status, shock).</param>
    /// <param name="options">The options for (time, status). Of equally good ones the first is chosen.</param>
    /// <param name="terminal">The payoff of being alive at the horizon, 0 by default.</param>
    /// <param name="survival">The chance of living on to the next period for (time, status), 1 by default.</param>
    /// <param name="bequest">
    /// The payoff for (time, state) of dying on the way to them, 0 by default. It counts at that time.
    /// </param>
    public GridModel(
        int horizon,
        IEnumerable<TStatus> statuses,
        GridState<TStatus> start,
        Grid grid,
        Func<int, GridState<TStatus>, TOption, (double Low, double High)> bounds,
        Func<int, GridState<TStatus>, GridAction<TOption>, (Vec After, double Reward)> choice,
        Func<int, TStatus, TOption, IEnumerable<Branch<TStatus>>> risk,
        Func<int, Vec, TStatus, Vec, Vec> chance,
        Func<int, TStatus, IEnumerable<TOption>>? options = null,
        Func<GridState<TStatus>, double>? terminal = null,
        Func<int, TStatus, double>? survival = null,
        Func<int, GridState<TStatus>, double>? bequest = null
    )
    {
        ArgumentNullException.ThrowIfNull(choice);
        ArgumentNullException.ThrowIfNull(chance);
        var lambdas = new GridLambdas<TStatus, TOption>(bounds, risk, options, terminal, survival, bequest)
        {
            Choice = choice,
            Chance = chance,
        };
        Dynamics = new(horizon, statuses, [(start, 1)], grid ?? throw new ArgumentNullException(nameof(grid)), lambdas);
    }

    private GridModel(StatusDynamics<TStatus, TOption> dynamics) => Dynamics = dynamics;

    /// <inheritdoc/>
    public int Horizon => Dynamics.GivenHorizon;

    /// <summary>The state at time 0, or the likeliest of them.</summary>
    public GridState<TStatus> Start => Dynamics.StateOf(Dynamics.Starts.MaxBy(start => start.Probability).Value);

    /// <summary>Every status, in the order given.</summary>
    public IReadOnlyList<TStatus> Statuses => Array.AsReadOnly(Dynamics.StatusValues);

    int ISimulator<GridState<TStatus>, GridAction<TOption>>.Horizon => Dynamics.FiniteHorizon;

    internal StatusDynamics<TStatus, TOption> Dynamics { get; }

    /// <summary>The same model with a random first state.</summary>
    public GridModel<TStatus, TOption> WithStarts(IEnumerable<(GridState<TStatus> State, double Probability)> starts)
    {
        ArgumentNullException.ThrowIfNull(starts);
        return new(new(Horizon, Dynamics.StatusValues, starts, Dynamics.Grid, Dynamics.Lambdas));
    }

    /// <summary>
    /// The first periods of a model that never ends, in which its policies can be simulated and profiled. The lambdas then get the
    /// true time.
    /// </summary>
    public GridModel<TStatus, TOption> WithHorizon(int horizon) => With(Dynamics.Lambdas, Dynamics.CutTo(horizon));

    /// <summary>
    /// The same model, in which each outcome weighs all later rewards and payoffs by a factor. That lets permanent income be
    /// divided out. The weights are no chances: distributions, profiles and panels ignore them.
    /// </summary>
    /// <param name="weight">The factor for (time, next status, shock). It is positive, and may exceed 1.</param>
    public GridModel<TStatus, TOption> WithWeights(Func<int, TStatus, Vec, double> weight)
    {
        ArgumentNullException.ThrowIfNull(weight);
        return With(Dynamics.Lambdas with { Weight = weight });
    }

    /// <summary>
    /// The same model with a second amount, which each self chooses after the first, at the post-decision position. The step must
    /// be split into <c>choice</c> and <c>chance</c>. A policy gives the amount as <see cref="GridAction{TOption}.Second"/>.
    /// </summary>
    /// <param name="bounds">The least and the greatest second amount for (time, post-decision state, option).</param>
    /// <param name="choice">
    /// The position that <c>chance</c> receives, and a further reward, for (time, post-decision state, option and second amount).
    /// </param>
    /// <param name="chances">
    /// For (time, status, option and second amount, next status), the chance of a next status that <c>risk</c> lists with a
    /// chance above 0. By default those chances stay.
    /// </param>
    public GridModel<TStatus, TOption> WithSecondAmount(
        Func<int, GridState<TStatus>, TOption, (double Low, double High)> bounds,
        Func<int, GridState<TStatus>, GridAction<TOption>, (Vec After, double Reward)> choice,
        Func<int, TStatus, GridAction<TOption>, TStatus, double>? chances = null
    )
    {
        ArgumentNullException.ThrowIfNull(bounds);
        ArgumentNullException.ThrowIfNull(choice);
        return Dynamics.IsSplit
            ? With(Dynamics.Lambdas with { Second = new(bounds, choice, chances) })
            : throw new ModelException("A second amount needs a model whose step is split into choice and chance.");
    }

    /// <inheritdoc/>
    public double Terminal(GridState<TStatus> state) => PayoffOf(Dynamics.Horizon, state);

    /// <summary>The size of the model.</summary>
    public override string ToString() => $"{Dynamics.Length} and {Dynamics.Statuses} statuses on {Dynamics.Grid}";

    GridState<TStatus> ISimulator<GridState<TStatus>, GridAction<TOption>>.Reset(Random random) =>
        Dynamics.StateOf(DiscreteDistribution.Draw(Dynamics.Starts, random));

    (GridState<TStatus> Next, double Reward) ISimulator<GridState<TStatus>, GridAction<TOption>>.Step(
        int time,
        GridState<TStatus> state,
        GridAction<TOption> action,
        Random random
    )
    {
        if (!state.IsAlive)
            return (state with { Stage = LifeStage.Gone }, PayoffOf(time, state));
        time = Dynamics.PeriodOf(time);
        GridSite site = Dynamics.SiteOf(state);
        var choice = new GridChoice(Dynamics.OptionOf(time, site, action.Option), action.Amount, action.Second);
        var (next, reward, dies, weight) = Dynamics.Draw(time, site, choice, random);
        return (
            Dynamics.StateOf(next, isAlive: !dies) with
            {
                LogWeight = state.LogWeight + Math.Log(weight),
            },
            Math.Exp(state.LogWeight) * reward
        );
    }

    private GridModel<TStatus, TOption> With(GridLambdas<TStatus, TOption> lambdas, int? horizon = null)
    {
        var starts = Dynamics.Starts.Select(start => (Dynamics.StateOf(start.Value), start.Probability));
        return new(new(horizon ?? Horizon, Dynamics.StatusValues, starts, Dynamics.Grid, lambdas));
    }

    private double PayoffOf(int time, GridState<TStatus> state) =>
        state.Stage == LifeStage.Gone
            ? 0
            : Math.Exp(state.LogWeight) * Dynamics.Payoff(time, Dynamics.SiteOf(state), dies: !state.IsAlive);
}
