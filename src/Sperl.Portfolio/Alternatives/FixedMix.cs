using MathNet.Numerics.RootFinding;

namespace Sperl.Portfolio;

/// <summary>
/// The constant weights, within the investor's bounds, that end with the highest mean for a standard deviation. The mean and
/// variance of terminal wealth depend on the weights only through those of one period's return, so the best mix is on
/// Markowitz's frontier, and the search is along it. Nothing is held without positive wealth.
/// </summary>
internal sealed class FixedMix
{
    // Below this chance of one period taking all wealth, the closed form, which ignores it, is good to about as much.
    private const double NegligibleRuin = 1e-4;

    // The frontier's lower branch is tried at this many risk tolerances, each twice the last, around 1.
    private const int LowerBranchSteps = 24;

    // The relative error in the deviation that the search on that branch accepts.
    private const double Accuracy = 1e-8;

    private readonly PortfolioProblem problem;
    private readonly CancellationToken cancellation;
    private readonly double[] excess;
    private readonly QuadraticProgram frontier;

    // The most that is ever paid in, as a typical wealth.
    private readonly double scale;

    private FixedMix(PortfolioProblem problem, CancellationToken cancellation)
    {
        this.problem = problem;
        this.cancellation = cancellation;
        var (mean, covariance) = problem.Market.MomentsOver(problem.Investor.Periods, cancellation);
        excess = problem.Excess(mean);
        frontier = new(covariance, problem.Bounds, cancellation);
        scale = problem.Investor.Wealth + problem.CashFlows.PeakPaidIn;
    }

    /// <summary>Whether there is wealth to take shares of.</summary>
    public static bool Exists(PortfolioProblem problem) =>
        problem.Investor.Wealth >= 0 && problem.Investor.Wealth + problem.CashFlows.PeakPaidIn > 0;

    /// <summary>The mix with this deviation, or with the nearest one that the bounds allow.</summary>
    public static (double[] Weights, PortfolioSolution Solution) At(
        PortfolioProblem problem,
        double deviation,
        CancellationToken cancellation
    ) => new FixedMix(problem, cancellation).Solve(deviation);

    private (double[] Weights, PortfolioSolution Solution) Solve(double deviation)
    {
        double[] weights = deviation > 0 ? WeightsIgnoringRuin(deviation) : OnFrontier(0);
        if (deviation == 0 || Spans.SumOfMagnitudes(weights) == 0 || !CanBeRuined(weights))
        {
            var (mean, variance) = MomentsIgnoringRuin(weights);
            return (weights, new(problem, PolicyOf(weights), TerminalWealth.Of(mean, variance)));
        }

        // Ruin changes the deviation, so the search is for the one to ask of the closed form.
        var search = new DeviationSearch(deviation, guess: 1);
        var tried = new Dictionary<double, double[]>();
        var (divisor, result) = search.OnGrid(
            divisor => SolverOf(tried[divisor] = WeightsIgnoringRuin(deviation / divisor)),
            GridAccuracy.Comparison
        );
        weights = tried[divisor];
        return (weights, new(problem, PolicyOf(weights), result.Sweep.TerminalWealth) { GridError = result.Error.Relative });
    }

    private double[] WeightsIgnoringRuin(double deviation)
    {
        double DeviationAt(double tolerance) => Math.Sqrt(MomentsIgnoringRuin(OnFrontier(tolerance)).Variance);
        if (DeviationAt(0) <= deviation)
        {
            return OnFrontier(
                1 / new DeviationSearch(deviation, scale / deviation).InClosedForm(gamma => DeviationAt(1 / gamma))
            );
        }

        // Even the least variance is too much. A mix with a lower mean grows less, and can so end with a smaller deviation.
        double previous = 0;
        for (int step = 0; step < LowerBranchSteps; step++)
        {
            double tolerance = -Math.ScaleB(1, step - LowerBranchSteps / 2);
            if (DeviationAt(tolerance) <= deviation)
                return OnFrontier(Bisection.FindRoot(trial => DeviationAt(trial) / deviation - 1, tolerance, previous, Accuracy));
            if (DeviationAt(tolerance) > DeviationAt(previous))
                break;
            previous = tolerance;
        }
        return OnFrontier(previous);
    }

