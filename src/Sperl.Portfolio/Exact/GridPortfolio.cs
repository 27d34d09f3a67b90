using MathNet.Numerics.Distributions;

namespace Sperl.Portfolio;

/// <summary>One asset whose position depends on wealth, as a model for the grid solver.</summary>
internal static class GridPortfolio
{
    private const int Nodes = 7,
        PointsEachSide = 200;

    // Q has one peak in the position, so a short scan is enough.
    private static readonly GridOptions Options = new() { ScanPoints = 9 };

    public static PortfolioSolution Solve(PortfolioProblem problem, CancellationToken cancellation)
    {
        var (investor, market) = (problem.Investor, problem.Market);
        double mean = problem.ExcessMean[0],
            spread = Math.Sqrt(market.PeriodCovariance[0, 0]);
        var shock = market.History is { } rows
            ? Shock.FromSample(Array.ConvertAll(rows, row => row[0]), Nodes)
            : Shock.From(new Normal(market.PeriodMean[0], spread), Nodes);

        // The search needs finite bounds. No self goes beyond twice the larger of the last self's position and the pure hedge.
        double furthest =
            2
            * Math.Abs(mean)
            / (spread * spread)
            * Math.Max(1 / investor.Gamma, 1)
            * Math.Max(problem.Growth, Math.Pow(problem.Growth, -investor.Periods));
        (double, double) Bounds(int time, Vec wealth)
        {
            var (low, high) = problem.Limits(wealth[0]);
            double reach = furthest * Math.Abs(wealth[0]);
            return investor.RelativeGamma ? (Math.Max(low, -reach), Math.Min(high, reach)) : (low, high);
        }

        var model = new ContinuousModel(
            investor.Periods,
            investor.Wealth,
            investor.RelativeGamma ? Ratios(investor.Wealth) : AroundTheCap(problem, mean, spread),
            shock,
            Bounds,
            (_, wealth, amount, returns) => (problem.NextWealth(wealth[0], amount, [returns[0]]), 0),
            wealth => wealth[0]
        );
        var solution = BackwardPolicyIteration.Solve(model, problem.Criterion, Options, cancellation);
        double expected = PolicyEvaluation
            .Evaluate(model, Criterion.MeanVariance(0), solution.Policy, Options, cancellation)
            .StartValue;
        string[] warnings =
            solution.Warnings.Count == 0
                ? []
                :
                [
                    "Wealth leaves the solver's range, as it does when it turns negative, "
                        + $"on {100 * solution.OffGridProbability:F1} % of paths, "
                        + "so the result is approximate. Use more periods or a tighter leverage cap.",
                ];
        return new(
            solution.Policy,
            TerminalWealth.Of(expected, 2 * (expected - solution.StartValue) / investor.InitialGamma),
            warnings
        );
    }

    /// <summary>
    /// Under γ / wealth the mean is linear in wealth and the variance quadratic, so few points can span a vast range.
    /// </summary>
    private static Grid Ratios(double wealth) =>
        Grid.Of(Enumerable.Range(-100, 201).Select(step => wealth * Math.Exp(step * 0.3)));

    /// <summary>Points at even ratios wherever wealth is likely to go, then ever sparser ones down through zero.</summary>
    private static Grid AroundTheCap(PortfolioProblem problem, double mean, double spread)
    {
        var (periods, wealth, cap) = (problem.Investor.Periods, problem.Investor.Wealth, problem.Investor.MaxLeverage ?? 0);
        double bank = periods * Math.Log(problem.Growth),
            risk = cap * spread * Math.Sqrt(periods);
        double sharpe = Math.Abs(mean) / spread * Math.Sqrt(periods),
            free = (sharpe * sharpe + 7 * sharpe) / problem.Investor.Gamma;
        double up =
            Math.Max(0, bank) + 0.5 + Math.Min(risk * (sharpe + 6), Math.Log(1 + free / wealth * Math.Exp(Math.Max(0, -bank))));
        double down = Math.Max(0, -bank) + 0.5 + Math.Min(5 * risk + risk * risk / 2, 5),
            lowest = wealth * Math.Exp(-down);

        var points = new SortedSet<double> { 0 };
        for (int step = 0; step <= PointsEachSide; step++)
            points.UnionWith([wealth * Math.Exp(up * step / PointsEachSide), wealth * Math.Exp(-down * step / PointsEachSide)]);
        for (int step = 1; step <= 12; step++)
            points.Add(lowest * Math.Pow(0.75, step));
        for (double debt = lowest * Math.Pow(0.75, 12); debt < 4 * (wealth + free); debt *= 1.5)
            points.Add(-debt);
        return Grid.Of(points);
    }
}
