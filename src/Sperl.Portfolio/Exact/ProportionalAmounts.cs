namespace Sperl.Portfolio;

/// <summary>
/// The equilibrium under γ / wealth without cash flows (Björk, Murgoci and Zhou, 2014). Terminal wealth is then a multiple
/// of current wealth, so the weights do not depend on it, and each period in each regime is one quadratic programme.
/// </summary>
internal sealed class ProportionalAmounts(PortfolioProblem problem, CancellationToken cancellation)
{
    // The least chance that the warning, with its one decimal of a per cent, can show.
    private const double NoticeableRuin = 1e-3;

    private readonly MarketRegime[] regimes = problem.Market.Laws;
    private readonly double[][] hessian = Matrices.Zeros(problem.AssetCount, problem.AssetCount);
    private readonly QuadraticProgram?[] programs = new QuadraticProgram?[problem.Market.Laws.Length];

    // By regime, from the next period on.
    private Multiple[] later = Array.ConvertAll(problem.Market.Laws, _ => new Multiple(1, 0, 0));

    public PortfolioSolution Solve()
    {
        var schedules = new Schedule[problem.Investor.Periods][];
        for (int time = schedules.Length - 1; time >= 0; time--)
        {
            double[][] weights = [.. regimes.Select((_, regime) => BestWeights(regime))];
            later = [.. regimes.Zip(weights, Prepend)];
            schedules[time] = Array.ConvertAll(weights, Schedule.Proportional);
        }

        var first = later[problem.Market.StartRegime];
        var multiple = TerminalWealth.Of(first.Mean, first.Variance);
        double wealth = problem.Investor.Wealth;
        string[] warnings =
            first.Ruin < NoticeableRuin
                ? []
                :
                [
                    $"Wealth turns negative on {100 * first.Ruin:F1} % of paths, where γ / wealth has no meaning, "
                        + "so the result is approximate. Use more periods or a tighter leverage cap.",
                ];
        var terminal = new TerminalWealth(wealth * multiple.Mean, wealth * multiple.StandardDeviation);
        return new(problem, new FeedbackPolicy(problem.Market, schedules), terminal) { Warnings = warnings };
    }

    /// <summary>The mean of the multiple is linear in the weights, and its variance is quadratic.</summary>
    private double[] BestWeights(int index)
    {
        var branches = regimes[index].Branches;
        double expected = branches.Sum(branch => branch.Chance * later[branch.Next].Mean);
        var meanSlope = new double[problem.AssetCount];
        foreach (var (chance, next, returns) in branches)
            Spans.AddScaled(meanSlope, chance * later[next].Mean, problem.Excess(returns.Mean));

        double[] linear = Spans.Scaled(meanSlope, 1 / problem.Investor.Gamma);
        Array.ForEach(hessian, Array.Clear);
        foreach (var (chance, next, returns) in branches)
        {
            var (mean, variance, _) = later[next];
            double[] excess = problem.Excess(returns.Mean);
            double[] surprise = Spans.Difference(Spans.Scaled(excess, mean), meanSlope);
            Matrices.AddMatrix(hessian, chance * (mean * mean + variance), returns.Covariance);
            Matrices.AddOuter(hessian, chance * variance, excess);
            Matrices.AddOuter(hessian, chance, surprise);
            Spans.AddScaled(linear, -problem.Growth * chance * variance, excess);
            Spans.AddScaled(linear, -problem.Growth * chance * (mean - expected), surprise);
        }

        programs[index]?.UseHessian(hessian, cancellation);
        var program = programs[index] ??= new QuadraticProgram(hessian, problem.Bounds, cancellation);
        return program.Maximise(linear, cancellation).ToArray();
    }

    private Multiple Prepend(MarketRegime regime, double[] weights)
    {
        double cashGrowth = problem.Growth - problem.RisklessInReturns * weights.Sum();
        double Growth(Branch branch) => problem.Growth + Spans.Dot(weights, problem.Excess(branch.Returns.Mean));
        double mean = regime.Branches.Sum(branch => branch.Chance * Growth(branch) * later[branch.Next].Mean);
        double variance = 0;
        double ruin = 0;
        foreach (var branch in regime.Branches)
        {
            var next = later[branch.Next];
            double growth = Growth(branch);
            double risk = Matrices.Quadratic(branch.Returns.Covariance, weights);
            double surprise = growth * next.Mean - mean;
            double within = risk * (next.Mean * next.Mean + next.Variance) + growth * growth * next.Variance;
            variance += branch.Chance * (within + surprise * surprise);
            ruin += branch.Chance * (next.Ruin + (1 - next.Ruin) * branch.Returns.ChanceBelow(weights, -cashGrowth));
        }
        return double.IsFinite(mean * mean + variance) ? new(mean, variance, ruin) : throw TerminalWealth.Overflow();
    }

    /// <summary>Terminal wealth over current wealth, and the chance that wealth turns negative on the way.</summary>
    private readonly record struct Multiple(double Mean, double Variance, double Ruin);
}
