using System.Diagnostics;
using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Cli;

internal enum Method
{
    Efficient,
    Paper,
    Exact,
}

/// <summary>
/// One method's answer to a portfolio problem, beside the exact one. Holdings are by period, in the first state.
/// </summary>
internal sealed record PortfolioRun(
    PortfolioSolution Reference,
    string Method,
    IReadOnlyList<Holding> Holdings,
    TerminalWealth TerminalWealth,
    TimeSpan Duration
)
{
    public const string GeneralMethod = "actor-critic";

    public PortfolioProblem Problem => Reference.Problem;

    /// <summary>The method's own.</summary>
    public IPolicy<Vec, Vec> Policy { get; private init; } = Reference.Policy;

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    public bool IsLearned => Holdings != Reference.Holdings;

    /// <summary>Over periods, in norm. Null where the exact position is zero and the method's is not.</summary>
    public double? LargestRelativeError
    {
        get
        {
            double largest = 0;
            for (int time = 0; time < Holdings.Count; time++)
            {
                Vec own = Holdings[time].Amounts;
                Vec exact = Reference.Holdings[time].Amounts;
                double miss = 0;
                double size = 0;
                for (int asset = 0; asset < own.Length; asset++)
                {
                    miss = double.Hypot(miss, own[asset] - exact[asset]);
                    size = double.Hypot(size, exact[asset]);
                }
                largest = Math.Max(largest, miss == 0 ? 0 : miss / size);
            }
            return double.IsFinite(largest) ? largest : null;
        }
    }

    public static PortfolioRun Exact(PortfolioSolution solution, TimeSpan duration) =>
        new(solution, "exact", solution.Holdings, solution.TerminalWealth, duration);

    public static int EpisodesOf(Invocation call) =>
        (call.Get(call.Flags.Iterations) ?? 0) * PortfolioOptions.EpisodesPerIteration;

    /// <summary>A run that was cancelled holds the policy so far, and the app discards it.</summary>
    public static PortfolioRun Learn(
        Invocation call,
        PortfolioSolution reference,
        Method method,
        int seed,
        IProgress<double>? progress = null,
        Action<PortfolioIteration>? observe = null
    )
    {
        var problem = reference.Problem;
        int episodes = EpisodesOf(call);
        var options = new PortfolioOptions
        {
            Method = method == Cli.Method.Paper ? PortfolioMethod.Paper : PortfolioMethod.Efficient,
            Episodes = episodes,
            Seed = seed,
            Progress = new Relay<LearningPoint>(point => progress?.Report((double)point.Episodes / episodes)),
            OnIteration = observe,
        };
        var clock = Stopwatch.StartNew();
        var training = PortfolioLearning.Train(problem, options, call.Cancellation);
        clock.Stop();

        var holdings = HoldingsOf(training.Policy, problem);
        return new(reference, Flag.Word(method), holdings, problem.Evaluate(training.Policy), clock.Elapsed)
        {
            Policy = training.Policy,
            Warnings = training.Warnings,
        };
    }

    /// <summary>The general actor-critic. Its amounts may depend on wealth, so terminal wealth is simulated.</summary>
    public static PortfolioRun LearnInGeneral(Invocation call, PortfolioSolution reference, int seed, IProgress<double>? progress)
    {
        const int Paths = 10_000;
        var problem = reference.Problem;
        int episodes = EpisodesOf(call);
        var options = new ActorCriticOptions
        {
            Episodes = episodes,
            Seed = seed,
            Progress = new Relay<LearningPoint>(point => progress?.Report((double)point.Episodes / episodes)),
        };
        var clock = Stopwatch.StartNew();
        var training = ActorCritic.Train(problem, problem.Criterion, options, call.Cancellation);
        clock.Stop();

        var (mean, deviation) = training
            .Policy.Simulate(problem, Math.Min(Paths, episodes), seed)
            .TakeWhile(_ => !call.Cancellation.IsCancellationRequested)
            .Select(path => path.TerminalPayoff)
            .MeanStandardDeviation();
        return new(reference, GeneralMethod, HoldingsOf(training.Policy, problem), new(mean, deviation), clock.Elapsed)
        {
            Policy = training.Policy,
            Warnings = training.Warnings,
        };
    }

    public Dictionary<string, object?> Fields()
    {
        var market = Problem.Market;
        bool hasWealth = Problem.Investor.Wealth > 0;
        return new()
        {
            ["method"] = Method,
            ["market"] = new
            {
                market.Assets,
                market.PeriodsPerYear,
                market.Observations,
                Mean = Problem.MeanReturns,
                market.Volatility,
                market.Shrinkage,
                Regime = market.Regimes.ElementAtOrDefault(market.StartRegime),
            },
            ["investor"] = Problem.Investor,
            ["largestRelativeError"] = LargestRelativeError,
            ["gridError"] = Reference.GridError,
            ["terminalWealth"] = TerminalWealth,
            ["trainSeconds"] = Duration.TotalSeconds,
            ["policy"] = Holdings.Select(holding => holding.Amounts),
            ["weights"] = hasWealth ? Holdings.Select(holding => holding.Weights) : null,
            ["cash"] = hasWealth ? Holdings.Select(holding => holding.Cash) : null,
            ["reference"] = Reference.Holdings.Select(holding => holding.Amounts),
        };
    }

    private static Holding[] HoldingsOf(IPolicy<Vec, Vec> policy, PortfolioProblem problem)
    {
        var holdings = new Holding[problem.Investor.Periods];
        for (int time = 0; time < holdings.Length; time++)
            holdings[time] = new(policy.Act(time, problem.Start), problem.Investor.Wealth);
        return holdings;
    }
}
