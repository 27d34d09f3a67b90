namespace Sperl;

/// <summary>Solving, evaluating and checking on a grid: three rules for the one <see cref="GridSweep"/>.</summary>
internal static class GridMethods
{
    private const int Paths = 4000;

    public static GridSolution Solve(
        ContinuousModel model,
        Criterion criterion,
        GridOptions options,
        CancellationToken cancellation
    ) =>
        Sweep(
            model,
            criterion,
            options,
            (time, point, q, low, high) =>
            {
                double first = options.InitialPolicy is { } initial
                    ? ActionOf(initial, time, model.Grid[point], low, high)
                    : Math.Clamp(0, low, high);
                return options.LocalRadius is { } radius
                    ? Argmax.Climb(q, low, high, radius, options.ScanPoints, Argmax.Try(q, first))
                    : Argmax.Over(q, low, high, options.ScanPoints, Argmax.Try(q, first));
            },
            cancellation
        );

    public static GridSolution Evaluate(
        ContinuousModel model,
        Criterion criterion,
        IPolicy<Vec, Vec> policy,
        GridOptions options,
        CancellationToken cancellation
    ) =>
        Sweep(
            model,
            criterion,
            options,
            (time, point, _, low, high) => new(ActionOf(policy, time, model.Grid[point], low, high), 0),
            cancellation
        );

    public static EquilibriumCheck<Vec, Vec> Check(
        ContinuousModel model,
        Criterion criterion,
        IPolicy<Vec, Vec> policy,
        GridOptions options,
        CancellationToken cancellation
    )
    {
        // Half of this grid's selves stand between the solver's points, where its policy is only interpolated.
        var grid = model.Grid.Refined();
        var sweep = new GridSweep(model, grid, criterion, options);
        double[][] gains = [.. Enumerable.Range(0, model.Horizon).Select(_ => new double[grid.Count])];
        double[][] preferred = Array.ConvertAll(gains, period => new double[period.Length]);
        var (prescribed, _) = sweep.Run(
            (time, point, q, low, high) =>
            {
                var incumbent = Argmax.Try(q, ActionOf(policy, time, grid[point], low, high));
                double radius = options.LocalRadius ?? double.PositiveInfinity;
                var best = Argmax.Over(
                    q,
                    Math.Max(low, incumbent.Action - radius),
                    Math.Min(high, incumbent.Action + radius),
                    options.ScanPoints,
                    incumbent
                );
                (preferred[time][point], gains[time][point]) = (best.Action, best.Value - incumbent.Value);
                return incumbent;
            },
            cancellation
        );

        double expected = Walks(model, policy)
            .Average(walk => walk.Select((state, time) => grid.Interpolate(gains[time], state, cubic: false)).Sum());
        return new(gains, expected, (time, point) =>
            new(time, grid[point], prescribed[time][point], preferred[time][point], gains[time][point])
        );
    }

    private static GridSolution Sweep(
        ContinuousModel model,
        Criterion criterion,
        GridOptions options,
        GridRule rule,
        CancellationToken cancellation
    )
    {
        var (actions, values) = new GridSweep(model, model.Grid, criterion, options).Run(rule, cancellation);
        var policy = new GridPolicy(model, model.Grid, actions);
        double offGrid = Walks(model, policy).Average(walk => walk.Count < model.Horizon ? 1.0 : 0);
        return new(model, policy, values, cubic: !options.LinearInterpolation, offGrid);
    }

    /// <summary>
    /// The states of simulated paths, each up to where it leaves the grid: beyond that the policy means little.
    /// </summary>
    private static IEnumerable<List<Vec>> Walks(ContinuousModel model, IPolicy<Vec, Vec> policy)
    {
        var random = new SeededRandom(1);
        for (int path = 0; path < Paths; path++)
        {
            List<Vec> states = [model.Start];
            for (int time = 0; time + 1 < model.Horizon; time++)
            {
                var (next, reward) = model.Move(time, states[time], policy.Act(time, states[time])[0], model.Shock.Draw(random));
                if (!double.IsFinite(reward) || !IsOn(model.Grid, next))
                    break;
                states.Add(next);
            }
            yield return states;
        }
    }

    // A state at a constraint that is also the grid's edge may miss it by rounding.
    private static bool IsOn(Grid grid, Vec state) =>
        grid
            .Axes.Index()
            .All(axis =>
                Math.Abs(axis.Item.Clamp(state[axis.Index]) - state[axis.Index])
                <= 1e-12 * (axis.Item.Points[^1] - axis.Item.Points[0])
            );

    private static double ActionOf(IPolicy<Vec, Vec> policy, int time, Vec state, double low, double high)
    {
        Vec action = policy.Act(time, state);
        double slack = 1e-12 * Math.Max(Math.Abs(low), Math.Abs(high));
        return action.Length == 1 && action[0] >= low - slack && action[0] <= high + slack
            ? Math.Clamp(action[0], low, high)
            : throw new ModelException(
                $"At time {time} in state {state}, the policy's action {action} is not one number from {low} to {high}."
            );
    }
}
