namespace Sperl;

public static partial class Policy
{
    /// <summary>
    /// The distribution over states at each time from 0 to the horizon, without sampling noise. States that lie very close
    /// together are merged at their mean.
    /// </summary>
    public static IReadOnlyList<IReadOnlyDictionary<Vec, double>> Distribution(
        this IPolicy<Vec, Vec> policy,
        ContinuousModel model,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridPopulation<Vec, Vec>(model.Dynamics, policy).Distribution(cancellation);
    }

    /// <summary>
    /// The same for a model with statuses. It lists only the living, so its chances sum to the chance of survival.
    /// </summary>
    public static IReadOnlyList<IReadOnlyDictionary<GridState<TStatus>, double>> Distribution<TStatus, TOption>(
        this IPolicy<GridState<TStatus>, GridAction<TOption>> policy,
        GridModel<TStatus, TOption> model,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridPopulation<GridState<TStatus>, GridAction<TOption>>(model.Dynamics, policy).Distribution(cancellation);
    }

    /// <summary>The mean and the spread of a function of (time, state, action) at each time, without sampling noise.</summary>
    public static IReadOnlyList<ProfilePoint> Profile(
        this IPolicy<Vec, Vec> policy,
        ContinuousModel model,
        Func<int, Vec, Vec, double> quantity,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridPopulation<Vec, Vec>(model.Dynamics, policy).Profile(quantity, cancellation);
    }

    /// <summary>Simulated lives as one row for each person and period, up to each one's death.</summary>
    public static IEnumerable<ObservedChoice<GridState<TStatus>, GridAction<TOption>>> Panel<TStatus, TOption>(
        this IPolicy<GridState<TStatus>, GridAction<TOption>> policy,
        GridModel<TStatus, TOption> model,
        int people,
        int seed = 1
    )
        where TStatus : notnull
        where TOption : notnull =>
        policy.Panel((ISimulator<GridState<TStatus>, GridAction<TOption>>)model, people, seed).Where(row => row.State.IsAlive);

    /// <summary>The mean and the spread of a function of (time, state, action) at each time, among the living.</summary>
    public static IReadOnlyList<ProfilePoint> Profile<TStatus, TOption>(
        this IPolicy<GridState<TStatus>, GridAction<TOption>> policy,
        GridModel<TStatus, TOption> model,
        Func<int, GridState<TStatus>, GridAction<TOption>, double> quantity,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridPopulation<GridState<TStatus>, GridAction<TOption>>(model.Dynamics, policy).Profile(
            quantity,
            cancellation
        );
    }

    /// <summary>Where people are in the long run under an infinite horizon, without sampling noise.</summary>
    public static IReadOnlyDictionary<Vec, double> StationaryDistribution(
        this IPolicy<Vec, Vec> policy,
        ContinuousModel model,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridPopulation<Vec, Vec>(model.Dynamics, policy).Stationary(cancellation);
    }

    /// <summary>The same on a model with statuses. Each death is followed by a birth at the start.</summary>
    public static IReadOnlyDictionary<GridState<TStatus>, double> StationaryDistribution<TStatus, TOption>(
        this IPolicy<GridState<TStatus>, GridAction<TOption>> policy,
        GridModel<TStatus, TOption> model,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return new GridPopulation<GridState<TStatus>, GridAction<TOption>>(model.Dynamics, policy).Stationary(cancellation);
    }
}
