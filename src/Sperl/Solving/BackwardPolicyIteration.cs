namespace Sperl;

/// <summary>
/// Finds the sophisticated agent's policy, the subgame perfect equilibrium, when the model is known (Lesmana and Pun's
/// Algorithm 2). Sweeps run from the last period to the first, so each self improves against later selves that have already
/// improved. Every sweep that changes the policy raises it in the lexicographic order, so iteration ends.
/// </summary>
public static partial class BackwardPolicyIteration
{
    /// <summary>Solves a finite model exactly. With the default options it takes one sweep.</summary>
    /// <remarks>
    /// β-δ and mean-variance take one pass over the outcomes for each period, like an ordinary MDP. Other discount functions add
    /// a pass over the chosen actions for each earlier time (hyperbolic ones usually about fifty, however long the horizon), and
    /// lambdas R and F add one for each earlier self.
    /// </remarks>
    public static Solution<TState, TAction> Solve<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions<TState, TAction>? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(criterion);
        ImprovementRule? rule = options is null ? null : RuleOf(model, options);
        if (rule is not null && (model.IsInfinite || criterion.TasteShocks > 0))
            throw new SperlException("A neighbourhood and Improvement.FirstBetter need a finite horizon and no taste shocks.");
        DecisionRule[]? incumbents = options?.InitialPolicy is { } initial
            ? new PolicyReader<TState, TAction>(model, initial, cancellation).Rules()
            : null;
        if (model.IsInfinite)
        {
            var infinite = new InfiniteHorizon<TState, TAction>(model, criterion, options, cancellation);
            var stationary = infinite.Solve(Beliefs.Sophisticated, incumbents?[^1]);
            options?.OnSweep?.Invoke(stationary);
            return stationary;
        }

        var problem = new Problem<TState, TAction>(model, criterion, options, cancellation);
        for (int sweeps = 1; ; sweeps++)
        {
            SweepResult result = new Sweep { Incumbents = incumbents, Rule = rule }.Run(problem);
            var solution = new Solution<TState, TAction>(model, problem, result) { Sweeps = sweeps };
            options?.OnSweep?.Invoke(solution);

            // After a full sweep every self already plays its best against the final future.
            if (rule is null || IsStable(incumbents, result.Rules))
                return solution;
            incumbents = result.Rules;
        }
    }

    /// <summary>The paper's stopping test, π′ = π.</summary>
    private static bool IsStable(DecisionRule[]? before, DecisionRule[] after) =>
        before is not null && before.Zip(after).All(pair => pair.First.Choices.SequenceEqual(pair.Second.Choices));

    private static ImprovementRule? RuleOf<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        SolveOptions<TState, TAction> options
    )
        where TState : notnull
        where TAction : notnull
    {
        if (!Enum.IsDefined(options.Improvement))
            throw new ArgumentOutOfRangeException(nameof(options), $"{options.Improvement} is not an improvement rule.");
        if (options is { Improvement: Improvement.Best, Neighbourhood: null })
            return null;
        return (_, _, values, incumbent) =>
        {
            bool[] allowed = new bool[values.Count];
            for (int action = 0; action < allowed.Length; action++)
                allowed[action] = action == incumbent || IsNear(values.ChoiceAt(incumbent), values.ChoiceAt(action));
            return options.Improvement == Improvement.Best
                ? values.Best(incumbent, allowed)
                : values.FirstBetter(incumbent, allowed);
        };

        bool IsNear(int incumbent, int candidate) =>
            options.Neighbourhood?.Invoke(model.ActionOf(incumbent), model.ActionOf(candidate)) != false;
    }
}
