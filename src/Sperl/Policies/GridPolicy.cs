namespace Sperl;

/// <summary>
/// An action for each point of a grid, interpolated linearly between them. Beyond the grid it is the action at the edge. It
/// always keeps within the model's bounds.
/// </summary>
public sealed class GridPolicy : IPolicy<Vec, Vec>
{
    private const string Kind = "grid";

    private readonly ContinuousModel model;
    private readonly Grid grid;
    private readonly double[][] actions;

    internal GridPolicy(ContinuousModel model, Grid grid, double[][] actions) =>
        (this.model, this.grid, this.actions) = (model, grid, actions);

    /// <summary>Reads a saved policy. It brings its own grid, and takes its bounds from the model.</summary>
    public static GridPolicy Load(string path, ContinuousModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return PolicyFile.Load(path, Kind, (Stored stored) =>
        {
            var grid = new Grid([.. stored.Axes.Select(points => new Axis(points ?? []))]);
            PolicyFile.ExpectHorizon(stored.Actions.Length, model.Horizon);
            PolicyFile.Expect(grid.Axes.Length == model.Start.Length, $"It has {grid.Axes.Length} state variables.");
            PolicyFile.Expect(
                stored.Actions.All(period => period?.Length == grid.Count),
                "It lacks an action for some grid point."
            );
            return new GridPolicy(model, grid, stored.Actions);
        });
    }

    /// <summary>The action, as a vector of one component.</summary>
    public Vec Act(int time, Vec state)
    {
        if (!state.IsFinite)
            throw new ArgumentException($"The state {state} is not finite.", nameof(state));
        double action = grid.Interpolate(actions[Require.Between(time, 0, actions.Length - 1)], state, cubic: false);
        var (low, high) = model.Range(time, state);
        return Math.Clamp(action, low, high);
    }

    /// <summary>Writes the policy as JSON, for <see cref="Load"/>. A failure leaves an earlier file whole.</summary>
    public void Save(string path) =>
        PolicyFile.Save(path, Kind, new Stored(Array.ConvertAll(grid.Axes, axis => axis.Points), actions));

    private sealed record Stored(double[][] Axes, double[][] Actions);
}
