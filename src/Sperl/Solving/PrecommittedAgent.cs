namespace Sperl;

/// <summary>The first self, at time 0 in the start state, binds all later ones to its own best plan.</summary>
public static partial class PrecommittedAgent
{
    /// <summary>That plan, and what it is worth to each self by its own criterion. Criteria with a G are refused.</summary>
    public static Solution<TState, TAction> Solve<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull => DecisionMaker.Solve(model, criterion, Beliefs.Precommitted, options, cancellation);
}
