using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The paper's figures for one market, and how the three kinds of investor end up.</summary>
internal static class ExperimentFigures
{
    private const int Block = 50,
        MovingWindow = 20,
        Paths = 20_000,
        Bins = 60;

    public static IEnumerable<Section> Of(
        PortfolioProblem problem,
        string market,
        (string Method, TrainingTrace Trace)[] runs,
        int seed
    )
    {
        var (exact, truth, prefix) = (
            ExactPortfolio.Solve(problem),
            ExactPortfolio.CriticWeights(problem),
            problem.Market.Mean[0] > 0 ? "rising" : "falling"
        );
        Chart Learning(
            string name,
            string title,
            string quantity,
            double level,
            Func<TrainingTrace, IEnumerable<double>> values,
            params Curve[] beneath
        ) =>
            new(
                $"{prefix}-{name}",
                title,
                "Iteration",
                quantity,
                [
                    .. beneath,
                    .. runs.Select((run, colour) => new Curve(run.Method, Against(run.Trace, values(run.Trace)), Colour: colour)),
                    new("truth", [(0, level), (runs[0].Trace.Points[^1].Number, level)], Stroke.Truth),
                ]
            )
            {
                ClipsOutliers = true,
            };

        yield return new Heading($"The market with {market}");
        foreach (
            var (name, level, measure) in new (string, double, Func<IEnumerable<double>, double>)[]
            {
                ("mean", exact.TerminalWealth.Mean, Statistics.Mean),
                ("deviation", exact.TerminalWealth.StandardDeviation, Statistics.PopulationStandardDeviation),
            }
        )
        {
            string quantity = name == "mean" ? "Mean" : "Standard deviation";
            yield return Learning(
                $"wealth-{name}",
                $"{quantity} of terminal wealth over {Block} iterations",
                quantity,
                level,
                trace => trace.Points.Select(point => point.Wealth).Chunk(Block).Select(measure)
            );
        }
        foreach (
            var (name, symbol, weight) in new (string, string, Func<CriticWeights, double>)[]
            {
                ("g-slope", "w2(g)", weights => weights.MeanSlope),
                ("q-slope", "w2(Q)", weights => weights.Slope),
                ("q-curvature", "w3(Q)", weights => weights.Curvature),
            }
        )
        {
            var moving = runs[0].Trace.Points.Select(point => weight(point.BatchWeights)).MovingAverage(MovingWindow);
            yield return Learning(
                name,
                $"The critic's {symbol} at T − 1",
                symbol,
                weight(truth),
                trace => trace.Points.Select(point => weight(point.Weights)),
                new Curve(
                    $"{runs[0].Method}, moving average of {MovingWindow}",
                    Against(runs[0].Trace, moving),
                    Stroke.Faint,
                    Colour: 6
                )
            );
        }
        foreach (var (index, time) in runs[0].Trace.Times.Index())
        {
            yield return Learning(
                $"action-{time}",
                $"The action at t = {time}",
                "Amount",
                exact.Policy.Act(time, problem.Investor.Wealth)[0],
                trace => trace.Points.Select(point => point.Actions[index])
            );
        }
        foreach (var section in Investors(problem, prefix, seed))
            yield return section;
    }

    /// <summary>Puts each value at the last iteration that it covers, whether that is one iteration or a block.</summary>
    private static (double, double)[] Against(TrainingTrace trace, IEnumerable<double> values)
    {
        double[] all = [.. values];
        int span = all.Length == trace.Points.Count ? 1 : Block;
        return
        [
            .. all.Select((value, i) => ((double)trace.Points[Math.Min((i + 1) * span, trace.Points.Count) - 1].Number, value)),
        ];
    }

    private static IEnumerable<Section> Investors(PortfolioProblem problem, string prefix, int seed)
    {
        var kinds = Enum.GetValues<InvestorKind>()
            .Select(kind => (Name: Flag.Word(kind), Solution: ExactPortfolio.Solve(problem, kind)))
            .ToList();
        var wealths = kinds.ConvertAll(kind =>
            kind.Solution.Policy.Simulate(problem, Paths, seed).Select(path => path.TerminalPayoff).ToArray()
        );
        double low = wealths.Min(wealth => wealth.Quantile(0.01)),
            width = (wealths.Max(wealth => wealth.Quantile(0.999)) - low) / Bins;
        yield return new Chart(
            $"{prefix}-investors",
            $"Terminal wealth of three investors, on {Paths:N0} paths",
            "Terminal wealth",
            "Density",
            [
                .. kinds.Zip(wealths, (kind, wealth) =>
                    new Curve(
                        kind.Name,
                        [
                            .. Enumerable
                                .Range(0, Bins)
                                .Select(bin =>
                                    (
                                        low + (bin + 0.5) * width,
                                        wealth.Count(x => Math.Floor((x - low) / width) == bin) / (Paths * width)
                                    )
                                ),
                        ]
                    )
                ),
            ]
        );
        yield return new TextTable(
            ["Investor", "Mean", "Simulated", "Standard deviation", "Simulated"],
            [
                .. kinds.Zip(wealths, (kind, wealth) =>
                    new[]
                    {
                        kind.Name,
                        Show.Amount(kind.Solution.TerminalWealth.Mean),
                        Show.Amount(wealth.Mean()),
                        Show.Amount(kind.Solution.TerminalWealth.StandardDeviation),
                        Show.Amount(wealth.StandardDeviation()),
                    }
                ),
            ]
        );
    }
}
