using MathNet.Numerics.Distributions;

namespace Sperl.Households;

/// <summary>
/// Saving in bonds and stocks, after Cocco, Gomes and Maenhout (2005): 40 years of work, then 20 on 0.68 of the last permanent
/// income. Everything is measured in units of that income, and relative risk aversion is 5.
/// </summary>
internal static class Stocks
{
    public const double Delta = 0.96;
    private const double Interest = 1.02;
    private const int LastWorked = 39;

    /// <summary>The position is cash in hand, the amount is consumption, and the second amount the share of savings in stocks.</summary>
    public static GridModel<int, NoOption> Model(int points = 40)
    {
        static Shock Lognormal(double mean, double deviation, int nodes) =>
            Shock.From(new LogNormal(Math.Log(mean) - deviation * deviation / 2, deviation), nodes);
        var market = Lognormal(1, 0.2, nodes: 5).And(Lognormal(1.05, 0.18, nodes: 4));
        Shock working = market.And(Lognormal(1, 0.1, nodes: 4));
        Shock retired = market.And(Shock.Finite((1, 1)));
        static double Growth(int year, Vec shock) =>
            shock[2]
            * (
                year < LastWorked ? 1.015
                : year == LastWorked ? 0.68
                : 1
            );
        static double Utility(double spent) => -0.25 / (spent * spent * spent * spent);
        return new GridModel<int, NoOption>(
            horizon: 60,
            statuses: [0],
            start: new(0, 1.0),
            Grid.Logarithmic(0.2, 80, points),
            bounds: (_, cash, _) => (0, cash[0]),
            choice: (_, cash, spend) => (cash[0] - spend.Amount, Utility(spend.Amount)),
            risk: (year, _, _) => [new(0, 1, year < LastWorked ? working : retired)],
            chance: (year, held, _, shock) => (Interest * held[0] + shock[1] * held[1]) / Growth(year, shock) + shock[0],
            terminal: cash => Utility(cash[0])
        )
            .WithSecondAmount(
                bounds: (_, _, _) => (0, 1),
                choice: (_, saved, share) => ([(1 - share.Amount) * saved[0], share.Amount * saved[0]], 0)
            )
            .WithWeights((year, _, shock) => Math.Pow(Growth(year, shock), -4));
    }

    /// <summary>Mean savings by year.</summary>
    public static double[] MeanSavings(GridModel<int, NoOption> model, GridPolicy<int, NoOption> policy) =>
        [.. policy.Profile(model, (_, cash, spend) => cash[0] - spend.Amount).Select(year => year.Mean)];
}
