namespace Sperl.Portfolio;

/// <summary>
/// The equilibrium in a switching market, for a constant γ and no bound but perhaps on shorts. Each self solves Markowitz's
/// problem with the mean m − γ·Cov(returns, later gains). The second term is the hedging demand of Basak and Chabakauri (2010).
/// </summary>
internal static class HedgedAmounts
{
    public static PortfolioSolution Solve(PortfolioProblem problem, CancellationToken cancellation)
    {
        MarketRegime[] regimes = problem.Market.Laws;
        var programs = Array.ConvertAll(regimes, regime => new QuadraticProgram(regime.Covariance, problem.Bounds, cancellation));
        var gains = new LaterGains(problem);
        var schedules = new Schedule[problem.Investor.Periods][];
        for (int time = schedules.Length - 1; time >= 0; time--)
        {
            var amounts = new double[regimes.Length][];
            foreach (var (index, regime) in regimes.Index())
            {
                double[] myopic = Spans.Scaled(problem.Excess(regime.Mean), 1 / problem.Investor.Gamma);
                double[] hedged = Spans.Difference(myopic, gains.CovarianceWithReturns(regime));
                amounts[index] = Spans.Scaled(programs[index].Maximise(hedged, cancellation), 1 / problem.Compounding(time));
            }
            gains.Prepend(time, regime => amounts[regime]);
            schedules[time] = Array.ConvertAll(amounts, Schedule.Constant);
        }
        return new(problem, new FeedbackPolicy(problem.Market, schedules), gains.TerminalWealth);
    }
}
