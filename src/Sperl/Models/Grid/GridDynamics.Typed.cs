namespace Sperl;

/// <summary>Translates between the solver's numbers and the states and actions that criteria and policies see.</summary>
internal abstract class GridDynamics<TState, TAction>(int horizon, Grid grid) : GridDynamics(horizon, grid)
{
    // A policy's action may miss its bounds by this share through rounding.
    private const double BoundTolerance = 1e-12;

    public abstract TState StateOf(in GridSite site, bool isAlive = true);

    /// <summary>Checks a state that a user passes in.</summary>
    public abstract GridSite SiteOf(TState state);

    public abstract TAction ActionOf(int time, int status, GridChoice choice);

    /// <summary>A policy's action at a site, checked against the options and the bounds.</summary>
    public GridChoice ChoiceOf(int time, in GridSite site, TAction action)
    {
        GridChoice choice = RawChoiceOf(time, site, action);
        var (low, high) = Bounds(time, site, choice.Option);
        double slack = BoundTolerance * Math.Max(Math.Abs(low), Math.Abs(high));
        return choice.Amount >= low - slack && choice.Amount <= high + slack
            ? choice with
            {
                Amount = Math.Clamp(choice.Amount, low, high),
            }
            : throw new ModelException(
                $"At time {time} in state {Show(site)}, the policy's action {action} is not one number from {low} to {high}."
            );
    }

    protected abstract GridChoice RawChoiceOf(int time, in GridSite site, TAction action);

    protected Vec Checked(Vec position) =>
        !position.IsFinite ? throw new ArgumentException($"The state {position} is not finite.", nameof(position))
        : position.Length == Grid.Axes.Length ? position
        : throw new ModelException(
            $"The state {position} has {position.Length} components, and the grid has {Grid.Axes.Length}."
        );
}
