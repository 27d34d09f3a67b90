namespace Sperl;

/// <summary>What the selves of a solution believe, where that is not what happens.</summary>
/// <param name="Values">By time and position, what each self expects its choice to be worth.</param>
/// <param name="Later">The rules that the self at a time and position expects from then on.</param>
internal sealed record Perceptions(double[][] Values, Func<int, int, DecisionRule[]> Later);

/// <summary>A policy on a finite model, and what it is worth to each self by that self's own criterion.</summary>
public sealed class Solution<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // The header of an array and the reference to it, rounded up.
    private const double BytesPerArray = 40;

    private readonly FiniteMdp<TState, TAction> model;
    private readonly Problem<TState, TAction> problem;
    private readonly SweepResult result;
    private readonly Lazy<double[][][]> q;
    private readonly Lazy<IReadOnlyList<string>> warnings;

    /// <param name="model">The user's model.</param>
    /// <param name="problem">The problem that was swept: under an infinite horizon, the model's first periods.</param>
    /// <param name="result">The policy and its true values.</param>
    internal Solution(FiniteMdp<TState, TAction> model, Problem<TState, TAction> problem, SweepResult result)
    {
        this.model = model;
        this.problem = problem;
        this.result = result;
        Policy = new(model, result.Rules);
        q = new(ScoreEveryAction);
        warnings = new(() => [.. Caveats().Prepend(result.Merging?.ToString()).OfType<string>()]);
    }

    /// <summary>What each self does: an action, or chances under taste shocks and in a mixed equilibrium.</summary>
    public TabularPolicy<TState, TAction> Policy { get; }

    /// <summary>What the policy is worth to the first self, on average over the start states.</summary>
    public double StartValue => model.Starts.Sum(start => start.Value * Value(0, start.Key));

    /// <summary>What the first self expects it to be worth.</summary>
    public double PerceivedStartValue => model.Starts.Sum(start => start.Value * PerceivedValue(0, start.Key));

    /// <summary>How many backward sweeps policy iteration took.</summary>
    public int Sweeps { get; internal init; } = 1;

    /// <summary>Under an infinite horizon, which equilibrium this is, and whether there may be others. Otherwise null.</summary>
    public string? Selection { get; internal init; }

    /// <summary>The paper's r, f and g under this policy. They need a finite horizon.</summary>
    public Adjustments<TState, TAction> Adjustments =>
        model.IsInfinite
            ? throw new SperlException("The adjustment functions need a finite horizon. Evaluate on model.WithHorizon(periods).")
            : field ??= new(model, problem.Preferences, result.Rules);

    /// <summary>
    /// What limits the answer: merged outcomes, a search over only some plans, or a tie on which the values on the way from the
    /// start depend. It is empty if there is nothing to say.
    /// </summary>
    /// <remarks>The first call solves once more to look for such ties, and up to four times if there are ties.</remarks>
    public IReadOnlyList<string> Warnings => warnings.Value;

    /// <summary>
    /// How far <see cref="StartValue"/> may be off because lotteries outgrew <see cref="SolveOptions.MaxOutcomes"/>, or 0. It is
    /// a bound for a criterion that prefers higher totals, and otherwise an estimate.
    /// </summary>
    public double MergingError => result.Merging?.ValueError ?? 0;

    /// <summary>Works out the solver's warnings, of which any may be null.</summary>
    internal Func<IEnumerable<string?>> Caveats { get; init; } = () => [];

    internal Perceptions? Perceptions { get; init; }

    /// <summary>V: what the policy is really worth to the self at this time and state, its taste shocks included.</summary>
    public double Value(int time, TState state) => ValueIn(result.Values, time, state);

    /// <summary>What this self expects it to be worth, given its beliefs. A sophisticated self expects its true value.</summary>
    public double PerceivedValue(int time, TState state) => ValueIn(Perceptions?.Values ?? result.Values, time, state);

    /// <summary>What this self expects to be done: the true policy up to its own time, and then what it believes.</summary>
    public TabularPolicy<TState, TAction> Plan(int time, TState state)
    {
        int position = model.PositionOfSelf(time, state);
        if (Perceptions is null)
            return Policy;
        DecisionRule[] later = Perceptions.Later(time, position);
        int periods = model.IsInfinite ? Require.Between(time, 0, Require.LongestHorizon) + 2 : model.Horizon;
        return new(model, [.. Enumerable.Range(0, periods).Select(t => At(t <= time ? result.Rules : later, t))]);
    }

    /// <summary>Q: what an action is worth to this self if later selves follow the policy, before its own taste shock.</summary>
    /// <remarks>The first call takes one more sweep, and keeps a number for every action of every self.</remarks>
    public double Q(int time, TState state, TAction action)
    {
        int position = model.PositionOfSelf(time, state);
        Move move = model.MoveFor(time, position, action);
        return At(q.Value, time)[position][model.Moves(time, position).FindIndex(other => other.Choice == move.Choice)];
    }

    /// <summary>The first self's value, what it expects if that differs, which equilibrium this is, and any warnings.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"The policy is worth {StartValue:G6} to the first self")
        + (Perceptions is null ? "." : FormattableString.Invariant($", which expects {PerceivedStartValue:G6}."))
        + (Selection is null ? "" : $" {Selection}")
        + string.Concat(Warnings.Select(warning => $" {warning}"));

    /// <summary>Under an infinite horizon the last period holds ever after.</summary>
    private static T At<T>(T[] periods, int time) => periods[Math.Min(time, periods.Length - 1)];

    private double ValueIn(double[][] values, int time, TState state)
    {
        int position = model.PositionOfSelf(time, state);
        if (!model.IsAbsorbing(time, position))
            return At(values, time)[position];
        return model.IsInfinite ? 0 : problem.Preferences.ScoreOfWaiting(new(time, state), model.Horizon, model.Terminal(state));
    }

    private double[][][] ScoreEveryAction()
    {
        double moves = problem.Model.MoveCount;
        MemoryBudget.Reserve(
            sizeof(double) * moves + BytesPerArray * model.Selves,
            $"Q for {moves:N0} actions",
            "Equilibrium.Check finds the gains without it."
        );
        double[][][] table = Array.ConvertAll(result.Rules, rule => new double[rule.Choices.Length][]);
        problem.Detached().Evaluate(result.Rules, (time, position, values) => table[time][position] = values.ToArray());
        return table;
    }
}
