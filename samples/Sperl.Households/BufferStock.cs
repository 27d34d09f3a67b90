using MathNet.Numerics.Distributions;

namespace Sperl.Households;

/// <summary>Buffer-stock saving without end, after Carroll (1997). Everything is measured in units of permanent income.</summary>
internal static class BufferStock
{
    public const double Delta = 0.95;
    private const double Growth = 1.01;

    /// <summary>The position is cash in hand, and the amount is consumption. The shock is permanent, then transitory income.</summary>
    public static GridModel<int, NoOption> Model(int points = 64)
    {
        var permanent = Shock.From(new LogNormal(-0.1 * 0.1 / 2, 0.1), nodes: 5);
        var income = permanent.And(Shock.From(new LogNormal(-0.2 * 0.2 / 2, 0.2)));
        var model = new GridModel<int, NoOption>(
            horizon: FiniteMdp.Infinite,
            statuses: [0],
            start: new(0, 1.0),
            Grid.Logarithmic(0.2, 20, points),
            bounds: (_, cash, _) => (0, cash[0]),
            choice: (_, cash, spend) => (cash[0] - spend.Amount, -1 / spend.Amount),
            risk: (_, _, _) => [new(0, 1, income)],
            chance: (_, saved, _, shock) => 1.03 * saved[0] / (Growth * shock[0]) + shock[1]
        );

        // Under utility −1/c, a permanent rise in income divides all later utility.
        return model.WithWeights((_, _, shock) => 1 / (Growth * shock[0]));
    }
}
