using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>Solves a portfolio problem from the known market.</summary>
public static class ExactPortfolio
{
    /// <summary>Closed forms where they exist. A leverage cap or a relative γ goes through the grid solver, in seconds.</summary>
    /// <exception cref="SperlException">The naive and the precommitted investor are known only without constraints.</exception>
    public static PortfolioSolution Solve(
        PortfolioProblem problem,
        InvestorKind kind = InvestorKind.Sophisticated,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        var investor = problem.Investor;
        if (
            Rule.Holds(kind, Enum.IsDefined(kind), "be a kind of investor") != InvestorKind.Sophisticated
            && (investor.LongOnly || investor.DependsOnWealth)
        )
        {
            throw new SperlException($"The {kind} investor's policy is known only without constraints, and for a constant γ.");
        }

        if (investor.DependsOnWealth)
            return GridPortfolio.Solve(problem, cancellation);

        // With s² = m·Σ⁻¹m, the second moment M of the returns has M⁻¹m = Σ⁻¹m / (1 + s²), and 1 − m·M⁻¹m = 1 / (1 + s²).
        var last = OnePeriod.Optimum(problem.ExcessMean, problem.Market.PeriodCovariance, investor.Gamma, investor.LongOnly);
        double sharpe = investor.Gamma * (problem.ExcessMean * last);
        if (kind == InvestorKind.Precommitted)
            return Precommit(problem, last, sharpe);

        double stretch = (kind == InvestorKind.Naive ? 1 + sharpe : 1) / problem.Growth;
        if (!double.IsFinite(last.L1Norm() * Math.Pow(stretch, investor.Periods)))
            throw TerminalWealth.Overflow();
        var policy = new PortfolioPolicy(
            Enumerable.Range(1, investor.Periods).Select(t => Vec.Of((last * Math.Pow(stretch, investor.Periods - t)).ToArray()))
        );
        return new(policy, problem.Evaluate(policy), []);
    }

    /// <summary>The weights that a learner's critic should find for the last period and the first asset.</summary>
    public static CriticWeights CriticWeights(PortfolioProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return new(
            problem.ExcessMean[0],
            problem.ExcessMean[0],
            -problem.Investor.Gamma / 2 * problem.Market.PeriodCovariance[0, 0]
        );
    }

    /// <summary>The first self steers toward a target wealth: it takes more risk after losses, and less after gains.</summary>
    private static PortfolioSolution Precommit(PortfolioProblem problem, Vector<double> last, double sharpe)
    {
        var (periods, gamma, growth) = (problem.Investor.Periods, problem.Investor.Gamma, problem.Growth);
        double riskless = problem.Investor.Wealth * Math.Pow(growth, periods),
            reach = Math.Pow(1 + sharpe, periods),
            target = riskless + reach / gamma;
        double[] direction = (last * gamma / (1 + sharpe)).ToArray();
        var policy = Policy.From(problem, (time, wealth) =>
        {
            double shortfall = target / Math.Pow(growth, periods - 1 - time) - growth * wealth[0];
            return Vec.Of(Array.ConvertAll(direction, share => share * shortfall));
        });
        return new(policy, TerminalWealth.Of(riskless + (reach - 1) / gamma, (reach - 1) / (gamma * gamma)), []);
    }
}
