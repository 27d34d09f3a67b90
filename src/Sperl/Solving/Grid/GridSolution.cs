namespace Sperl;

/// <summary>
/// A policy on a continuous model, what it is worth to each self by that self's own criterion, and how good it is.
/// </summary>
public sealed class GridSolution
{
    private readonly ContinuousModel model;
    private readonly GridResult result;

    internal GridSolution(ContinuousModel model, GridResult result)
    {
        this.model = model;
        this.result = result;
        Policy = new(model, result.Answer.Policy);
    }

    /// <summary>What each self does.</summary>
    public GridPolicy Policy { get; }

    /// <summary>What the policy is really worth to the first self, averaged over the starts.</summary>
    public double StartValue => result.Answer.StartValue;

    /// <summary>What the first self expects to get, given its beliefs.</summary>
    public double PerceivedStartValue => result.Answer.PerceivedStartValue;

    /// <summary>
    /// The relative error of the actions along the paths from the start, in the worst period, or that of the start value if it is
    /// larger. It is the difference from a second, rougher solution. Above 0.01 there is a warning.
    /// </summary>
    public double ErrorEstimate => result.ErrorEstimate;

    /// <summary>
    /// The relative error of population means: of the amount and of each state variable, in the worst period. It too is the
    /// difference from the rougher solution. Where the equilibrium is jagged, it can be small although single actions are unsure.
    /// </summary>
    public double MeanErrorEstimate => result.MeanErrorEstimate;

    /// <summary>The chance that some decision is taken outside the grid, from up to 4,000 simulated paths with a fixed seed.</summary>
    public double OffGridProbability => result.OffGridProbability;

    /// <summary>Reasons to doubt the result. Empty when there are none.</summary>
    public IReadOnlyList<string> Warnings => result.Warnings;

    /// <summary>
    /// V: what the policy is really worth to the self at this time, in a state within the grid. It is −∞ at a dead end.
    /// </summary>
    public double Value(int time, Vec state) => result.Value(time, SiteOf(state));

    /// <summary>What that self expects to get, given its beliefs.</summary>
    public double PerceivedValue(int time, Vec state) => result.PerceivedValue(time, SiteOf(state));

    /// <summary>The policy that this self expects: the real one up to its own time, and the imagined one after it.</summary>
    public GridPolicy Plan(int time, Vec state) => new(model, result.Plan(time, SiteOf(state)));

    /// <summary>The start value, the estimated error and any warnings.</summary>
    public override string ToString() => result.ToString();

    private GridSite SiteOf(Vec state) =>
        state.IsFinite
            ? model.Dynamics.SiteOf(state)
            : throw new ArgumentOutOfRangeException(nameof(state), $"The state {state} lies outside the grid.");
}

/// <summary>A policy on a <see cref="GridModel{TStatus, TOption}"/>, what it is worth to each self, and how good it is.</summary>
public sealed class GridSolution<TStatus, TOption>
    where TStatus : notnull
    where TOption : notnull
{
    private readonly GridModel<TStatus, TOption> model;
    private readonly GridResult result;

    internal GridSolution(GridModel<TStatus, TOption> model, GridResult result)
    {
        this.model = model;
        this.result = result;
        Policy = new(model, result.Answer.Policy);
    }

    /// <inheritdoc cref="GridSolution.Policy"/>
    public GridPolicy<TStatus, TOption> Policy { get; }

    /// <inheritdoc cref="GridSolution.StartValue"/>
    public double StartValue => result.Answer.StartValue;

    /// <inheritdoc cref="GridSolution.PerceivedStartValue"/>
    public double PerceivedStartValue => result.Answer.PerceivedStartValue;

    /// <inheritdoc cref="GridSolution.ErrorEstimate"/>
    public double ErrorEstimate => result.ErrorEstimate;

    /// <inheritdoc cref="GridSolution.MeanErrorEstimate"/>
    public double MeanErrorEstimate => result.MeanErrorEstimate;

    /// <inheritdoc cref="GridSolution.OffGridProbability"/>
    public double OffGridProbability => result.OffGridProbability;

    /// <inheritdoc cref="GridSolution.Warnings"/>
    public IReadOnlyList<string> Warnings => result.Warnings;

    /// <inheritdoc cref="GridSolution.Value"/>
    public double Value(int time, GridState<TStatus> state) => result.Value(time, model.Dynamics.SiteOf(state));

    /// <inheritdoc cref="GridSolution.PerceivedValue"/>
    public double PerceivedValue(int time, GridState<TStatus> state) => result.PerceivedValue(time, model.Dynamics.SiteOf(state));

    /// <inheritdoc cref="GridSolution.Plan"/>
    public GridPolicy<TStatus, TOption> Plan(int time, GridState<TStatus> state) =>
        new(model, result.Plan(time, model.Dynamics.SiteOf(state)));

    /// <inheritdoc cref="GridSolution.ToString"/>
    public override string ToString() => result.ToString();
}
