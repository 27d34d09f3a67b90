namespace Sperl;

/// <summary>A policy on a continuous model, and what it is worth to each self by that self's own criterion.</summary>
public sealed class GridSolution
{
    private const double Noticeable = 0.001;

    private readonly ContinuousModel model;
    private readonly double[][] values;
    private readonly bool cubic;

    internal GridSolution(ContinuousModel model, GridPolicy policy, double[][] values, bool cubic, double offGrid)
    {
        (this.model, Policy, this.values, this.cubic, OffGridProbability) = (model, policy, values, cubic, offGrid);
        Warnings =
            offGrid > Noticeable
                ?
                [
                    $"The state leaves the grid on {100 * offGrid:F1} % of paths, "
                        + "and values there are extrapolated. Widen the grid.",
                ]
                : [];
    }

    /// <summary>What each self does.</summary>
    public GridPolicy Policy { get; }

    /// <summary>What the policy is worth to the first self.</summary>
    public double StartValue => Value(0, model.Start);

    /// <summary>The chance that some decision is taken outside the grid, from 4,000 simulated paths with a fixed seed.</summary>
    public double OffGridProbability { get; }

    /// <summary>Reasons to doubt the result. Empty when there are none.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>V: what the policy is worth to the self at this time, in a state within the grid.</summary>
    public double Value(int time, Vec state) =>
        state.IsFinite && model.Grid.Clamp(state) == state
            ? model.Grid.Interpolate(values[Require.Between(time, 0, model.Horizon - 1)], state, cubic)
            : throw new ArgumentOutOfRangeException(nameof(state), $"The state {state} lies outside the grid.");
}
