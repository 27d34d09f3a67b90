namespace Sperl;

/// <summary>Each self plans as if it could bind the later ones, and plays only the first step of its plan.</summary>
public static partial class NaiveAgent
{
    /// <summary>The naive policy, and what it is really worth to each self.</summary>
    /// <remarks>
    /// β-δ takes three sweeps, other discount functions one for each time, and lambdas one for each self.
    /// Under a non-linear criterion each self searches as <see cref="PrecommittedAgent"/> does.
    /// </remarks>
    public static Solution<TState, TAction> Solve<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull => DecisionMaker.Solve(model, criterion, Beliefs.Naive, options, cancellation);
}
