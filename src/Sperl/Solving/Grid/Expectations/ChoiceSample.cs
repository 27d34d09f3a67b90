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

    public IEnumerable<(GridSite Site, double[] Amounts)> Selves(int perAxis)
    {
        Grid grid = Run.Grid;
        foreach (int line in Spread(grid.Lines, perAxis))
        {
            foreach (int point in Spread(grid.Along.Points.Length, perAxis))
            {
                var site = new GridSite(Status, grid.At(line, grid.Along.Points[point]));
                if (!Run.Model.TryBounds(Time, site, Option, out var bounds))
                    continue;
                var (low, high) = Allowed(site, bounds.Low, bounds.High);
                yield return (site, Array.ConvertAll(Shares, share => share == 1 ? high : low + share * (high - low)));
            }
        }
    }

    /// <summary>
    /// The least and the greatest value that the choices give each post-decision variable. It is empty if no choice is allowed,
    /// or if the number of variables differs.
    /// </summary>
    public (double Low, double High)[] Reach(StepSplit split)
    {
        (double Low, double High) none = (double.PositiveInfinity, double.NegativeInfinity);
        var (first, second) = (none, none);
        var (allowed, withSecond) = (0, 0);
        foreach (var (site, amounts) in Selves(SelvesForReach))
        {
            foreach (double amount in amounts)
            {
                var (x, y, reward) = split.Choose(site.Position, amount);
                if (!double.IsFinite(reward))
                    continue;
                first = (Math.Min(first.Low, x), Math.Max(first.High, x));
                second = (Math.Min(second.Low, y), Math.Max(second.High, y));
                allowed++;
                withSecond += double.IsNaN(y) ? 0 : 1;
            }
        }
        return allowed == 0 ? []
            : withSecond == 0 ? [first]
            : withSecond == allowed ? [first, second]
            : [];
    }

    /// <summary>The bounds, narrowed to the amounts that the reward does not rule out at once.</summary>
    private (double Low, double High) Allowed(GridSite site, double low, double high)
    {
        GridBranch branch = Risk[0].Value;
        double Amount(double share) => low + share * (high - low);
        bool Allows(double amount) =>
            double.IsFinite(Run.Model.Step(Time, site, new(Option, amount), branch.Status, branch.Shock.Start.Values[0]).Reward);

        bool allowsLow = Allows(Amount(Shares[1]));
        bool allowsHigh = Allows(Amount(Shares[^2]));
        if (allowsLow && allowsHigh)
            return (low, high);
        double inside = Shares[1..^1].Select(Amount).FirstOrDefault(Allows, double.NaN);
        if (double.IsNaN(inside))
            return (low, high);
        return (
            allowsLow ? low : AllowedActions.Edge(Allows, inside, low),
            allowsHigh ? high : AllowedActions.Edge(Allows, inside, high)
        );
    }
}
