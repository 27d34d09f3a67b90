namespace Sperl;

/// <summary>
/// Tells whether a policy is a subgame perfect equilibrium: whether any self gains by a different action, given that later
/// selves follow the policy. It evaluates the policy afresh, and trusts nothing of whatever made it.
/// </summary>
public static partial class Equilibrium
{
    /// <summary>The exact deviation gains on a finite model. It costs one sweep.</summary>
    /// <remarks>An infinite horizon adds a linear solve, and its expected gain is discounted by δ.</remarks>
    public static EquilibriumCheck<TState, TAction> Check<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(criterion);
        var reader = new PolicyReader<TState, TAction>(model, policy, cancellation);
        DecisionRule[] rules = reader.Rules();
        if (model.IsInfinite)
            return new InfiniteHorizon<TState, TAction>(model, criterion, options, cancellation).Check(rules, reader.Assumption);
        return new FiniteCheck<TState, TAction>(new(model, criterion, options, cancellation), rules).Run();
    }
}
