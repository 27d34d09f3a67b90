namespace Sperl;

/// <summary>Selves spread over the grid at one time and status, each with amounts spread over its bounds under one option.</summary>
internal sealed record ChoiceSample(GridRun Run, int Time, int Status, int Option)
{
    // A position that these selves miss is integrated directly, so few are needed.
    private const int SelvesForReach = 7;

    // The amounts next to the bounds stand in for a bound that is a pole, such as that of log 0.
    private static readonly double[] Shares = [0, 1e-9, 0.25, 0.5, 0.75, 1 - 1e-9, 1];

    public (GridBranch Value, double Probability)[] Risk => Run.Model.Options(Time, Status)[Option];

    /// <summary>So many numbers from 0 to count − 1, evenly spread and with both ends, or all of them if there are fewer.</summary>
    public static IEnumerable<int> Spread(int count, int samples) =>
        count <= samples
            ? Enumerable.Range(0, count)
            : Enumerable.Range(0, samples).Select(i => (int)((count - 1L) * i / (samples - 1)));

    public IEnumerable<(GridSite Site, double[] Amounts)> Selves(int perAxis) =>
        Bounded(perAxis).Select(self => (self.Site, Array.ConvertAll(Shares, self.Amount)));

    /// <summary>
    /// The least and the greatest value that the choices give each post-decision variable. It is empty if no choice is allowed,
    /// or if the number of variables differs.
    /// </summary>
    public (double Low, double High)[] Reach() =>
        Run.Reaches.GetOrAdd((Time, Status, Option), static (_, sample) => sample.Survey(), this);

    private (double Low, double High)[] Survey()
    {
        StepSplit split = Run.Model.Split(Time, Status, Option);
        (double Low, double High) none = (double.PositiveInfinity, double.NegativeInfinity);
        var (first, second) = (none, none);
        var (allowed, withSecond) = (0, 0);
        foreach (Self self in Bounded(SelvesForReach))
        {
            foreach (double share in Shares)
            {
                var (x, y, reward) = split.Choose(self.Site.Position, self.Amount(share));
                if (!double.IsFinite(reward))
                    continue;
                first = (double.MinNative(first.Low, x), double.MaxNative(first.High, x));
                second = (double.MinNative(second.Low, y), double.MaxNative(second.High, y));
                allowed++;
                withSecond += double.IsNaN(y) ? 0 : 1;
            }
        }
        return allowed == 0 ? []
            : withSecond == 0 ? [first]
            : withSecond == allowed ? [first, second]
            : [];
    }

    private List<Self> Bounded(int perAxis)
    {
        Grid grid = Run.Grid;
        List<Self> selves = new(perAxis);
        foreach (int line in Spread(grid.Lines, perAxis))
        {
            foreach (int point in Spread(grid.Along.Points.Length, perAxis))
            {
                var site = new GridSite(Status, grid.At(line, grid.Along.Points[point]));
                if (!Run.Model.TryBounds(Time, site, Option, out var bounds))
                    continue;
                var self = new Self(site, bounds.Low, bounds.High);
                bool allowsLow = Allows(site, self.Amount(Shares[1]));
                bool allowsHigh = Allows(site, self.Amount(Shares[^2]));
                selves.Add(allowsLow && allowsHigh ? self : Narrowed(self, allowsLow, allowsHigh));
            }
        }
        return selves;
    }

    private bool Allows(in GridSite site, double amount)
    {
        GridBranch branch = Risk[0].Value;
        return double.IsFinite(
            Run.Model.Step(Time, site, new(Option, amount), branch.Status, branch.Shock.Start.Values[0]).Reward
        );
    }

    /// <summary>The bounds, narrowed to the amounts that the reward does not rule out at once.</summary>
    private Self Narrowed(Self self, bool allowsLow, bool allowsHigh)
    {
        bool IsAllowed(double amount) => Allows(self.Site, amount);
        double inside = Shares[1..^1].Select(self.Amount).FirstOrDefault(IsAllowed, double.NaN);
        if (double.IsNaN(inside))
            return self;
        return new(
            self.Site,
            allowsLow ? self.Low : AllowedActions.Edge(IsAllowed, inside, self.Low),
            allowsHigh ? self.High : AllowedActions.Edge(IsAllowed, inside, self.High)
        );
    }

    private readonly record struct Self(GridSite Site, double Low, double High)
    {
        public double Amount(double share) => share == 1 ? High : Low + share * (High - Low);
    }
}
