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
        where TAction : notnull => DecisionMaker.Solve(model, criterion, Beliefs.Sophisticated, options, cancellation);
}
