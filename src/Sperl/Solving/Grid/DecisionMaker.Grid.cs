namespace Sperl;

public static partial class DecisionMaker
{
    /// <summary>What selves with these beliefs do in a continuous model, what they expect, and what they get.</summary>
    /// <remarks>
    /// Naive beliefs take two sweeps under β-δ, one for each time under other discounting, and one for each self under an R or F.
    /// </remarks>
    public static GridSolution Solve(
        ContinuousModel model,
        Criterion criterion,
        Beliefs beliefs,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(model, model.Dynamics.Solver(criterion).Solve(beliefs, options ?? new(), cancellation));
    }

    /// <summary>
    /// What selves with these beliefs do in a model with statuses and options, what they expect, and what they get.
    /// </summary>
    public static GridSolution<TStatus, TOption> Solve<TStatus, TOption>(
        GridModel<TStatus, TOption> model,
        Criterion criterion,
        Beliefs beliefs,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(model, model.Dynamics.Solver(criterion).Solve(beliefs, options ?? new(), cancellation));
    }
}
