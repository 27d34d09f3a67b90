namespace Sperl;

/// <summary>Solves a model for any kind of self: sophisticated, partly naive, naive or precommitted.</summary>
public static partial class DecisionMaker
{
    /// <summary>What each self of a finite model does, what that is really worth to it, and what it expects.</summary>
    /// <remarks>
    /// A sophisticated self takes one sweep, a precommitted one two, and a partly naive one three. So does a naive one under β-δ;
    /// under other discount functions it takes one for each time, and under lambdas one for each self. The options may be a
    /// <see cref="SolveOptions{TState, TAction}"/>, which then governs every sweep in which selves choose.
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
        if (!model.IsInfinite)
            return new FiniteHorizon<TState, TAction>(model, criterion, options, cancellation).Solve(beliefs);

        var iteration = new Iteration<TState, TAction>(model, criterion, options, cancellation);
        var infinite = new InfiniteHorizon<TState, TAction>(model, criterion, options, cancellation);
        return iteration.Show(infinite.Solve(beliefs.Under(criterion), iteration.Initial?[^1]));
    }
}
