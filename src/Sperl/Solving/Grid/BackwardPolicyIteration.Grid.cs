namespace Sperl;

public static partial class BackwardPolicyIteration
{
    /// <summary>Solves a continuous model on its grid (the paper's section 3.2.3), and estimates the error.</summary>
    /// <remarks>Each time and grid point costs about 50 trial actions, each with one step for each node of the shock.
    /// Where the step splits into a choice and a chance move, each takes two steps and one look-up.</remarks>
    public static GridSolution Solve(
        ContinuousModel model,
        Criterion criterion,
        GridOptions? options = null,
        CancellationToken cancellation = default
    ) => DecisionMaker.Solve(model, criterion, Beliefs.Sophisticated, options, cancellation);

    /// <summary>Solves a model with statuses and options on its grid, and estimates the error.</summary>
    public static GridSolution<TStatus, TOption> Solve<TStatus, TOption>(
        GridModel<TStatus, TOption> model,
        Criterion criterion,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull => DecisionMaker.Solve(model, criterion, Beliefs.Sophisticated, options, cancellation);
}
