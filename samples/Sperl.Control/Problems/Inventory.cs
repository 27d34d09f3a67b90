using MathNet.Numerics.Interpolation;

namespace Sperl.Control;

/// <summary>
/// A present-biased shop with a fixed cost of ordering. The state is the stock, and the action is the order, which comes at once.
/// Demand is uniform, and what cannot be met is lost. The equilibrium orders nothing above some stock, and a lot below it.
/// </summary>
internal sealed record Inventory(
    int Horizon = 10,
    double FixedCost = 4,
    double Beta = 0.8,
    double Capacity = 20,
    double MostDemand = 6,
    double Holding = 0.1
)
{
    private const double Delta = 0.95;
    private const double Price = 3;
    private const double UnitCost = 1;

    public IContinuousSimulator Simulator =>
        Sperl.Simulator.Continuous(
            Horizon,
            start: 0.0,
            bounds: (_, stock) => (0, Math.Max(0, Capacity - stock[0])),
            step: (_, stock, order, random) => Step(stock[0], order[0], MostDemand * random.NextDouble())
        );

    public Criterion Criterion => Criterion.Discounted(Discount.QuasiHyperbolic(Beta, Delta));

    /// <summary>The first self's value on a fine grid: of a policy, or without one of the equilibrium, by brute force.</summary>
    public double Value(IPolicy<Vec, Vec>? policy = null)
    {
        const int Cells = 1000;
        const int Demands = 200;
        double[] stocks = [.. Enumerable.Range(0, Cells + 1).Select(cell => Capacity * cell / Cells)];
        double[] demands = [.. Enumerable.Range(0, Demands).Select(k => MostDemand * (k + 0.5) / Demands)];
        double[] values = new double[stocks.Length];
        for (int time = Horizon - 1; time >= 0; time--)
        {
            // Both are functions of the stock after the order has come.
            var next = LinearSpline.InterpolateSorted(stocks, values);
            var sales = Expected(outcome => outcome.Reward);
            var future = Expected(outcome => Delta * next.Interpolate(outcome.Left));
            double Worth(double stock, double filled, double weight) =>
                sales.Interpolate(filled) - Cost(filled - stock) + weight * future.Interpolate(filled);
            double Filled(double stock) =>
                policy is null
                    ? stocks.Where(filled => filled >= stock).MaxBy(filled => Worth(stock, filled, Beta))
                    : stock + policy.Act(time, stock)[0];

            // Only the first self's own value has β in it. Earlier selves weigh later periods by δ alone.
            values = Array.ConvertAll(stocks, stock => Worth(stock, Filled(stock), time == 0 ? Beta : 1));
        }
        return values[0];

        LinearSpline Expected(Func<(double Left, double Reward), double> of) =>
            LinearSpline.InterpolateSorted(
                stocks,
                Array.ConvertAll(stocks, stock => demands.Average(demand => of(Step(stock, order: 0, demand))))
            );
    }

    private (double Left, double Reward) Step(double stock, double order, double demand)
    {
        double sold = Math.Min(stock + order, demand);
        double left = stock + order - sold;
        return (left, Price * sold - Holding * left - Cost(order));
    }

    private double Cost(double order) => order > 0 ? FixedCost + UnitCost * order : 0;
}
