using MathNet.Numerics.Distributions;

namespace Sperl.Control;

/// <summary>
/// A Bermudan call on the dearest of some independent shares, which may be exercised on nine dates in three years. The state is
/// their prices, or zeros once the option is gone. At these numbers its published value is near 26.15 for 5 shares, and 38.3
/// for 10.
/// </summary>
internal sealed record MaxCall(int Assets, double Spot = 100, double Volatility = 0.2, double Rate = 0.05)
{
    private const int Dates = 9;
    private const double Interval = 3.0 / Dates;
    private const double Strike = 100;
    private const double Dividend = 0.1;

    private static readonly string[] Choices = ["hold", "exercise"];

    private readonly Vec gone = Vec.Of(new double[Assets]);

    public IDiscreteSimulator<Vec, string> Simulator =>
        Sperl.Simulator.Discrete(
            Dates,
            start: Vec.Of([.. Enumerable.Repeat(Spot, Assets)]),
            actions: (_, prices) => prices[0] > 0 ? Choices : [],
            step: (_, prices, action, random) => action == "hold" ? (Moved(prices, random), 0) : (gone, Payoff(prices)),
            terminal: Payoff
        );

    public Criterion Criterion => Criterion.Discounted(Discount.Exponential(Math.Exp(-Rate * Interval)));

    private static double Payoff(Vec prices) => Math.Max(0, prices.Max() - Strike);

    private Vec Moved(Vec prices, Random random)
    {
        double drift = (Rate - Dividend - Volatility * Volatility / 2) * Interval;
        Span<double> moved = stackalloc double[Assets];
        for (int i = 0; i < Assets; i++)
            moved[i] = prices[i] * LogNormal.Sample(random, drift, Volatility * Math.Sqrt(Interval));
        return Vec.Of(moved);
    }
}
