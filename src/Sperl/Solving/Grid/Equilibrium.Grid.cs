namespace Sperl;

public static partial class Equilibrium
{
    /// <summary>
    /// Tries the selves at the grid's points and halfway between them. One counts as deviating if it stands next to a path from
    /// the start, would move its action by more than <see cref="GridOptions.Tolerance"/>, and is not all but indifferent. The
    /// expected gain counts every gain, over 4,000 paths with a fixed seed. Passing does not show that the policy is near the
    /// true equilibrium.
    /// </summary>
    public static EquilibriumCheck<Vec, Vec> Check(
        ContinuousModel model,
        Criterion criterion,
        IPolicy<Vec, Vec> policy,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridCheck<Vec, Vec>(model.Dynamics, criterion, policy, options ?? new(), cancellation).Run();
    }

    /// <summary>
    /// The same check on a model with statuses and options. A self that would take another option deviates too.
    /// </summary>
    public static EquilibriumCheck<GridState<TStatus>, GridAction<TOption>> Check<TStatus, TOption>(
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
        return new GridCheck<GridState<TStatus>, GridAction<TOption>>(
            model.Dynamics,
            criterion,
            policy,
            options ?? new(),
            cancellation
        ).Run();
    }
}
