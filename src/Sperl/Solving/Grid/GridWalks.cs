namespace Sperl;

/// <summary>One decision on a simulated path.</summary>
internal readonly record struct Visit(int Path, int Time, GridSite Site, GridChoice Choice, double Reward);

/// <summary>Simulated paths from the start, with a fixed seed.</summary>
internal static class GridWalks
{
    private const int RandomPaths = 4000;

    /// <summary>How many paths there are: one if nothing is random.</summary>
    public static int Count(GridDynamics model) =>
        model.Starts.Length == 1
        && Branches(model)
            .All(branch => branch.Probability == 1 && branch.Value.Shock.Outcomes.Count == 1 && !branch.Value.Shock.HasDensity)
            ? 1
            : RandomPaths;

    /// <summary>Whether every step has a shock with a density.</summary>
    public static bool AlwaysHasDensity(GridDynamics model) => Branches(model).All(branch => branch.Value.Shock.HasDensity);

    private static IEnumerable<(GridBranch Value, double Probability)> Branches(GridDynamics model) =>
        from time in Enumerable.Range(0, model.Horizon)
        from status in Enumerable.Range(0, model.Statuses)
        from option in model.Options(time, status)
        from branch in option
        select branch;

    /// <summary>
    /// Shows each decision to a visitor, and returns the share of paths that leave the grid. A path stops there, since the policy
    /// means little beyond it.
    /// </summary>
    public static double Walk(GridDynamics model, GivenPolicy policy, Action<Visit> visit, CancellationToken cancellation)
    {
        var random = new SeededRandom(1);
        int paths = Count(model);
        int left = 0;
        for (int path = 0; path < paths; path++)
        {
            GridSite site = DiscreteDistribution.Draw(model.Starts, random);
            for (int time = 0; time < model.Horizon; time++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!model.Grid.Covers(site.Position))
                {
                    left++;
                    break;
                }
                if (policy(time, site) is not { } choice)
                    break;
                var (next, reward, dies) = model.Draw(time, site, choice, random);
                visit(new(path, time, site, choice, reward));
                if (dies || !double.IsFinite(reward))
                    break;
                site = next;
            }
        }
        return (double)left / paths;
    }
}
