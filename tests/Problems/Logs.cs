namespace Sperl.Tests;

/// <summary>Logs such as people have: mostly sensible behaviour, with a few other actions.</summary>
internal static class Logs
{
    /// <summary>Ten actions, of which one has the mean 1 and the others 0, under noise with the deviation 5.</summary>
    public static NoisyLogger<int> RareActions(
        double randomShare = 0.05 * 10 / 9,
        int actions = 10,
        int horizon = 10,
        double unit = 1
    )
    {
        const int States = 5;
        var model = FiniteMdp.Explore(
            horizon,
            0,
            _ => Enumerable.Range(0, actions),
            (state, action) =>
                Enumerable
                    .Range(0, States)
                    .Select(next => new Outcome<int>(next, 1.0 / States, action == (state + 1) % actions ? unit : 0))
        );
        return new(model, Criterion.Discounted(Discount.Exponential(1)), randomShare) { Noise = 5 * unit };
    }

    /// <summary>Sutton and Barto's cliff, on which a step sometimes goes to the left or the right of where it was meant to.</summary>
    public static NoisyLogger<(int Row, int Column)> Cliff(
        double randomShare = 0.1,
        double slip = 0.1,
        Criterion? criterion = null
    )
    {
        (int Row, int Column)[] moves = [(-1, 0), (0, 1), (1, 0), (0, -1)];
        Outcome<(int, int)> Move((int Row, int Column) from, int direction, double chance)
        {
            var (down, right) = moves[direction % moves.Length];
            var (row, column) = (Math.Clamp(from.Row + down, 0, 3), Math.Clamp(from.Column + right, 0, 11));
            return row == 3 && column is > 0 and < 11 ? new((3, 0), chance, -100) : new((row, column), chance, -1);
        }
        var model = FiniteMdp.Explore(
            horizon: 60,
            (Row: 3, Column: 0),
            _ => Enumerable.Range(0, moves.Length),
            (cell, action) => [Move(cell, action, 1 - slip), Move(cell, action + 1, slip / 2), Move(cell, action + 3, slip / 2)],
            absorbing: cell => cell == (3, 11)
        );
        return new(model, criterion ?? Criterion.Discounted(Discount.Exponential(1)), randomShare);
    }

    /// <summary>A present-biased shopkeeper pays for an order now and gets it two periods later. Unmet demand is lost.</summary>
    public static NoisyLogger<(int Stock, int Arriving, int Ordered)> Inventory(
        double randomShare = 0.1,
        Criterion? criterion = null
    )
    {
        const int Shelf = 12;
        const double Price = 5;
        const double Cost = 2;
        const double Holding = 0.2;
        double[] demand = [0.1, 0.25, 0.3, 0.25, 0.1];
        var model = FiniteMdp.Explore(
            horizon: 15,
            (Stock: 4, Arriving: 0, Ordered: 0),
            _ => Enumerable.Range(0, demand.Length),
            (shop, order) =>
                demand.Select(
                    (chance, wanted) =>
                    {
                        int left = Math.Max(0, shop.Stock - wanted);
                        double profit = Price * (shop.Stock - left) - Cost * order - Holding * left;
                        return new Outcome<(int, int, int)>(
                            (Math.Min(Shelf, left + shop.Arriving), shop.Ordered, order),
                            chance,
                            profit
                        );
                    }
                )
        );
        return new(model, criterion ?? Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.98)), randomShare);
    }

    public static Vec AsVector((int Stock, int Arriving, int Ordered) shop) => [shop.Stock, shop.Arriving, shop.Ordered];
}

/// <summary>
/// A task whose cost is drawn from 0 to 1 each day, and which must be done by the last. The self of a day with present bias β does
/// it when the cost is below β times the expected cost of waiting.
/// </summary>
/// <param name="RandomShare">The share of days on which the logger tosses a coin in place of that.</param>
/// <param name="Waits">The chance that the coin says to wait.</param>
/// <param name="Horizon">The number of days.</param>
/// <param name="Beta">The present bias.</param>
internal sealed record Deadline(double RandomShare = 0.1, double Waits = 0.5, int Horizon = 20, double Beta = 0.7)
{
    // The midpoint rule on this many costs misplaces a threshold by at most 0.0005.
    private const int Costs = 1000;

    public Criterion Criterion => Criterion.Discounted(Discount.QuasiHyperbolic(Beta, 1));

    /// <summary>For each day, the cost below which the equilibrium does the task.</summary>
    public double[] Thresholds()
    {
        double[] thresholds = new double[Horizon];
        thresholds[^1] = 1;
        double later = 0;
        for (int day = Horizon - 1; day > 0; day--)
        {
            later = thresholds[day] * thresholds[day] / 2 + (1 - thresholds[day]) * later;
            thresholds[day - 1] = Beta * later;
        }
        return thresholds;
    }

    public LoggedProblem AsVectors(string name, int episodes)
    {
        double[] thresholds = Thresholds();
        return new(
            name,
            episodes,
            ValueOf((day, cost) => cost < thresholds[day] ? 0 : 1),
            ValueOf((day, cost) => ChanceOfWaiting(day, cost, thresholds)),
            (count, seed) => Lesson.Of(FittedQLearning.Train(Log(count, seed), Criterion, new() { MaxThreads = 1 }), ValueOf)
        );
    }

    /// <summary>The state is the day's cost.</summary>
    public EpisodeLog<Vec, string> Log(int episodes, int seed)
    {
        var random = new Random(seed);
        double[] thresholds = Thresholds();
        Episode<Vec, string> Play()
        {
            var steps = new List<Step<Vec, string>>();
            for (int day = 0; ; day++)
            {
                double cost = random.NextDouble();
                bool waits = random.NextDouble() < ChanceOfWaiting(day, cost, thresholds);
                steps.Add(new(day, cost, waits ? "wait" : "do", waits ? 0 : -cost));
                if (!waits)
                    return new(steps, cost);
            }
        }
        return new(Horizon, Enumerable.Range(0, episodes).Select(_ => Play()));
    }

    public double ValueOf(IPolicy<Vec, string> policy) => ValueOf((day, cost) => policy.Act(day, cost) == "wait" ? 1 : 0);

    private double ChanceOfWaiting(int day, double cost, double[] thresholds) =>
        day == Horizon - 1 ? 0 : RandomShare * Waits + (cost < thresholds[day] ? 0 : 1 - RandomShare);

    /// <summary>A task that is never done costs 100, so that one such state shows.</summary>
    private double ValueOf(Func<int, double, double> waits)
    {
        double later = -100;
        for (int day = Horizon - 1; day >= 0; day--)
        {
            double waiting = day == 0 ? Beta * later : later;
            var costs = Enumerable.Range(0, Costs).Select(point => (point + 0.5) / Costs);
            later = costs.Average(cost => double.Lerp(-cost, waiting, waits(day, cost)));
        }
        return later;
    }
}
