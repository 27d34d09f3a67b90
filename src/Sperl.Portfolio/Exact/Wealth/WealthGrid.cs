namespace Sperl.Portfolio;

/// <summary>
/// Points of wealth at centre · exp(width · sinh s), for evenly spaced s. They are dense where wealth is likely to go, and reach
/// out to where the policy no longer changes its form.
/// </summary>
internal sealed class WealthGrid
{
    // These were all chosen by trial. The grid reaches this factor beyond the least and the greatest wealth of interest.
    private const double Margin = 1e4;

    // Limits on the width, which is a rough standard deviation of log wealth.
    private const double LeastWidth = 0.15;
    private const double GreatestWidth = 2;

    // In standard deviations of a normal return. The finest spacing makes 2,400 nodes.
    private const double FinestNodeSpacing = 0.005;
    private const double CoarsestNodeSpacing = 1;

    private readonly double centre;
    private readonly double width;
    private readonly double leastLikely;
    private readonly double lowest;
    private readonly double highest;

    // The standard deviation of one period's return on a typical portfolio.
    private readonly double risk;

    public WealthGrid(PortfolioProblem problem, CancellationToken cancellation)
    {
        var investor = problem.Investor;
        var flows = problem.CashFlows;
        double earliest = Math.Max(investor.Wealth, flows.FirstDeposit);
        centre = Math.Max(earliest, investor.Wealth + flows.PeakPaidIn / 2);
        leastLikely = flows.Withdrawn > 0 ? 0 : Math.Min(earliest, flows.FirstDeposit);

        double drift = 0;
        foreach (var regime in problem.Market.Laws)
        {
            double[] excess = problem.Excess(regime.Mean);
            double[] linear = Spans.Scaled(excess, 1 / (investor.GammaAt(centre) * centre));
            var weights = new QuadraticProgram(regime.Covariance, problem.Bounds, cancellation).Maximise(linear, cancellation);
            risk = Math.Max(risk, Math.Sqrt(Matrices.Quadratic(regime.Covariance, weights)));
            drift = Math.Max(drift, Math.Abs(problem.Riskless + Spans.Dot(weights, excess)));
        }
        double spreadOfFlows = Math.Max(Math.Log(centre / earliest) / 2, Math.Min(1, flows.Withdrawn / centre));
        width = Math.Clamp(
            risk * Math.Sqrt(investor.Periods) + drift * investor.Periods / 2 + spreadOfFlows,
            LeastWidth,
            GreatestWidth
        );

        // Under a constant γ, the amounts that the investor would like are a few times 1 / γ.
        double wanted = investor.RelativeGamma ? centre : 1 / investor.Gamma;
        lowest = Math.Min(earliest, wanted) / Margin;
        highest = Math.Max(centre, wanted) * Margin;
    }

    /// <summary>The points, for this step of s.</summary>
    public double[] Points(double step)
    {
        int below = (int)Math.Ceiling(Math.Asinh(Math.Log(centre / lowest) / width) / step);
        int above = (int)Math.Ceiling(Math.Asinh(Math.Log(highest / centre) / width) / step);
        return [.. Enumerable.Range(-below, below + above + 1).Select(i => centre * Math.Exp(width * Math.Sinh(i * step)))];
    }

    /// <summary>
    /// The spacing of quadrature nodes, in standard deviations, that puts two of them between neighbouring points.
    /// </summary>
    public double NodeSpacing(double step) => Math.Clamp(width * step / risk / 2, FinestNodeSpacing, CoarsestNodeSpacing);

    /// <summary>Whether wealth is within about one standard deviation of the centre, give or take a factor of e.</summary>
    public bool IsLikely(double wealth) => Math.Abs(Math.Log(wealth / centre)) < 1 + width;

    /// <summary>Whether wealth has more than a remote chance to be here. A saver's is hardly ever below one deposit.</summary>
    public bool IsWithinReach(double wealth) => wealth >= leastLikely && Math.Abs(Math.Log(wealth / centre)) < 1 + 3 * width;
}
