namespace Sperl.Tests;

/// <summary>A continuous problem and its equilibrium action for (time, wealth).</summary>
internal sealed record ClosedForm(IContinuousSimulator Simulator, Criterion Criterion, Func<int, double, double> Action)
{
    /// <summary>The root mean square of the relative error over the states that the policy visits, in the worst period.</summary>
    public double ErrorOf(IPolicy<Vec, Vec> policy) =>
        policy
            .Simulate(Simulator, 2000)
            .SelectMany(path => path.Steps)
            .GroupBy(step => step.Time)
            .Max(period => Math.Sqrt(period.Average(step => Math.Pow(step.Action[0] / Action(step.Time, step.State[0]) - 1, 2))));
}

/// <summary>
/// One problem for each source of inconsistency, with the built-in criterion or the same written as R, F and G.
/// </summary>
internal static class ClosedForms
{
    public const double Growth = 1.02;
    public const double Gamma = 1.2;
    public const double Beta = 0.7;
    public const double Delta = 0.95;

    /// <summary>G. The excess return is one of two values, with equal chance.</summary>
    public static ClosedForm MeanVariance(int horizon, bool lambdas = false, double up = 0.25, double down = -0.15)
    {
        var market = Market(horizon, up, down);
        double mean = (up + down) / 2;
        double variance = Math.Pow(up - mean, 2);
        return new(market, lambdas ? AsLambdas(market, _ => Gamma) : Criterion.MeanVariance(Gamma), (time, _) =>
            mean / (Gamma * variance) / Math.Pow(Growth, horizon - 1 - time)
        );
    }

    /// <summary>y. The floor on wealth matters only on the few paths that exploration ruins.</summary>
    public static ClosedForm RelativeRiskAversion(int horizon, bool lambdas = false)
    {
        var market = Market(horizon, 0.25, -0.15);
        double[] shares = RelativeShares(horizon, 0.05, 0.0425, Growth, Gamma);
        static double Aversion(Self<Vec> self) => Gamma / Math.Max(self.State[0], 0.1);
        return new(market, lambdas ? AsLambdas(market, Aversion) : Criterion.MeanVariance(market, Aversion), (time, wealth) =>
            shares[time] * wealth
        );
    }

    /// <summary>τ. The action is consumption, its utility is −1/c, and savings earn −7 % or 13 %.</summary>
    public static ClosedForm Saving(int horizon, bool lambdas = false)
    {
        var saver = Simulator.Continuous(
            horizon,
            1.0,
            (_, x) => (0.01 * x[0], 0.99 * x[0]),
            (_, x, c, random) => ((x[0] - c[0]) * (random.NextDouble() < 0.5 ? 0.93 : 1.13), -1 / c[0]),
            x => -1 / x[0]
        );
        double[] shares = SavingShares(horizon, (1 / 0.93 + 1 / 1.13) / 2);
        static double Weight(int delay) => delay == 0 ? 1 : Beta * Math.Pow(Delta, delay);
        var criterion = lambdas
            ? Criterion.Custom(
                saver,
                (self, step) => Weight(step.Time - self.Time) * step.Reward,
                (self, _, payoff) => Weight(horizon - self.Time) * payoff
            )
            : Criterion.Discounted(Discount.QuasiHyperbolic(Beta, Delta));
        return new(saver, criterion, (time, wealth) => shares[time] * wealth);
    }

    /// <summary>The shares of wealth consumed under utility −1/c, where k is the mean inverse of the gross return.</summary>
    public static double[] SavingShares(int horizon, double k)
    {
        double[] shares = new double[horizon];
        double later = 1;
        for (int time = horizon - 1; time >= 0; time--)
        {
            shares[time] = 1 / (1 + Math.Sqrt(Beta * Delta * k * later));
            later = 1 / shares[time] + Delta * k * later / (1 - shares[time]);
        }
        return shares;
    }

    /// <summary>The shares of wealth at risk under γ / wealth, from the excess return's first two moments.</summary>
    public static double[] RelativeShares(int horizon, double m, double square, double growth, double gamma)
    {
        double[] shares = new double[horizon];
        double a = 1;
        double b = 1;
        for (int time = horizon - 1; time >= 0; time--)
        {
            double c = shares[time] = m * (a - gamma * growth * (b - a * a)) / (gamma * (b * square - a * a * m * m));
            (a, b) = (a * (growth + c * m), b * (growth * growth + 2 * growth * c * m + c * c * square));
        }
        return shares;
    }

    public static Criterion AsLambdas(IContinuousSimulator market, Func<Self<Vec>, double> gamma) =>
        Criterion.Custom(
            market,
            terminal: (self, _, wealth) => wealth - gamma(self) / 2 * wealth * wealth,
            statistics: [x => x[0]],
            nonlinear: (self, mean) => gamma(self) / 2 * mean[0] * mean[0]
        );

    private static IContinuousSimulator Market(int horizon, double up, double down) =>
        Simulator.Continuous(
            horizon,
            1.0,
            (_, _) => (double.NegativeInfinity, double.PositiveInfinity),
            (_, x, u, random) => (Growth * x[0] + u[0] * (random.NextDouble() < 0.5 ? up : down), 0),
            x => x[0]
        );
}
