namespace Sperl;

/// <summary>Compares two policies at the selves that the first of them reaches, and in the populations that each brings about.</summary>
internal sealed class PathComparison
{
    // The mean of a difference settles long before the chance of leaving the grid does.
    private const int ComparedPaths = 500;

    // If so many paths stay on the grid and the policies are close, no more are walked. A chance of 0.2 % of leaving the grid
    // would have shown with a chance of 98 %. The compared paths are enough if the reachable ranges stay on it too.
    private const int PathsIfSafe = 2000;

    // Policies this close keep their paths together, so a few pairs of paths show the difference of their means.
    private const double CloseActions = 1e-3;
    private const int PathsIfClose = 100;

    // A period that fewer than this share of paths live to see would give only noise.
    private const double LeastShareAlive = 0.05;

    // Amounts near 0 are measured against this share of their typical size. By trial.
    private const double LeastScale = 0.01;

    private readonly PolicyTable policy;
    private readonly PathSums[] periods;

    public PathComparison(GridRun run, PolicyTable policy, PolicyTable other)
    {
        this.policy = policy;
        int allPaths = GridWalks.Count(run.Model);
        int paths = Math.Min(allPaths, ComparedPaths);
        periods = Walk(run, ..paths, policy, other);
        RewardSize = periods.Sum(period => period.Rewards) / paths / run.Model.WalkedPeriods;
        ActionError = ErrorOfActions(periods, paths);

        bool areClose = ActionError < CloseActions;
        bool SeemsSafe() => areClose && periods[0].OffGrid == 0;
        void WalkOn(int total)
        {
            if (total > paths)
                Add(periods, Walk(run, paths..total, policy, null));
            paths = total;
        }
        if (SeemsSafe() && !(run.IsConsistent && ReachableRanges.StayOnGrid(policy)))
            WalkOn(Math.Min(allPaths, PathsIfSafe));
        if (!SeemsSafe())
            WalkOn(allPaths);
        OffGridProbability = (double)periods[0].OffGrid / paths;

        int pairs = areClose ? Math.Min(paths, PathsIfClose) : paths;
        PathSums[] own = pairs == paths ? periods : Walk(run, ..pairs, policy, null);
        MeanError = ErrorOfMeans(own, Walk(run, ..pairs, other, null), pairs);
    }

    public double OffGridProbability { get; }

    /// <summary>The mean size of a reward, as a scale for values that happen to be near 0.</summary>
    public double RewardSize { get; }

    /// <summary>The mean difference as a share of the mean amount, plus the share of other options, in the worst period.</summary>
    public double ActionError { get; }

    /// <summary>The relative difference in the mean amount or the mean of a state variable, in the worst period.</summary>
    public double MeanError { get; }

    /// <summary>Whether most of the decisions on the paths are taken from a lattice.</summary>
    public static bool IsMostlyOnLattice(GridRun run, PolicyTable policy)
    {
        if (!policy.Periods.Any(period => period.Any(lines => lines[0].HasLattice)))
            return false;
        int lead = 0;
        void Count(in Visit visit) =>
            lead +=
                policy.Periods[visit.Time][visit.Site.Status][0].RegimeAt(visit.Site.Position[0]).Binding == Binding.Lattice
                    ? 1
                    : -1;
        GridWalks.Walk(
            run,
            ..Math.Min(GridWalks.Count(run.Model), ComparedPaths),
            (time, site) => policy.Interpolate(time, site),
            Count
        );
        return lead > 0;
    }

    /// <summary>
    /// The earliest jump that later selves have caused, if the paths come near it or meet the kind of bound that causes jumps.
    /// </summary>
    public (int Time, double X)? JumpNearPaths()
    {
        bool meetsBound = periods.Any(period => period.MeetsBound);
        var near =
            from time in Enumerable.Range(0, periods.Length - 1)
            let lowest = Math.Min(periods[time].Lowest, periods[time + 1].Lowest)
            let highest = Math.Max(periods[time].Highest, periods[time + 1].Highest)
            from lines in policy.Periods[time]
            from line in lines
            from jump in line.Jumps()
            where meetsBound || (jump.To >= lowest && jump.From <= highest)
            select (Time: time, X: jump.From);
        var jumps = near.Take(1).ToList();
        return jumps.Count == 0 ? null : jumps[0];
    }

    private static PathSums[] Walk(GridRun run, Range paths, PolicyTable policy, PolicyTable? other)
    {
        PathSums[] Block(Range range)
        {
            PathSums[] sums = [.. policy.Periods.Select(_ => new PathSums())];
            sums[0].OffGrid = GridWalks.Walk(
                run,
                range,
                (time, site) => policy.Interpolate(time, site),
                (in visit) =>
                {
                    sums[visit.Time].Add(visit);
                    if (other is not null)
                        sums[visit.Time].Compare(visit, other);
                }
            );
            return sums;
        }
        return GridWalks.InBlocks(run, paths, Block).Aggregate(Add);
    }

    private static PathSums[] Add(PathSums[] totals, PathSums[] more)
    {
        foreach (var (total, part) in totals.Zip(more))
            total.Add(part);
        return totals;
    }

    private static double ErrorOfActions(PathSums[] periods, int paths)
    {
        PathSums[] seen = [.. periods.Where(period => period.Compared > 0 && period.Compared >= LeastShareAlive * paths)];
        double typical = seen.Select(period => period.Size / period.Compared).DefaultIfEmpty().Average();
        double Of(PathSums period)
        {
            double scale = Math.Max(period.Size, LeastScale * Math.Min(period.Range, typical * period.Compared));
            double ofAmounts = period.Difference == 0 ? 0 : period.Difference / scale;
            return Math.Min(1, ofAmounts + (double)period.OtherOptions / period.Compared);
        }
        return seen.Select(Of).DefaultIfEmpty().Max();
    }

    /// <summary>A mean is measured against its own size, or against its average size over the periods if that is larger.</summary>
    private static double ErrorOfMeans(PathSums[] own, PathSums[] other, int paths)
    {
        var seen = own.Zip(other)
            .Where(pair => Math.Min(pair.First.Visits, pair.Second.Visits) >= Math.Max(1, LeastShareAlive * paths))
            .ToList();
        double Of(int quantity)
        {
            double Mean(PathSums period) => period.Totals[quantity] / period.Visits;
            double Size(PathSums period) => period.Magnitudes[quantity] / period.Visits;
            double typical = seen.Average(pair => Size(pair.First));
            return seen.Max(pair =>
                Mean(pair.First) == Mean(pair.Second)
                    ? 0
                    : Math.Abs(Mean(pair.First) - Mean(pair.Second)) / Math.Max(Size(pair.First), typical)
            );
        }
        return seen.Count == 0 ? 0 : Math.Min(1, Enumerable.Range(0, PathSums.Quantities).Max(Of));
    }
}
