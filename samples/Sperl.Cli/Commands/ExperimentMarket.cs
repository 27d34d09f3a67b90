using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>One method in one market.</summary>
/// <param name="Run">With the first seed.</param>
/// <param name="Trace">Of that run. It is empty for the general actor-critic, which has none of the paper's weights.</param>
/// <param name="Errors">The largest relative error with each seed, from the first on. Null where training diverged.</param>
/// <param name="StatisticalLimit">Null for the general actor-critic, which sees more returns than its episodes hold.</param>
internal sealed record Trial(PortfolioRun Run, TrainingTrace Trace, double?[] Errors, double? StatisticalLimit);

/// <summary>One of the paper's two markets, and how each method does in it.</summary>
internal sealed class ExperimentMarket
{
    // The paper's market.
    private const double Volatility = 0.3;
    private const double PeriodsPerYear = 100;

    private readonly Invocation call;
    private readonly int seed;

    /// <param name="call">The run.</param>
    /// <param name="mean">The asset's annual mean return.</param>
    /// <param name="seeds">For each of the two portfolio methods.</param>
    /// <param name="generalSeeds">For the general actor-critic, which 0 leaves out.</param>
    public ExperimentMarket(Invocation call, double mean, int seeds, int generalSeeds)
    {
        this.call = call;
        seed = call.Get(call.Flags.Seed) ?? 0;
        Name = $"μ = {mean:0.0}";
        Exact = ExactPortfolio.Solve(new(Market.Normal(mean, Volatility, PeriodsPerYear), new()));
        Trials = [Try(Method.Paper, seeds), Try(Method.Efficient, seeds)];
        if (generalSeeds > 0)
            Trials.Add(TryInGeneral(generalSeeds));
    }

    public string Name { get; }

    public PortfolioSolution Exact { get; }

    public List<Trial> Trials { get; }

    private Trial Try(Method method, int seeds)
    {
        string label = $"{Name}, {Flag.Word(method)}";
        var trace = NewTrace();
        var run = First(label, progress => PortfolioRun.Learn(call, Exact, method, seed, progress, trace.Record));
        var errors = Errors(label, run, seeds, other => PortfolioRun.Learn(call, Exact, method, other));
        long returns = (long)PortfolioRun.EpisodesOf(call) * Exact.Problem.Investor.Periods;
        return new(run, trace, errors, EstimationRisk.RelativeError(Exact.Problem, returns));
    }

    private Trial TryInGeneral(int seeds)
    {
        string label = $"{Name}, {PortfolioRun.GeneralMethod}";
        var run = First(label, progress => PortfolioRun.LearnInGeneral(call, Exact, seed, progress));
        var errors = Errors(label, run, seeds, other => PortfolioRun.LearnInGeneral(call, Exact, other, progress: null));
        return new(run, NewTrace(), errors, StatisticalLimit: null);
    }

    private TrainingTrace NewTrace() => new(Exact.Problem, seed, call.Get(call.Flags.Iterations) ?? 0);

    private PortfolioRun First(string label, Func<IProgress<double>?, PortfolioRun> learn)
    {
        var run = call.Terminal.WithProgress(label, learn);
        call.Cancellation.ThrowIfCancellationRequested();
        call.Warn(run.Warnings.Select(warning => $"{label}: {warning}"));
        return run;
    }

    private double?[] Errors(string label, PortfolioRun first, int seeds, Func<int, PortfolioRun> learn)
    {
        var errors = new double?[seeds];
        errors[0] = first.LargestRelativeError;
        int done = 1;
        var parallel = new ParallelOptions
        {
            CancellationToken = call.Cancellation,
            MaxDegreeOfParallelism = Environment.ProcessorCount,
        };
        void Measure(int later, IProgress<double>? progress)
        {
            try
            {
                errors[later] = learn(seed + later).LargestRelativeError;
            }
            catch (DivergenceException)
            {
                errors[later] = null;
            }
            progress?.Report((double)Interlocked.Increment(ref done) / seeds);
        }
        call.Terminal.WithProgress($"{label}, more seeds", progress =>
            Parallel.For(1, seeds, parallel, later => Measure(later, progress))
        );
        return errors;
    }
}
