namespace Sperl.Portfolio;

/// <summary>Solves a portfolio problem from the known market.</summary>
public static class ExactPortfolio
{
    /// <summary>
    /// Closed forms and quadratic programmes where they exist. Bounds on the weights under a constant γ, and cash flows under
    /// γ / wealth, need a grid of wealth, which is refined until the answer settles.
    /// </summary>
    /// <exception cref="SperlException">The naive and the precommitted investor are known only without constraints.</exception>
    public static PortfolioSolution Solve(
        PortfolioProblem problem,
        InvestorKind kind = InvestorKind.Sophisticated,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        Require.Holds(kind, Enum.IsDefined(kind), "be a kind of investor");
        var investor = problem.Investor;
        if (kind != InvestorKind.Sophisticated && (investor.LongOnly || investor.DependsOnWealth || problem.Market.Switches))
        {
            throw new SperlException(
                $"The {kind} investor's policy is known only without constraints or regimes, and for a constant γ."
            );
        }

        if (NeedsGrid(problem))
            return new WealthSolver(problem, cancellation).Refine(GridAccuracy.Policy).ToSolution();
        if (investor.RelativeGamma)
            return new ProportionalAmounts(problem, cancellation).Solve();
        if (problem.Market.Switches)
            return HedgedAmounts.Solve(problem, cancellation);
        return FromMarkowitz(problem, kind, cancellation);
    }

    /// <summary>The weights that a learner's critic should find for the last period and the first asset.</summary>
    public static CriticWeights CriticWeights(PortfolioProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        double excess = problem.Market.First.Mean[0] - problem.RisklessInReturns;
        return new(excess, excess, -problem.Investor.Gamma / 2 * problem.Market.First.Covariance[0][0]);
    }

    internal static bool NeedsGrid(PortfolioProblem problem) =>
        problem.Investor.RelativeGamma ? !problem.CashFlows.IsEmpty : problem.Investor.HasWeightBounds;

    /// <summary>Every self holds a multiple of the last self's amounts, which maximise m·u − γ/2 · uᵀΣu.</summary>
    private static PortfolioSolution FromMarkowitz(PortfolioProblem problem, InvestorKind kind, CancellationToken cancellation)
    {
        var investor = problem.Investor;
        double[] excess = problem.Excess(problem.Market.First.Mean);
        var program = new QuadraticProgram(problem.Market.First.Covariance, problem.Bounds, cancellation);
        double[] last = program.Maximise(Spans.Scaled(excess, 1 / investor.Gamma), cancellation).ToArray();

        // With s² = m·Σ⁻¹m, the second moment M of the returns has M⁻¹m = Σ⁻¹m / (1 + s²), and 1 − m·M⁻¹m = 1 / (1 + s²).
        double sharpeSquared = investor.Gamma * Spans.Dot(excess, last);
        if (kind == InvestorKind.Precommitted)
            return Precommit(problem, last, sharpeSquared);

        double growthOfAmounts = kind == InvestorKind.Naive ? 1 + sharpeSquared : 1;
        var amounts = new Vec[investor.Periods];
        double gain = 0;
        double variance = 0;
        for (int time = 0; time < amounts.Length; time++)
        {
            double multiple = Math.Pow(growthOfAmounts, amounts.Length - 1 - time);
            amounts[time] = Vec.Of(Spans.Scaled(last, multiple / problem.Compounding(time)));
            gain += multiple * sharpeSquared / investor.Gamma;
            variance += multiple * multiple * sharpeSquared / investor.Gamma / investor.Gamma;
        }
        var terminal = TerminalWealth.Of(problem.RisklessWealth(0, investor.Wealth) + gain, variance);
        return new(problem, new PortfolioPolicy(amounts) { Assets = problem.Market.Assets }, terminal);
    }

    /// <summary>The first self steers toward a target wealth: it takes more risk after losses, and less after gains.</summary>
    private static PortfolioSolution Precommit(PortfolioProblem problem, double[] last, double sharpeSquared)
    {
        var investor = problem.Investor;
        double risklessWealth = problem.RisklessWealth(0, investor.Wealth);
        double sharpeFactor = Math.Pow(1 + sharpeSquared, investor.Periods);
        var terminal = TerminalWealth.Of(
            risklessWealth + (sharpeFactor - 1) / investor.Gamma,
            (sharpeFactor - 1) / investor.Gamma / investor.Gamma
        );

        double target = risklessWealth + sharpeFactor / investor.Gamma;
        double[] perShortfall = Spans.Scaled(last, investor.Gamma / (1 + sharpeSquared));
        double[] perWealth = Spans.Scaled(perShortfall, -problem.Growth);
        var schedules = new Schedule[investor.Periods][];
        for (int time = 0; time < schedules.Length; time++)
        {
            double shortfall = (target - problem.RisklessWealth(time, 0)) / problem.Compounding(time);
            schedules[time] = [Schedule.Affine(Spans.Scaled(perShortfall, shortfall), perWealth)];
        }
        return new(problem, new FeedbackPolicy(problem.Market, schedules), terminal);
    }
}
