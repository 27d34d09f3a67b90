namespace Sperl.Portfolio;

/// <summary>
/// Points of wealth at centre · exp(width · sinh s), for evenly spaced s. The centre follows a typical path of wealth, so the
/// points are dense where the investor is likely to be in each period. They reach out to where the policy keeps its form.
/// </summary>
internal sealed class WealthGrid
{
    // These were all chosen by trial. The grid reaches this factor beyond the least and the greatest wealth of interest.
    private const double Margin = 1e3;

    // The width is this share of a rough standard deviation of log wealth, to which using up all wealth adds the second.
    private const double WidthInDeviations = 0.6;
    private const double SpreadOfWithdrawals = 0.4;
    private const double LeastWidth = 0.15;
    private const double GreatestWidth = 2;

    // Where a period has few outcomes, dense points would resolve each of them, and the weights would oscillate in wealth.
    private const double WidthForFewOutcomes = 2.5;

    // The centre earns this share of the premium of a myopic investor. The policy bends below the likeliest wealth, not above.
    private const double ShareOfPremium = 0.3;

    // Withdrawals may take the typical path to nothing. The centre stays above this share of the path's peak so far.
    private const double LeastShareOfPeak = 0.25;

    // In standard deviations of a normal return. The finest spacing makes 2,400 nodes.
    private const double FinestNodeSpacing = 0.005;
    private const double CoarsestNodeSpacing = 1;

    private readonly PortfolioProblem problem;
    private readonly double[] centres;
    private readonly double leastCentre;

    // A rough standard deviation of log wealth.
    private readonly double spread;
    private readonly double width;

    // How far the points reach below and above the centre, in logarithms.
    private readonly double below;
    private readonly double above;

    // The standard deviation of one period's return on the typical path, as a root mean square over the periods.
    private readonly double risk;

    public WealthGrid(PortfolioProblem problem, CancellationToken cancellation)
    {
        this.problem = problem;
        var investor = problem.Investor;
        (centres, risk) = TypicalPath(problem, cancellation);
        leastCentre = centres.Min();
        double withdrawals = SpreadOfWithdrawals * Math.Min(1, problem.CashFlows.Withdrawn / centres.Max());
        spread = risk * Math.Sqrt(investor.Periods) + withdrawals;
        double deviations = problem.Market.HasFewOutcomes ? WidthForFewOutcomes : WidthInDeviations;
        width = Math.Clamp(deviations * spread, LeastWidth, GreatestWidth);

        // Under a constant γ, the amounts that the investor would like are a few times 1 / γ.
        double wanted = investor.RelativeGamma ? leastCentre : 1 / investor.Gamma;
        below = Math.Log(Margin * centres.Max() / Math.Min(leastCentre, wanted));
        above = Math.Log(Margin * Math.Max(centres.Max(), wanted) / leastCentre);
    }

    /// <summary>The terminal wealth that a precommitted plan steers toward, or null for the equilibrium.</summary>
    public double? Target { get; init; }

    /// <summary>The points as multiples of the centre, for this step of s.</summary>
    public double[] Multiples(double step)
    {
        int first = -(int)Math.Ceiling(Math.Asinh(below / width) / step);
        int last = (int)Math.Ceiling(Math.Asinh(above / width) / step);
        return [.. Enumerable.Range(first, last - first + 1).Select(i => Math.Exp(width * Math.Sinh(i * step)))];
    }

    /// <summary>
    /// One period's points. A precommitted plan that may hold only cash stops taking risk once the bank alone reaches its target.
    /// Its paths pile up below that wealth, where the outlook has a kink, so its points are squeezed below it.
    /// </summary>
    public double[] Points(int time, double[] multiples)
    {
        double centre = centres[time];
        if (Target is not { } target || !problem.Bounds.AllowsAllCash)
            return Spans.Scaled(multiples, centre);
        double enough = (target - problem.RisklessWealth(time, 0)) / (problem.Growth * problem.Compounding(time));
        double ceiling = Math.Max(enough, centre / Margin);
        double squeezed = Math.Min(centre, ceiling);
        return Array.ConvertAll(multiples, multiple =>
            multiple < 0 ? multiple * centre : 1 / (1 / (multiple * squeezed) + 1 / ceiling)
        );
    }

    /// <summary>
    /// The spacing of quadrature nodes, in standard deviations, that puts two of them between neighbouring points.
    /// </summary>
    public double NodeSpacing(double step) => Math.Clamp(width * step / risk / 2, FinestNodeSpacing, CoarsestNodeSpacing);

    /// <summary>Whether wealth is within about one standard deviation of the centre, give or take a factor of e.</summary>
    public bool IsLikely(int time, double wealth) => Math.Abs(Math.Log(wealth / centres[time])) < 1 + spread;

    /// <summary>Whether wealth has more than a remote chance to be here, now or at the start.</summary>
    public bool IsWithinReach(int time, double wealth) =>
        Math.Log(Math.Max(wealth / Math.Max(centres[time], centres[0]), leastCentre / wealth)) < 1 + 3 * spread;

    /// <summary>Wealth by period if every self chose as if it were the last, and earned some of its premium.</summary>
    private static (double[] Centres, double Risk) TypicalPath(PortfolioProblem problem, CancellationToken cancellation)
    {
        var investor = problem.Investor;
        MarketRegime[] regimes = problem.Market.Laws;
        var programs = Array.ConvertAll(regimes, regime => new QuadraticProgram(regime.Covariance, problem.Bounds, cancellation));
        double[][] excess = Array.ConvertAll(regimes, regime => problem.Excess(regime.Mean));
        var centres = new double[investor.Periods];
        double wealth = investor.Wealth;
        double peak = Math.Max(wealth, problem.CashFlows.FirstDeposit);
        double variance = 0;
        for (int time = 0; time < centres.Length; time++)
        {
            peak = Math.Max(peak, wealth);
            double centre = centres[time] = Math.Max(wealth, LeastShareOfPeak * peak);
            double tolerance = 1 / (investor.GammaAt(centre) * centre * problem.Compounding(time));
            double growth = problem.Growth;
            for (int regime = 0; regime < regimes.Length; regime++)
            {
                var weights = programs[regime].Maximise(Spans.Scaled(excess[regime], tolerance), cancellation);
                double own = Matrices.Quadratic(regimes[regime].Covariance, weights);
                variance += own / regimes.Length / centres.Length;
                growth += ShareOfPremium * Math.Max(0, Spans.Dot(weights, excess[regime]) - own / 2) / regimes.Length;
            }
            wealth = growth * wealth + problem.CashFlows[time];
        }
        return (centres, Math.Sqrt(variance));
    }
}
