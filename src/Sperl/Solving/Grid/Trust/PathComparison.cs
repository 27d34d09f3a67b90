namespace Sperl;

/// <summary>Compares two policies at the selves that the first of them reaches, and in the populations that each brings about.</summary>
internal sealed class PathComparison
{
    // The mean of a difference settles long before the chance of leaving the grid does.
    private const int ComparedPaths = 1000;

    // Policies this close keep their paths together, so a few pairs of paths show the difference of their means.
    private const double CloseActions = 1e-3;
    private const int PathsIfClose = 100;

    // A period that fewer than this share of paths live to see would give only noise.
    private const double LeastShareAlive = 0.05;

    // Amounts near 0 are measured against this share of their typical size. By trial.
    private const double LeastScale = 0.01;

    private readonly PolicyTable policy;
    private readonly Sums[] periods;

    public PathComparison(GridRun run, PolicyTable policy, PolicyTable other)
    {
        this.policy = policy;
        int paths = GridWalks.Count(run.Model);
        (periods, int offGrid) = Walk(run, paths, policy, other);
        OffGridProbability = (double)offGrid / paths;
        RewardSize = periods.Sum(period => period.Rewards) / Math.Min(paths, ComparedPaths) / run.Model.Horizon;
        ActionError = ErrorOfActions(periods, Math.Min(paths, ComparedPaths));

        int pairs = ActionError < CloseActions ? Math.Min(paths, PathsIfClose) : paths;
        Sums[] own = pairs == paths ? periods : Walk(run, pairs, policy, null).Periods;
        MeanError = ErrorOfMeans(own, Walk(run, pairs, other, null).Periods, pairs);
    }

    public double OffGridProbability { get; }

    /// <summary>The mean size of a reward, as a scale for values that happen to be near 0.</summary>
    public double RewardSize { get; }

    /// <summary>The mean difference as a share of the mean amount, plus the share of other options, in the worst period.</summary>
    public double ActionError { get; }

    /// <summary>The relative difference in the mean amount or the mean of a state variable, in the worst period.</summary>
    public double MeanError { get; }

    /// <summary>
    /// The earliest jump that later selves have caused, if the paths come near it or meet the kind of bound that causes jumps.
    /// </summary>
    public (int Time, double X, bool IsJagged)? JumpNearPaths()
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
            select (Time: time, X: jump.From, IsJagged: jump.To > jump.From);
        var jumps = near.Take(1).ToList();
        return jumps.Count == 0 ? null : jumps[0];
    }

    private static (Sums[] Periods, int OffGrid) Walk(GridRun run, int paths, PolicyTable policy, PolicyTable? other)
    {
        var blocks = GridWalks.InBlocks(run, paths, range =>
        {
            Sums[] sums = [.. policy.Periods.Select(_ => new Sums())];
            int left = GridWalks.Walk(
                run,
                range,
                (time, site) => policy.Interpolate(time, site),
                visit =>
                {
                    sums[visit.Time].Add(visit);
                    if (other is not null && visit.Path < ComparedPaths)
                        sums[visit.Time].Compare(visit, other);
                }
            );
            return (Sums: sums, Left: left);
        });
        foreach (var block in blocks.Skip(1))
        {
            foreach (var (total, part) in blocks[0].Sums.Zip(block.Sums))
                total.Add(part);
        }
        return (blocks[0].Sums, blocks.Sum(block => block.Left));
    }

    private static double ErrorOfActions(Sums[] periods, int paths)
    {
        Sums[] seen = [.. periods.Where(period => period.Compared > 0 && period.Compared >= LeastShareAlive * paths)];
        double typical = seen.Select(period => period.Size / period.Compared).DefaultIfEmpty().Average();
        double Of(Sums period)
        {
            double scale = Math.Max(period.Size, LeastScale * Math.Min(period.Range, typical * period.Compared));
            double ofAmounts = period.Difference == 0 ? 0 : period.Difference / scale;
            return Math.Min(1, ofAmounts + (double)period.OtherOptions / period.Compared);
        }
        return seen.Select(Of).DefaultIfEmpty().Max();
    }

    /// <summary>A mean is measured against its own size, or against its average size over the periods if that is larger.</summary>
    private static double ErrorOfMeans(Sums[] own, Sums[] other, int paths)
    {
        var seen = own.Zip(other)
            .Where(pair => Math.Min(pair.First.Visits, pair.Second.Visits) >= Math.Max(1, LeastShareAlive * paths))
            .ToList();
        double Of(int quantity)
        {
            double Mean(Sums period) => period.Totals[quantity] / period.Visits;
            double Size(Sums period) => period.Magnitudes[quantity] / period.Visits;
            double typical = seen.Average(pair => Size(pair.First));
            return seen.Max(pair =>
                Mean(pair.First) == Mean(pair.Second)
                    ? 0
                    : Math.Abs(Mean(pair.First) - Mean(pair.Second)) / Math.Max(Size(pair.First), typical)
            );
        }
        return seen.Count == 0 ? 0 : Math.Min(1, Enumerable.Range(0, Sums.Quantities).Max(Of));
    }

    /// <summary>What the paths add up to in one period.</summary>
    private sealed class Sums
    {
        /// <summary>The amount and the two state variables.</summary>
        public const int Quantities = 3;

        public int Visits { get; private set; }

        public double[] Totals { get; } = new double[Quantities];

        public double[] Magnitudes { get; } = new double[Quantities];

        public double Lowest { get; private set; } = double.PositiveInfinity;

        public double Highest { get; private set; } = double.NegativeInfinity;

        // The rest are over the compared paths alone.
        public int Compared { get; private set; }

        public int OtherOptions { get; private set; }

        public bool MeetsBound { get; private set; }

        public double Rewards { get; private set; }

        public double Size { get; private set; }

        public double Range { get; private set; }

        public double Difference { get; private set; }

        public void Add(in Visit visit)
        {
            Vec position = visit.Site.Position;
            ReadOnlySpan<double> quantities = [visit.Choice.Amount, position[0], position.Length > 1 ? position[1] : 0];
            for (int i = 0; i < Quantities; i++)
            {
                Totals[i] += quantities[i];
                Magnitudes[i] += Math.Abs(quantities[i]);
            }
            Visits++;
            Lowest = double.MinNative(Lowest, position[0]);
            Highest = double.MaxNative(Highest, position[0]);
        }

        public void Compare(in Visit visit, PolicyTable other)
        {
            var (low, high) = other.Model.Bounds(visit.Time, visit.Site, visit.Choice.Option);
            double amount = visit.Choice.Amount;
            Compared++;
            MeetsBound |= low < high && (amount == low || amount == high);
            Rewards += double.IsFinite(visit.Reward) ? Math.Abs(visit.Reward) : 0;
            Range += high - low;
            Size += Math.Min(Math.Abs(amount), high - low);
            if (other.Interpolate(visit.Time, visit.Site) is { } second && second.Option == visit.Choice.Option)
                Difference += Math.Abs(second.Amount - amount);
            else
                OtherOptions++;
        }

        public void Add(Sums other)
        {
            Spans.AddScaled(Totals, 1, other.Totals);
            Spans.AddScaled(Magnitudes, 1, other.Magnitudes);
            Visits += other.Visits;
            Lowest = Math.Min(Lowest, other.Lowest);
            Highest = Math.Max(Highest, other.Highest);
            Compared += other.Compared;
            OtherOptions += other.OtherOptions;
            MeetsBound |= other.MeetsBound;
            Rewards += other.Rewards;
            Size += other.Size;
            Range += other.Range;
            Difference += other.Difference;
        }
    }
}