    /// <summary>The weights that maximise risk tolerance · mean − variance / 2.</summary>
    private double[] OnFrontier(double tolerance) => frontier.Maximise(Spans.Scaled(excess, tolerance), cancellation).ToArray();

    /// <summary>
    /// Carries forward, for each regime, its chance and the first two moments of the gain over the bank while in it. Taking
    /// moments of the gain, and not of wealth, keeps a small variance accurate.
    /// </summary>
    private (double Mean, double Variance) MomentsIgnoringRuin(double[] weights)
    {
        var moves = (
            from regime in problem.Market.Laws.Index()
            from branch in regime.Item.Branches
            let mean = Spans.Dot(weights, problem.Excess(branch.Returns.Mean))
            let square = mean * mean + Matrices.Quadratic(branch.Returns.Covariance, weights)
            select (From: regime.Index, To: branch.Next, branch.Chance, Mean: mean, Square: square)
        ).ToArray();

        var now = new (double Chance, double Gain, double Square)[problem.Market.Laws.Length];
        var next = new (double Chance, double Gain, double Square)[now.Length];
        now[problem.Market.StartRegime].Chance = 1;
        double growth = problem.Growth;
        double bank = problem.Investor.Wealth;
        for (int time = 0; time < problem.Investor.Periods; time++)
        {
            // The gain G becomes ρG + (bank + G) · the excess return.
            foreach (var move in moves)
            {
                var (chance, gain, square) = now[move.From];
                double wealth = bank * chance + gain;
                double wealthSquared = bank * (wealth + gain) + square;
                next[move.To].Chance += move.Chance * chance;
                next[move.To].Gain += move.Chance * (growth * gain + move.Mean * wealth);
                next[move.To].Square +=
                    move.Chance
                    * (growth * growth * square + 2 * growth * move.Mean * (bank * gain + square) + move.Square * wealthSquared);
            }
            (now, next) = (next, now);
            Array.Clear(next);
            bank = growth * bank + problem.CashFlows[time];
        }
        double meanGain = now.Sum(regime => regime.Gain);
        return (bank + meanGain, now.Sum(regime => regime.Square) - meanGain * meanGain);
    }

    private bool CanBeRuined(double[] weights)
    {
        double totalLoss = problem.RisklessInReturns * weights.Sum() - problem.Growth;
        double chance = problem.Market.Laws.Max(regime =>
            regime.Branches.Sum(branch => branch.Chance * branch.Returns.ChanceBelow(weights, totalLoss))
        );
        return problem.CashFlows.Withdrawn > 0 || chance * problem.Investor.Periods > NegligibleRuin;
    }

    /// <summary>A mix is one fund, so the grid evaluates it as a market of one asset with a fixed weight.</summary>
    private WealthSolver SolverOf(double[] weights)
    {
        double gross = Spans.SumOfMagnitudes(weights);
        double[] fund = gross > 0 ? Spans.Scaled(weights, 1 / gross) : [1, .. weights[1..]];
        var market = problem.Market.OfFund(fund, problem.RisklessInReturns, cancellation);
        var investor = new Investor
        {
            CashFlows = [.. Enumerable.Range(0, problem.Investor.Periods).Select(problem.Investor.CashFlowAt)],
            Rate = problem.Investor.Rate,
            Wealth = problem.Investor.Wealth,
            Gamma = 1 / scale,
            WeightRanges = [new(market.Assets[0], gross, gross)],
        };
        return new(new PortfolioProblem(market, investor), cancellation);
    }

    private FeedbackPolicy PolicyOf(double[] weights)
    {
        var schedule = Schedule.Proportional(weights);
        Schedule[] byRegime = Array.ConvertAll(problem.Market.Laws, _ => schedule);
        return new(problem.Market, [.. Enumerable.Repeat(byRegime, problem.Investor.Periods)]);
    }
}
