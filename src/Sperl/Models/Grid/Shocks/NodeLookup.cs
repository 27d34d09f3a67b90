namespace Sperl;

/// <summary>
/// Finds out whether a model looks a shock up among <see cref="Shock.Outcomes"/>, as in a dictionary. Between those nodes such a
/// model throws, or quietly gives a default, so it is called a little to either side of each.
/// </summary>
internal static class NodeLookup
{
    private const int Sites = 4;

    // As shares of the shock's interdecile range. A key that is rounded to a few decimals does not notice the small shift.
    private const double SmallShift = 1e-4;
    private const double LargeShift = 0.1;

    // A value stands out if it is this many times farther from its two sides than they are from each other, and if that is this
    // share of the range of the values. No continuous function, kink or step does both.
    private const double SpikeRatio = 10;
    private const double SpikeShare = 1e-3;

    public static bool IsFound(GridDynamics model, int time, int status, int option, GridBranch branch)
    {
        Grid grid = model.Grid;
        Vec[] nodes = branch.Shock.Start.Values;
        for (int i = 0; i < Sites; i++)
        {
            var site = new GridSite(status, grid[(int)((grid.Count - 1L) * i / (Sites - 1))]);
            (Vec Next, double Reward)? StepAt(Vec shock) => TryStep(model, time, site, option, branch.Status, shock);
            var atNodes = Array.ConvertAll(nodes, StepAt);
            if (Array.Exists(atNodes, step => step is null))
                continue;

            // The two sides lie at different distances, or the vertex of a parabola would stand out.
            int Spikes(double shift)
            {
                var above = Array.ConvertAll(branch.Shock.Shifted(shift), StepAt);
                var below = Array.ConvertAll(branch.Shock.Shifted(-shift / 2), StepAt);
                return Enumerable.Range(0, nodes.Length).Count(node => StandsOut(atNodes, node, below[node], above[node]));
            }
            if (Spikes(SmallShift) > 0 || 2 * Spikes(LargeShift) > nodes.Length)
                return true;
        }
        return false;
    }

    private static bool StandsOut(
        (Vec Next, double Reward)?[] atNodes,
        int node,
        (Vec Next, double Reward)? below,
        (Vec Next, double Reward)? above
    )
    {
        if (below is null || above is null)
            return below is null && above is null;
        for (int part = 0; part <= atNodes[node]!.Value.Next.Length; part++)
        {
            double Of((Vec Next, double Reward)? step) => part == 0 ? step!.Value.Reward : step!.Value.Next[part - 1];
            double own = Of(atNodes[node]);
            double spike = Math.Abs(own - (Of(below) + Of(above)) / 2);
            if (spike > SpikeRatio * Math.Abs(Of(above) - Of(below)) + Rounding.Relative * Math.Abs(own))
            {
                if (spike > SpikeShare * (atNodes.Max(Of) - atNodes.Min(Of)))
                    return true;
            }
        }
        return false;
    }

    /// <summary>The step from the middle of the bounds, or null if the model gives no finite one.</summary>
    private static (Vec Next, double Reward)? TryStep(
        GridDynamics model,
        int time,
        GridSite site,
        int option,
        int next,
        Vec shock
    )
    {
        try
        {
            if (!model.TryBounds(time, site, option, out var bounds))
                return null;
            var step = model.Step(time, site, new(option, (bounds.Low + bounds.High) / 2), next, shock);
            return step.Next.Length == site.Position.Length && step.Next.IsFinite && double.IsFinite(step.Reward) ? step : null;
        }
        catch (Exception failure) when (failure is not (OperationCanceledException or OutOfMemoryException))
        {
            // A failure at a node itself is a fault of the model, which the solver meets again and reports.
            return null;
        }
    }
}
