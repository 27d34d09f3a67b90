using MathNet.Numerics.Distributions;

namespace Sperl.Control;

/// <summary>The three ways to say "the mean less k standard deviations" of a normal total.</summary>
internal enum RiskMeasure
{
    Deviation,
    DeviationAsLambdas,
    Cvar,
}

/// <summary>Wealth gains a bet times a normal return, and a normal shock that no bet avoids. The action is the bet.</summary>
internal sealed record RiskyBets(
    RiskMeasure Measure,
    int Horizon = 5,
    double Wealth = 100,
    double Shock = 0.1,
    double MostBet = 2
) : IContinuousProblem
{
    private const double Mean = 0.08;
    private const double Volatility = 0.2;
    private const double K = 1.2;
    private const double Tail = 0.1;

    public IContinuousSimulator Simulator =>
        Sperl.Simulator.Continuous(
            Horizon,
            start: Wealth,
            bounds: (_, _) => (0, MostBet),
            step: (_, wealth, bet, random) =>
                (wealth[0] + bet[0] * Normal.Sample(random, Mean, Volatility) + Normal.Sample(random, 0, Shock), 0),
            terminal: wealth => wealth[0]
        );

    public Criterion Criterion =>
        Measure switch
        {
            RiskMeasure.Deviation => Criterion.MeanDeviation(K),
            RiskMeasure.Cvar => Criterion.MeanCvar(weight: K * Tail / Normal.PDF(0, 1, Normal.InvCDF(0, 1, Tail)), Tail),
            _ => Criterion.Custom(
                Simulator,
                terminal: (_, wealth, _) => wealth[0],
                statistics: [wealth => wealth[0], wealth => wealth[0] * wealth[0]],
                nonlinear: (_, mean) => -K * Math.Sqrt(Math.Max(0, mean[1] - mean[0] * mean[0]))
            ),
        };

    /// <summary>With q = μ / kσ, and v the variance that a self cannot avoid, it bets q·√(v / (1 − q²)) / σ at any wealth.</summary>
    public Vec Exact(int time, Vec state)
    {
        const double Q = Mean / (K * Volatility);
        double variance = 0;
        for (int later = time; later < Horizon; later++)
            variance = (variance + Shock * Shock) / (1 - Q * Q);
        return Q * Math.Sqrt(variance) / Volatility;
    }
}
