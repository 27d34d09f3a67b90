namespace Sperl.Tests;

/// <summary>
/// A continuous stock that regrows at random, of which a present-biased owner takes one of four shares each period.
/// </summary>
internal static class Harvest
{
    private const int Horizon = 6;
    private const int Cells = 1000;
    private const int Rates = 40;
    private const double Start = 0.3;
    private const double Largest = 1.25;
    private static readonly double[] Shares = [0, 0.2, 0.5, 0.9];

    public static Criterion Criterion { get; } = Criterion.Discounted(Discount.QuasiHyperbolic(0.6, 0.95));

    public static IDiscreteSimulator<Vec, double> Simulator { get; } =
        Sperl.Simulator.Discrete(
            Horizon,
            (Vec)Start,
            (_, _) => Shares,
            (_, stock, share, random) => (Grow(stock[0], share, random.NextDouble()), share * stock[0]),
            stock => stock[0]
        );

    /// <summary>The same on a fine grid, where a stock between two cells is a lottery over both.</summary>
    private static FiniteMdp<int, double> Fine { get; } =
        FiniteMdp.Explore(
            Horizon,
            (int)Math.Round(Start / Largest * Cells),
            _ => Shares,
            (cell, share) =>
                Enumerable
                    .Range(0, Rates)
                    .SelectMany(k =>
                    {
                        double next = Grow(StockAt(cell), share, (k + 0.5) / Rates) / Largest * Cells;
                        double above = next % 1;
                        double reward = share * StockAt(cell);
                        return new Outcome<int>[]
                        {
                            new((int)next, (1 - above) / Rates, reward),
                            new((int)next + 1, above / Rates, reward),
                        };
                    }),
            StockAt
        );

    public static double ExactValue => BackwardPolicyIteration.Solve(Fine, Criterion).StartValue;

    public static double ValueOf(IPolicy<Vec, double> policy) =>
        PolicyEvaluation.Evaluate(Fine, Criterion, Policy.From(Fine, (time, cell) => policy.Act(time, StockAt(cell)))).StartValue;

    private static double StockAt(int cell) => cell * Largest / Cells;

    private static double Grow(double stock, double share, double draw) =>
        stock * (1 - share) * (1 + (0.8 + 0.8 * draw) * (1 - stock * (1 - share)));
}
