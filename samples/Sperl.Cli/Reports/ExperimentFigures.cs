using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The paper's figures for one market, and how the three kinds of investor end up.</summary>
internal sealed class ExperimentFigures(ExperimentMarket market)
{
    // Iterations that are averaged for one point of a curve, as in the paper's figures.
    private const int Block = 50;
    private const int MovingWindow = 20;

    // Enough paths for a smooth histogram with this many bins.
    private const int Paths = 20_000;
    private const int Bins = 60;

    private const int Grey = 6;

    private readonly PortfolioProblem problem = market.Exact.Problem;
    private readonly string prefix = market.Exact.Problem.Market.Mean[0] > 0 ? "rising" : "falling";
    private readonly Trial[] traced = [.. market.Trials.Where(trial => trial.Trace.Points.Count > 0)];

    public IEnumerable<Section> All(int seed)
    {
        var (mean, deviation) = market.Exact.TerminalWealth;
        return
        [
            new Heading($"The market with {market.Name}"),
            Wealth("mean", "Mean", mean, Statistics.Mean),
            Wealth("deviation", "Standard deviation", deviation, Statistics.PopulationStandardDeviation),
            Critic("g-slope", "w2(g)", weights => weights.MeanSlope),
            Critic("q-slope", "w2(Q)", weights => weights.Slope),
            Critic("q-curvature", "w3(Q)", weights => weights.Curvature),
            .. traced[0].Trace.Times.Select(Action),
            Amounts(),
            .. Investors(seed),
        ];
    }

    private Chart Wealth(string name, string quantity, double truth, Func<IEnumerable<double>, double> measure) =>
        Learning($"wealth-{name}", $"{quantity} of terminal wealth over {Block} iterations", quantity, truth, points =>
            points.Chunk(Block).Select(block => ((double)block[^1].Number, measure(block.Select(point => point.Wealth))))
        );

    private Chart Critic(string name, string symbol, Func<CriticWeights, double> weight)
    {
        var first = traced[0].Trace.Points;
        var averages = first.Select(point => weight(point.BatchWeights)).MovingAverage(MovingWindow);
        var moving = new Curve(
            $"{traced[0].Run.Method}, moving average of {MovingWindow}",
            [.. first.Zip(averages, (point, average) => ((double)point.Number, average))],
            Stroke.Faint,
            Grey
        );
        double truth = weight(ExactPortfolio.CriticWeights(problem));
        var chart = Learning(name, $"The critic's {symbol} at T − 1", symbol, truth, points =>
            points.Select(point => ((double)point.Number, weight(point.Weights)))
        );
        return chart with { Curves = [moving, .. chart.Curves] };
    }

    private Chart Action(int time, int index) =>
        Learning($"action-{time}", $"The action at t = {time}", "Amount", market.Exact.Holdings[time].Amounts[0], points =>
            points.Select(point => ((double)point.Number, point.Actions[index]))
        );

    private Chart Amounts()
    {
        static (double, double)[] Points(IEnumerable<Holding> holdings) =>
            [.. holdings.Select((holding, time) => ((double)time, holding.Amounts[0]))];
        var curves = market.Trials.Select(
            (trial, colour) => new Curve(trial.Run.Method, Points(trial.Run.Holdings), Colour: colour)
        );
        var truth = new Curve("truth", Points(market.Exact.Holdings), Stroke.Truth);
        return new($"{prefix}-amounts", "The learned policy, at the initial wealth", "Period", "Amount", [.. curves, truth]);
    }

    /// <summary>One curve for each method, against the iteration.</summary>
    private Chart Learning(
        string name,
        string title,
        string quantity,
        double truth,
        Func<List<TracePoint>, IEnumerable<(double, double)>> curveOf
    )
    {
        var curves = traced.Select(
            (trial, colour) => new Curve(trial.Run.Method, [.. curveOf(trial.Trace.Points)], Colour: colour)
        );
        var level = new Curve("truth", [(0, truth), (traced[0].Trace.Points[^1].Number, truth)], Stroke.Truth);
        return new($"{prefix}-{name}", title, "Iteration", quantity, [.. curves, level]) { ClipsOutliers = true };
    }

    private Section[] Investors(int seed)
    {
        Outcome[] outcomes = [.. Enum.GetValues<InvestorKind>().Select(kind => Play(kind, seed))];
        double low = outcomes.Min(outcome => outcome.Wealths.Quantile(0.01));
        double width = (outcomes.Max(outcome => outcome.Wealths.Quantile(0.999)) - low) / Bins;
        Curve Density(Outcome outcome)
        {
            var bins = outcome.Wealths.ToLookup(wealth => Math.Floor((wealth - low) / width));
            var points = Enumerable
                .Range(0, Bins)
                .Select(bin => (low + (bin + 0.5) * width, bins[bin].Count() / (Paths * width)));
            return new(outcome.Name, [.. points]);
        }
        string[] Row(Outcome outcome) =>
            [
                outcome.Name,
                Show.Amount(outcome.Exact.Mean),
                Show.Amount(outcome.Wealths.Mean()),
                Show.Amount(outcome.Exact.StandardDeviation),
                Show.Amount(outcome.Wealths.StandardDeviation()),
            ];

        string title = $"Terminal wealth of three investors, on {Paths:N0} paths";
        return
        [
            new Chart($"{prefix}-investors", title, "Terminal wealth", "Density", [.. outcomes.Select(Density)]),
            new TextTable(["Investor", "Mean", "Simulated mean", "Deviation", "Simulated deviation"], [.. outcomes.Select(Row)]),
        ];
    }

    private Outcome Play(InvestorKind kind, int seed)
    {
        var solution = ExactPortfolio.Solve(problem, kind);
        double[] wealths = [.. solution.Policy.Simulate(problem, Paths, seed).Select(path => path.TerminalPayoff)];
        return new(Flag.Word(kind), solution.TerminalWealth, wealths);
    }

    private sealed record Outcome(string Name, TerminalWealth Exact, double[] Wealths);
}
