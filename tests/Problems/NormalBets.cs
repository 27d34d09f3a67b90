using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>
/// Wealth gains u·Z + B, with Z ~ N(μ, σ²) and B ~ N(0, b²). Under the mean less k deviations of final wealth, each self bets
/// q·√(v / (1 − q²)) / σ at every wealth, where q = μ / (kσ) and v is b² plus the variance that later periods add.
/// </summary>
internal sealed record NormalBets(int Horizon, double Wealth, int Points, double Mu = 0.08, double Sigma = 0.2, double B = 0.1)
{
    public ContinuousModel Model =>
        new(
            Horizon,
            Wealth,
            Grid.Uniform(Wealth - 3, Wealth + 3, Points),
            Shock.From(new Normal(Mu, Sigma)).And(Shock.From(new Normal(0, B))),
            (_, _) => (0, 4),
            (_, x, bet, shock) => (x[0] + bet * shock[0] + shock[1], 0),
            x => x[0]
        );

    /// <summary>The k at which mean-deviation scores every normal total as this mean-CVaR does.</summary>
    public static double DeviationsOf(double weight, double level) =>
        weight * Normal.PDF(0, 1, Normal.InvCDF(0, 1, level)) / level;

    /// <summary>The largest relative error, over time, of a policy's bet at the initial wealth.</summary>
    public double ErrorOf(GridPolicy policy, double k)
    {
        double q = Mu / (k * Sigma);
        double variance = 0;
        double error = 0;
        for (int time = Horizon - 1; time >= 0; time--)
        {
            variance += B * B;
            double bet = q * Math.Sqrt(variance / (1 - q * q)) / Sigma;
            variance += bet * bet * Sigma * Sigma;
            error = Math.Max(error, Math.Abs(policy.Act(time, Wealth)[0] / bet - 1));
        }
        return error;
    }
}
