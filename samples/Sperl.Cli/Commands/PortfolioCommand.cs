using System.CommandLine;
using System.Diagnostics;
using Sperl.Portfolio;

namespace Sperl.Cli;

internal sealed class PortfolioCommand(CommonFlags common) : ICommand
{
    // The learners' work grows with the square of the assets, and takes minutes beyond this.
    private const int MostAssetsLearnedByDefault = 100;
    private const double BasisPoints = 10_000;

    private readonly MarketFlags marketFlags = new();
    private readonly InvestorFlags investorFlags = new();
    private readonly Option<Method?> method = Flag.Choice<Method>(
        "--method",
        "Learn, or solve from the known market. By default efficient where it can be, and otherwise exact"
    );
    private readonly Option<bool> backtest = Flag.Switch("--backtest", "Walk forward through the price file");
    private readonly Option<double?> cost = Flag.Number("--cost", "The backtest pays this many basis points on what it trades");
    private readonly Option<int?> warmUp = Flag.Whole(
        "--warm-up",
        "Returns before the backtest's first window: three years, or half the file",
        null,
        2,
        int.MaxValue
    );

    public string Name => "portfolio";

    public string Description => "The equilibrium mean-variance portfolio for your market or price file";

    public void Declare(Command command)
    {
        Option[] own = [method, backtest, cost, warmUp, common.Iterations, common.Seed, common.Decimal, common.Sheet];
        foreach (var option in marketFlags.All.Concat(investorFlags.All).Concat(own))
            command.Options.Add(option);
    }

    public Result Run(Invocation call)
    {
        var backtestOptions = BacktestOf(call);
        double? target = investorFlags.TargetDeviationOf(call);
        if (call.Get(method) is { } learner and not Method.Exact)
            call.Refuse(investorFlags.SolvedExactly, $"is solved exactly, so it cannot go with --method {Flag.Word(learner)}");
        var cashFlows = investorFlags.CashFlowsOf(call);
        var input = marketFlags.Read(call, cashFlows?.Count);
        var problem = new PortfolioProblem(input.Market, investorFlags.Read(call, input, cashFlows));

        var clock = Stopwatch.StartNew();
        var exact = target is { } deviation
            ? Frontier.AtDeviation(problem, deviation, call.Cancellation)
            : ExactPortfolio.Solve(problem, cancellation: call.Cancellation);
        var run = PortfolioRun.Exact(exact, clock.Elapsed);
        call.Warn(PortfolioAdvice.Warnings(exact));

        var walk = backtestOptions is null ? null : Walk(call, input, problem.Investor, backtestOptions);
        int seed = call.Get(common.Seed) ?? 0;
        var chosen = MethodOf(call, input.Market);
        if (chosen == Method.Exact)
            call.Ignore(common.Iterations, "because this portfolio is solved exactly, and not learned");
        else
            run = call.Terminal.WithProgress("Learning", progress => PortfolioRun.Learn(call, exact, chosen, seed, progress));
        call.Cancellation.ThrowIfCancellationRequested();
        call.Warn(run.Warnings);
        Vec? errors = input.File is null ? null : (Vec?)EstimationRisk.StandardErrors(exact.Problem, seed, call.Cancellation);

        bool isShown = call.WantsReport || !call.Get(common.Json);
        var answer = new PortfolioAnswer(run, isShown, seed, call.Cancellation);
        var report = new PortfolioReport(answer, input, errors, walk is null ? null : new(walk, problem, backtestOptions!));
        return new(
            PortfolioJson.Of(answer, input.File, errors, walk),
            isShown ? report.Summary() : [],
            "The equilibrium portfolio",
            () => report.Whole(call.Cancellation)
        )
        {
            SummaryOpensReport = false,
        };
    }

    private static BacktestResult Walk(Invocation call, MarketInput input, Investor investor, BacktestOptions options)
    {
        var result = call.Terminal.WithProgress("Walking forward", progress =>
            Backtest.Walk(
                input.History!,
                input.Market.PeriodsPerYear,
                investor,
                options with
                {
                    Progress = progress,
                },
                call.Cancellation
            )
        );
        call.Warn(result.Warnings.Select(warning => $"Backtest: {PortfolioAdvice.WithFlags(warning)}"));
        return result;
    }

    private Method MethodOf(Invocation call, Market market)
    {
        if (call.Get(method) is { } given)
            return given;
        bool tooMany = market.Assets.Count > MostAssetsLearnedByDefault && !call.Has(common.Iterations);
        return tooMany || market.Regimes.Count > 0 || investorFlags.SolvedExactly.Any(call.Has) ? Method.Exact : Method.Efficient;
    }

    private BacktestOptions? BacktestOf(Invocation call)
    {
        if (!marketFlags.HasPrices(call))
            call.Refuse([backtest], "needs --prices");
        if (!call.Get(backtest))
        {
            call.Refuse([warmUp, cost], "needs --backtest");
            return null;
        }
        if (call.Get(cost) is < 0 or > 1000)
            throw new InputException($"--cost must be from 0 to 1000 basis points, but is {call.Get(cost)}.");
        return new()
        {
            WarmUp = call.Get(warmUp),
            Shrinkage = marketFlags.ShrinkageOf(call),
            Cost = (call.Get(cost) ?? 0) / BasisPoints,
            TargetDeviation = investorFlags.TargetDeviationOf(call),
        };
    }
}
