using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>What the paper plots of one iteration.</summary>
/// <param name="Number">The iteration's.</param>
/// <param name="Weights">The smoothed critic.</param>
/// <param name="BatchWeights">The critic of this batch alone.</param>
/// <param name="Actions">At the trace's times.</param>
/// <param name="Wealth">At the end of one fresh path.</param>
internal sealed record TracePoint(int Number, CriticWeights Weights, CriticWeights BatchWeights, double[] Actions, double Wealth);

/// <summary>What the paper plots of a training run. As there, each iteration's policy is played once on a fresh path.</summary>
internal sealed class TrainingTrace(PortfolioProblem problem, int seed, int iterations)
{
    // Four times the paper's iterations. A longer run is thinned, to bound the report's size.
    private const int MostKept = 20_000;

    private readonly Random seeds = new(seed);

    public int[] Times { get; } = [0, problem.Investor.Periods / 2, problem.Investor.Periods - 1];

    public List<TracePoint> Points { get; } = [];

    public void Record(PortfolioIteration iteration)
    {
        if (iteration.Number % (1 + (iterations - 1) / MostKept) != 0)
            return;
        double[] actions = Array.ConvertAll(Times, time => iteration.Policy.Act(time, problem.Investor.Wealth)[0]);
        double wealth = iteration.Policy.Simulate(problem, 1, seeds.Next()).Single().TerminalPayoff;
        Points.Add(new(iteration.Number, iteration.Weights, iteration.BatchWeights, actions, wealth));
    }
}
