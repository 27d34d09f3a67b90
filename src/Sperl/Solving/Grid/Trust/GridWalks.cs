namespace Sperl;

/// <summary>One decision on a simulated path.</summary>
internal readonly record struct Visit(int Time, GridSite Site, GridChoice Choice, double Reward);

internal delegate void Visitor(in Visit visit);

/// <summary>Simulated paths from the start, with a fixed seed. A path meets the same shocks under every policy.</summary>
internal static class GridWalks
{
    // A chance of 0.1 %, above which leaving the grid is warned of, is then met by four paths.
    private const int RandomPaths = 4000;

    // The paths that one thread walks at a time. They advance together, so each period's policy is fetched from memory once.
    private const int PathsPerBlock = 250;

    /// <summary>How many paths there are: one if nothing is random.</summary>
    public static int Count(GridDynamics model) =>
        model.Starts.Length == 1
        && Branches(model)
            .All(branch => branch.Probability == 1 && branch.Value.Shock.Outcomes.Count == 1 && !branch.Value.Shock.HasDensity)
            ? 1
            : RandomPaths;

    /// <summary>Whether every step has a shock with a density.</summary>
    public static bool AlwaysHasDensity(GridDynamics model) => Branches(model).All(branch => branch.Value.Shock.HasDensity);

    /// <summary>Shares a range of paths among the threads, and returns what each block of them gives, in order.</summary>
    public static T[] InBlocks<T>(GridRun run, Range paths, Func<Range, T> walk)
    {
        var (first, end) = (paths.Start.Value, paths.End.Value);
        return run.Team.Map((end - first + PathsPerBlock - 1) / PathsPerBlock, (_, block) =>
            walk((first + block * PathsPerBlock)..Math.Min(end, first + (block + 1) * PathsPerBlock))
        );
    }

    /// <summary>
    /// Shows each decision on a range of paths to a visitor, and returns how many leave the grid. A path stops there, since the
    /// policy means little beyond it.
    /// </summary>
    public static int Walk(GridRun run, Range paths, GivenPolicy policy, Visitor visit)
    {
        GridDynamics model = run.Model;
        var random = new SeededRandom(1);
        SeededRandom Shocks(int path, int time)
        {
            random.Restart(seed: 1, stream: path * (model.WalkedPeriods + 1L) + time);
            return random;
        }

        var walking = new (int Path, GridSite Site)[paths.End.Value - paths.Start.Value];
        for (int i = 0, path = paths.Start.Value; i < walking.Length; i++, path++)
            walking[i] = (path, DiscreteDistribution.Draw(model.Starts, Shocks(path, model.WalkedPeriods)));
        int left = 0;
        for (int step = 0, count = walking.Length; step < model.WalkedPeriods; step++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            int time = model.PeriodOf(step);
            int goingOn = 0;
            foreach (var (path, site) in walking.AsSpan(0, count))
            {
                if (!model.Grid.Covers(site.Position))
                {
                    left++;
                }
                else if (policy(time, site) is { } choice)
                {
                    var (next, reward, dies, _) = model.Draw(time, site, choice, Shocks(path, step));
                    visit(new(time, site, choice, reward));
                    if (!dies && double.IsFinite(reward))
                        walking[goingOn++] = (path, next);
                }
            }
            count = goingOn;
        }
        return left;
    }

    private static IEnumerable<(GridBranch Value, double Probability)> Branches(GridDynamics model) =>
        from time in Enumerable.Range(0, model.Horizon)
        from status in Enumerable.Range(0, model.Statuses)
        from option in model.Options(time, status)
        from branch in option
        select branch;
}
