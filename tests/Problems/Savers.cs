using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>A saver with power utility and a lognormal return, whose equilibrium consumes a known share of wealth.</summary>
internal sealed record Saver(int Horizon, double Beta, double Eta, double Delta = 0.95, double Return = 1.03, double Risk = 0)
{
    public Criterion Criterion => Criterion.Discounted(Discount.QuasiHyperbolic(Beta, Delta));

    public double Utility(double spent) => Eta == 1 ? Math.Log(spent) : Math.Pow(spent, 1 - Eta) / (1 - Eta);

    public ContinuousModel Model(Grid grid, double start = 1) =>
        new(
            Horizon,
            start,
            grid,
            Risk > 0 ? Shock.From(new LogNormal(0, Risk)) : Shock.Finite((1, 1)),
            (_, wealth) => (0, wealth[0]),
            (_, wealth, spent, shock) => (Return * shock[0] * (wealth[0] - spent), Utility(spent)),
            wealth => Utility(wealth[0])
        );

    /// <summary>The shares when each self expects the later ones to have <paramref name="believedBeta"/>.</summary>
    public double[] Shares(double? believedBeta = null)
    {
        double growth = Delta * Math.Pow(Return, 1 - Eta) * Math.Exp(Math.Pow(Risk * (1 - Eta), 2) / 2);
        double[] shares = new double[Horizon];
        double later = 1;
        for (int time = Horizon - 1; time >= 0; time--)
        {
            shares[time] = 1 / (1 + Math.Pow(Beta * growth * later, 1 / Eta));
            double imagined = 1 / (1 + Math.Pow((believedBeta ?? Beta) * growth * later, 1 / Eta));
            later = Math.Pow(imagined, 1 - Eta) + growth * later * Math.Pow(1 - imagined, 1 - Eta);
        }
        return shares;
    }

    /// <summary>The largest relative error in consumption along the median path.</summary>
    public double ErrorOf(IPolicy<Vec, Vec> policy, double start = 1, double? believedBeta = null)
    {
        double wealth = start;
        double error = 0;
        foreach (var (time, share) in Shares(believedBeta).Index())
        {
            error = Math.Max(error, Math.Abs(policy.Act(time, wealth)[0] / (share * wealth) - 1));
            wealth *= Return * (1 - share);
        }
        return error;
    }
}

/// <summary>Models on which plain backward induction over a grid goes wrong under present bias.</summary>
internal static class Savers
{
    public static double Resources(double capital) => 0.9 * capital + Math.Pow(capital, 0.36);

    /// <summary>Growth without risk, for δ = 0.95. The action is consumption.</summary>
    public static ContinuousModel Growth(Grid grid, int horizon = 100) =>
        new(
            horizon,
            1.5,
            grid,
            Shock.None,
            (_, capital) => (0, Resources(capital[0])),
            (_, capital, spent, _) => (Resources(capital[0]) - spent, -1 / spent),
            capital => -1 / Resources(capital[0])
        );

    /// <summary>The same with two kinds of capital, of which only the sum matters.</summary>
    public static ContinuousModel GrowthOnTwo(int points, int horizon = 100)
    {
        static Vec Split(double capital) => [0.45 * capital, 0.55 * capital];
        static double Output(Vec capital) => Resources(capital[0] + capital[1]);
        var axis = Grid.Logarithmic(0.05, 6, points);
        return new(
            horizon,
            Split(1.5),
            axis.By(axis),
            Shock.None,
            (_, capital) => (0, Output(capital)),
            (_, capital, spent, _) => (Split(Output(capital) - spent), -1 / spent),
            capital => -1 / Output(capital)
        );
    }

    /// <summary>Savers of any kind, on coarse grids, with a starting wealth of any size.</summary>
    public static IEnumerable<(Saver Saver, Grid Grid, double Start)> Random(int seed, int longestHorizon)
    {
        var random = new Random(seed);
        double Between(double low, double high) => low + (high - low) * random.NextDouble();
        for (int draw = 0; ; draw++)
        {
            var saver = new Saver(
                Horizon: random.Next(2, longestHorizon),
                Beta: Between(0.5, 1),
                Eta: draw % 5 == 0 ? 1 : Between(0.5, 5),
                Delta: Between(0.9, 1),
                Return: Between(0.98, 1.08),
                Risk: draw % 3 == 0 ? Between(0.01, 0.15) : 0
            );
            double start = Math.Pow(10, random.Next(-3, 6));
            int points = random.Next(8, 80);
            Func<double, double, int, Grid> spacing = draw % 4 == 0 ? Grid.Uniform : Grid.Logarithmic;
            yield return (saver, spacing(1e-6 * start, 10 * start, points), start);
        }
    }

    /// <summary>The sample's pension model, for δ = 0.97, with its step in one piece.</summary>
    /// <param name="grid">Over cash.</param>
    /// <param name="horizon">The last ten years are retirement.</param>
    /// <param name="joy">A reward for each unit of the shock. It changes no choice, but keeps the step from being split.</param>
    public static ContinuousModel Pension(Grid grid, int horizon = 40, double joy = 0) =>
        new(
            horizon,
            1.5,
            grid,
            Shock.From(new LogNormal(-0.02, 0.2)),
            (_, cash) => (0, cash[0]),
            (year, cash, spent, shock) =>
                (1.03 * (cash[0] - spent) + (year + 11 < horizon ? 1 : 0.5) * shock[0], -1 / spent + joy * shock[0]),
            cash => -1 / cash[0]
        );
}
