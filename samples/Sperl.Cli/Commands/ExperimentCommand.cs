using System.CommandLine;
using Sperl.Portfolio;

namespace Sperl.Cli;

internal sealed class ExperimentCommand(CommonFlags flags) : ICommand
{
    public string Name => "experiment";

    public string Description => "The paper's portfolio experiment: both markets, both methods";

    public string DefaultFolder => "sperl-output";

    public void Declare(Command command)
    {
        command.Options.Add(flags.Seed);
        command.Options.Add(flags.Iterations);
    }

    public Result Run(Invocation call)
    {
        int seed = call.Get(flags.Seed) ?? 0,
            iterations = call.Get(flags.Iterations) ?? 0;
        PortfolioProblem[] problems = [new(Market.Normal(0.2, 0.3, 100), new()), new(Market.Normal(-0.2, 0.3, 100), new())];
        var runs = problems
            .SelectMany(problem =>
                new[] { Method.Paper, Method.Efficient }.Select(method =>
                {
                    var trace = new TrainingTrace(problem, seed, iterations);
                    return (
                        Run: PortfolioRun.Of(call, problem, method, $"{MarketName(problem)}, {Flag.Word(method)}", trace.Record),
                        Trace: trace
                    );
                })
            )
            .ToList();

        IEnumerable<string[]> Rows(PortfolioProblem problem)
        {
            var exact = PortfolioRun.Of(call, problem, Method.Exact, "");
            return runs.Select(pair => pair.Run)
                .Where(run => run.Problem == problem)
                .Append(exact)
                .Select(run =>
                    new[]
                    {
                        MarketName(problem),
                        Flag.Word(run.Method),
                        Show.Amount(run.Policy[0][0]),
                        Show.Amount(run.Policy[^1][0]),
                        run == exact ? "" : Show.Percent(run.LargestRelativeError),
                        Show.Amount(run.TerminalWealth.Mean),
                        Show.Amount(run.TerminalWealth.StandardDeviation),
                    }
                );
        }
        return new(
            ResultJson.Of(
                new()
                {
                    ["seed"] = seed,
                    ["iterations"] = iterations,
                    ["runs"] = runs.ConvertAll(pair => pair.Run.Fields()),
                }
            ),
            [
                new Paragraph(
                    $"Mean-variance portfolio, σ = 0.3, γ = 1.2, 100 periods. {iterations:N0} iterations of 5 paths, seed {seed}."
                ),
                new TextTable(
                    ["Market", "Method", "First u", "Last u", "Error", "Mean wealth", "Its s.d."],
                    [.. problems.SelectMany(Rows)]
                ),
            ],
            "The paper's experiment",
            () =>
                problems.SelectMany(problem =>
                    ExperimentFigures.Of(
                        problem,
                        MarketName(problem),
                        [
                            .. runs.Where(pair => pair.Run.Problem == problem)
                                .Select(pair => (Flag.Word(pair.Run.Method), pair.Trace)),
                        ],
                        seed
                    )
                )
        );
    }

    private static string MarketName(PortfolioProblem problem) => $"μ = {problem.Market.Mean[0]:0.0}";
}
