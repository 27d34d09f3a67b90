namespace Sperl;

public static partial class Commitment
{
    /// <summary>The share of its consumption, in every period, that the first self on a grid would give for commitment.</summary>
    /// <param name="model">Builds the model in which this share of consumption is given up. At 0 it is the true model.</param>
    /// <param name="criterion">What each self wants.</param>
    /// <param name="beliefs">What the selves believe when they cannot commit.</param>
    /// <param name="options">For each of the dozen or so solves.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="SperlException">
    /// The grid's error in the value is more than a tenth of the gain from commitment.
    /// </exception>
    public static double Share(
        Func<double, ContinuousModel> model,
        Criterion criterion,
        Beliefs beliefs,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return OnGrid(share => model(share).Dynamics.Solver(criterion), beliefs, isShare: true, options, cancellation);
    }

    /// <inheritdoc cref="Share(Func{double, ContinuousModel}, Criterion, Beliefs, GridOptions?, CancellationToken)"/>
    public static double Share<TStatus, TOption>(
        Func<double, GridModel<TStatus, TOption>> model,
        Criterion criterion,
        Beliefs beliefs,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return OnGrid(share => model(share).Dynamics.Solver(criterion), beliefs, isShare: true, options, cancellation);
    }

    /// <summary>The sum that the first self on a grid would give for commitment.</summary>
    /// <param name="model">
    /// Builds the model in which this sum is paid, as from the starting wealth. At 0 it is the true model.
    /// </param>
    /// <param name="criterion">What each self wants.</param>
    /// <param name="beliefs">What the selves believe when they cannot commit.</param>
    /// <param name="options">For each of the dozen or so solves.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="SperlException">
    /// The grid's error in the value is more than a tenth of the gain from commitment.
    /// </exception>
    public static double Sum(
        Func<double, ContinuousModel> model,
        Criterion criterion,
        Beliefs beliefs,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        return OnGrid(sum => model(sum).Dynamics.Solver(criterion), beliefs, isShare: false, options, cancellation);
    }

    /// <inheritdoc cref="Sum(Func{double, ContinuousModel}, Criterion, Beliefs, GridOptions?, CancellationToken)"/>
    public static double Sum<TStatus, TOption>(
        Func<double, GridModel<TStatus, TOption>> model,
        Criterion criterion,
        Beliefs beliefs,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return OnGrid(sum => model(sum).Dynamics.Solver(criterion), beliefs, isShare: false, options, cancellation);
    }

    private static double OnGrid<TState, TAction>(
        Func<double, GridSolver<TState, TAction>> solver,
        Beliefs beliefs,
        bool isShare,
        GridOptions? options,
        CancellationToken cancellation
    )
    {
        options ??= new();
        GridResult without = solver(0).Solve(beliefs, options, cancellation);
        double Committed(double price)
        {
            double value = solver(price).StartValue(Beliefs.Precommitted, options, cancellation);
            double gain = value - without.Answer.StartValue;
            if (price == 0 && without.ValueGap > 0.1 * Math.Abs(gain))
            {
                throw new SperlException(
                    $"Commitment gains {gain:G3}, but the value without it is known only to within {without.ValueGap:G3}. "
                        + "Use more points, and read the solution's warnings."
                );
            }
            return value;
        }
        return Price(Committed, without.Answer.StartValue, isShare);
    }
}
