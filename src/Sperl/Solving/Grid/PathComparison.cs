namespace Sperl;

/// <summary>Compares two policies at the selves that the first of them reaches.</summary>
internal sealed class PathComparison(PolicyTable policy, PolicyTable other)
{
    // The mean of a difference settles long before the chance of leaving the grid does.
    private const int ComparedPaths = 1000;

    private readonly GridDynamics model = policy.Model;
    private readonly PeriodGaps[] periods = [.. policy.Periods.Select(_ => new PeriodGaps())];
    private double rewards;
    private int paths;
    private bool meetsBound;

    /// <summary>The mean size of a reward, as a scale for values that happen to be near 0.</summary>
    public double RewardSize => rewards / Math.Max(1, paths) / model.Horizon;

    public GridChoice? Act(int time, GridSite site) => policy.Interpolate(time, site);

    public void Add(Visit visit)
    {
        PeriodGaps period = periods[visit.Time];
        period.Lowest = Math.Min(period.Lowest, visit.Site.Position[0]);
        period.Highest = Math.Max(period.Highest, visit.Site.Position[0]);
        if (visit.Path >= ComparedPaths)
            return;

        var (low, high) = model.Bounds(visit.Time, visit.Site, visit.Choice.Option);
        double amount = visit.Choice.Amount;
        meetsBound |= low < high && (amount == low || amount == high);
        paths = visit.Path + 1;
        rewards += double.IsFinite(visit.Reward) ? Math.Abs(visit.Reward) : 0;
        period.Visits++;
        period.Range += high - low;
        period.Size += Math.Min(Math.Abs(amount), high - low);
        if (other.Interpolate(visit.Time, visit.Site) is { } second && second.Option == visit.Choice.Option)
            period.Difference += Math.Abs(second.Amount - amount);
        else
            period.OtherOptions++;
    }

    /// <summary>
    /// The mean difference as a share of the mean amount, plus the share of other options, in the worst period.
    /// </summary>
    public double Error()
    {
        // A period that few paths live to see would give only noise.
        PeriodGaps[] seen = [.. periods.Where(period => period.Visits > 0 && period.Visits >= paths / 20)];
        double typical = seen.Select(period => period.Size / period.Visits).DefaultIfEmpty().Average();
        double Of(PeriodGaps period)
        {
            double scale = Math.Max(period.Size, 0.01 * Math.Min(period.Range, typical * period.Visits));
            return Math.Min(
                1,
                (period.Difference == 0 ? 0 : period.Difference / scale) + (double)period.OtherOptions / period.Visits
            );
        }
        return seen.Select(Of).DefaultIfEmpty().Max();
    }

    /// <summary>
    /// A jump that later selves have caused, if the paths come near it or meet the kind of bound that causes jumps.
    /// </summary>
    public (int Time, double X)? JumpNearPaths()
    {
        (int Time, double X)? found = null;
        for (int time = model.Horizon - 2; time >= 0; time--)
        {
            double lowest = Math.Min(periods[time].Lowest, periods[time + 1].Lowest);
            double highest = Math.Max(periods[time].Highest, periods[time + 1].Highest);
            foreach (PolicyLine line in policy.Periods[time].SelectMany(lines => lines))
            {
                for (int i = line.Breaks.Length - 1; i >= 0; i--)
                {
                    if ((meetsBound || (line.Breaks[i] >= lowest && line.Breaks[i] <= highest)) && line.JumpsAt(i))
                        found = (time, line.Breaks[i]);
                }
            }
        }
        return found;
    }

    private sealed class PeriodGaps
    {
        public int Visits { get; set; }

        public int OtherOptions { get; set; }

        public double Size { get; set; }

        public double Range { get; set; }

        public double Difference { get; set; }

        public double Lowest { get; set; } = double.PositiveInfinity;

        public double Highest { get; set; } = double.NegativeInfinity;
    }
}
