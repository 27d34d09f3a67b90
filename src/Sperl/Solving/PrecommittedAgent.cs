namespace Sperl;

/// <summary>The first self, at time 0 in the start state, binds all later ones to its own best plan.</summary>
public static partial class PrecommittedAgent
{
    /// <summary>That plan, and what it is worth to each self by its own criterion.</summary>
    /// <remarks>
    /// Under mean-variance, mean-deviation and mean-CVaR it is the best of all plans. With running rewards it may depend on the
    /// reward so far, and the model must then come from <see cref="FiniteMdp.WithRewardSoFar"/>. Under any other non-linear
    /// criterion it is the best pure plan over times and states, of at most <see cref="SolveOptions.MaxPlans"/>.
    /// </remarks>
    public static Solution<TState, TAction> Solve<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull => DecisionMaker.Solve(model, criterion, Beliefs.Precommitted, options, cancellation);
}
