using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// Paths that advance together, by array randomised quasi-Monte Carlo (L'Ecuyer, Lécot and Tuffin, 2008). They are sorted by
/// wealth in each period, and neighbours get evenly spread returns. Each path on its own has the market's law.
/// </summary>
internal sealed class PathBundle
{
    // Steps of the golden ratio, modulo 1, spread any run of consecutive points evenly.
    private const double GoldenStep = 0.6180339887498949;

    // Paths between two looks at the cancellation token.
    private const int CancellationInterval = 1024;

    private readonly PortfolioProblem problem;
    private readonly IPolicy<Vec, Vec> policy;
    private readonly Random random;
    private readonly double[] amounts;

    // In rising order of wealth. A path's group is twice its regime, plus 1 if it was ever ruined.
    private readonly double[] wealths;
    private readonly int[] groups;

    // Each group has its own sequence of uniform numbers.
    private readonly double[] uniforms;

    public PathBundle(PortfolioProblem problem, IPolicy<Vec, Vec> policy, int paths, int seed)
    {
        this.problem = problem;
        this.policy = policy;
        random = new(seed);
        amounts = new double[problem.AssetCount];
        wealths = [.. Enumerable.Repeat(problem.Investor.Wealth, paths)];
        groups = [.. Enumerable.Repeat(2 * problem.Market.StartRegime, paths)];
        uniforms = new double[2 * problem.Market.Laws.Length];
    }

    /// <summary>How many paths have had no positive wealth at the end of some period.</summary>
    public int Ruined { get; private set; }

    public double[] Wealths() => [.. wealths];

    /// <summary>At evenly spaced quantiles of the paths with positive wealth, or null if there are none.</summary>
    public WeightSample? SampleWeights(int time, int most)
    {
        int first = Array.FindIndex(wealths, wealth => wealth > 0);
        if (first < 0)
            return null;
        int count = wealths.Length - first;
        int[]? byRegime = problem.Market.Switches ? [.. Enumerable.Range(first, count).OrderBy(path => groups[path] / 2)] : null;
        var weights = new double[Math.Min(count, most)][];
        for (int sample = 0; sample < weights.Length; sample++)
        {
            int rank = (int)((sample + 0.5) * count / weights.Length);
            int path = byRegime?[rank] ?? first + rank;
            Choose(time, path);
            weights[sample] = [.. amounts];
            foreach (ref double weight in weights[sample].AsSpan())
                weight /= wealths[path];
        }
        return new(weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int time, CancellationToken cancellation)
    {
        foreach (ref double uniform in uniforms.AsSpan())
            uniform = random.NextDouble();
        for (int path = 0; path < wealths.Length; path++)
        {
            if (path % CancellationInterval == 0)
                cancellation.ThrowIfCancellationRequested();
            ref double uniform = ref uniforms[groups[path]];
            uniform += GoldenStep;
            uniform -= Math.Floor(uniform);

            double invested = Choose(time, path);
            var (next, earned) = problem.Market.Laws[groups[path] / 2].Earn(amounts, uniform, random);
            double wealth =
                problem.Growth * wealths[path] + problem.CashFlows[time] + earned - invested * problem.RisklessInReturns;

            // A saver who starts from nothing, and has yet to make a deposit, is not ruined.
            bool isOut = wealth < 0 || (wealth == 0 && wealths[path] != 0);
            bool wasRuined = groups[path] % 2 == 1;
            if (isOut && !wasRuined)
                Ruined++;
            groups[path] = 2 * next + (wasRuined || isOut ? 1 : 0);
            wealths[path] = double.IsFinite(wealth) ? wealth : throw TerminalWealth.Overflow();
        }
        Array.Sort(wealths, groups);
    }

    /// <summary>Fills the amounts as the simulator would take them, and gives their sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Choose(int time, int path)
    {
        Vec state = problem.State(wealths[path], groups[path] / 2);
        Vec action = policy is IMixedPolicy<Vec, Vec> mixed ? Draw(mixed, time, state) : policy.Act(time, state);
        problem.Accept(time, action, wealths[path], amounts);
        double sum = 0;
        foreach (double amount in amounts)
            sum += amount;
        return double.IsFinite(sum)
            ? sum
            : throw new ModelException($"At time {time}, in state {state}, the policy holds {action}.");
    }

    private Vec Draw(IMixedPolicy<Vec, Vec> mixed, int time, Vec state)
    {
        double draw = random.NextDouble();
        foreach (var (action, probability) in mixed.Chances(time, state))
        {
            draw -= probability;
            if (draw < 0)
                return action;
        }
        return mixed.Act(time, state);
    }
}
