using System.Diagnostics;
using Sperl.Portfolio;

namespace Sperl.Cli;

internal enum Method
{
    Efficient,
    Paper,
    Exact,
}

/// <summary>
/// One method's answer to a portfolio problem, beside the exact one. Amounts are by period, at the initial wealth.
/// </summary>
internal sealed record PortfolioRun(
    PortfolioProblem Problem,
    Method Method,
    Vec[] Policy,
    Vec[] Reference,
    TerminalWealth TerminalWealth,
    double Seconds
)
{
    /// <summary>Null where the exact position is zero and the method's is not.</summary>
    public double? LargestRelativeError
    {
        get
        {
            static double Norm(IEnumerable<double> amounts) => amounts.Aggregate(0.0, double.Hypot);
            double error = Policy
                .Zip(Reference, (own, exact) => own == exact ? 0 : Norm(own.Zip(exact, (a, b) => a - b)) / Norm(exact))
                .Max();
            return double.IsFinite(error) ? error : null;
        }
    }

    public static PortfolioRun Of(
        Invocation call,
        PortfolioProblem problem,
        Method method,
        string label,
        Action<PortfolioIteration>? observe = null
    )
    {
        Vec[] Amounts(IPolicy<Vec, Vec> policy) =>
            [.. Enumerable.Range(0, problem.Investor.Periods).Select(time => policy.Act(time, problem.Investor.Wealth))];
        var clock = Stopwatch.StartNew();
        var exact = ExactPortfolio.Solve(problem, cancellation: call.Cancellation);
        call.Warn(exact.Warnings);
        if (method == Method.Exact)
        {
            return new(
                problem,
                method,
                Amounts(exact.Policy),
                Amounts(exact.Policy),
                exact.TerminalWealth,
                clock.Elapsed.TotalSeconds
            );
        }

        int episodes = (call.Get(call.Flags.Iterations) ?? 0) * PortfolioOptions.EpisodesPerIteration;
        var training = call.Terminal.WithProgress(label, progress =>
        {
            clock.Restart();
            return PortfolioLearning.Train(
                problem,
                new()
                {
                    Method = method == Method.Paper ? PortfolioMethod.Paper : PortfolioMethod.Efficient,
                    Episodes = episodes,
                    Seed = call.Get(call.Flags.Seed) ?? 0,
                    Progress = progress is null
                        ? null
                        : new Relay<LearningPoint>(point => progress.Report((double)point.Episodes / episodes)),
                    OnIteration = observe,
                },
                call.Cancellation
            );
        });
        clock.Stop();
        call.Cancellation.ThrowIfCancellationRequested();
        call.Warn(training.Warnings);
        return new(
            problem,
            method,
            Amounts(training.Policy),
            Amounts(exact.Policy),
            problem.Evaluate(training.Policy),
            clock.Elapsed.TotalSeconds
        );
    }

    public Dictionary<string, object?> Fields() =>
        new()
        {
            ["method"] = Flag.Word(Method),
            ["market"] = new
            {
                Problem.Market.Assets,
                Problem.Market.PeriodsPerYear,
                Problem.Market.Observations,
                Problem.Market.Mean,
                Problem.Market.Volatility,
                Problem.Market.Shrinkage,
            },
            ["investor"] = Problem.Investor,
            ["largestRelativeError"] = LargestRelativeError,
            ["terminalWealth"] = TerminalWealth,
            ["trainSeconds"] = Seconds,
            ["policy"] = Policy,
            ["reference"] = Reference,
        };
}
