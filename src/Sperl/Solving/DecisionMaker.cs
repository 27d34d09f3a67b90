namespace Sperl;

/// <summary>Solves a model for any kind of self: sophisticated, partly naive, naive or precommitted.</summary>
public static partial class DecisionMaker
{
    /// <summary>What each self of a finite model does, what that is really worth to it, and what it expects.</summary>
    /// <remarks>
    /// A sophisticated self takes one sweep, a precommitted one two, and a partly naive one three. So does a naive one under β-δ;
    /// under other discount functions it takes one for each time, and under lambdas one for each self.
    /// </remarks>
    public static Solution<TState, TAction> Solve<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        Beliefs beliefs,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(criterion);
        ArgumentNullException.ThrowIfNull(beliefs);
        return model.IsInfinite
            ? new InfiniteHorizon<TState, TAction>(model, criterion, options, cancellation).Solve(beliefs)
            : new FiniteHorizon<TState, TAction>(model, criterion, options, cancellation).Solve(beliefs);
    }
}
