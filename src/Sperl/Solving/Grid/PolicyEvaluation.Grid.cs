namespace Sperl;

public static partial class PolicyEvaluation
{
    /// <summary>V on a continuous model, for the policy as it acts at the grid's points and wherever points are added.</summary>
    public static GridSolution Evaluate(
        ContinuousModel model,
        Criterion criterion,
        IPolicy<Vec, Vec> policy,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(model, model.Dynamics.Solver(criterion).Evaluate(policy, options ?? new(), cancellation));
    }

    /// <summary>V on a model with statuses and options.</summary>
    public static GridSolution<TStatus, TOption> Evaluate<TStatus, TOption>(
        GridModel<TStatus, TOption> model,
        Criterion criterion,
        IPolicy<GridState<TStatus>, GridAction<TOption>> policy,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(model, model.Dynamics.Solver(criterion).Evaluate(policy, options ?? new(), cancellation));
    }
}
