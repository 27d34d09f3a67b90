namespace Sperl;

/// <summary>
/// What any policy is worth to every self: Lesmana and Pun's TIC-TD recursion (Algorithm 1), with its Δr, Δf and Δg terms
/// telescoped. It costs one sweep of <see cref="BackwardPolicyIteration"/>.
/// </summary>
/// <remarks>The recursion itself, in its plain form, is <c>Score</c> and <c>Follow</c> in GeneralContinuation.cs.</remarks>
public static partial class PolicyEvaluation
{
    /// <summary>V, and on request Q, r, f and g, for a policy that has an action for every self of the model.</summary>
    /// <remarks>Under an infinite horizon a policy of your own is tried at many times, and assumed not to change at the others.</remarks>
    public static Solution<TState, TAction> Evaluate<TState, TAction>(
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
        {
            return new InfiniteHorizon<TState, TAction>(model, criterion, options, cancellation).Evaluate(
                rules,
                reader.Assumption
            );
        }
        var problem = new Problem<TState, TAction>(model, criterion, options, cancellation);
        return new(model, problem, problem.Evaluate(rules));
    }
}
