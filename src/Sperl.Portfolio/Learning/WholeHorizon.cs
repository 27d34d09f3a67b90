using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// A portfolio problem as a single step, which it is for amounts that do not depend on wealth. The action is every period's
/// amounts. The next state is terminal wealth, followed by every period's returns, which an investor sees too.
/// </summary>
internal sealed class WholeHorizon : IContinuousSimulator
{
    private readonly PortfolioProblem problem;
    private readonly double[] seen;
    private readonly Vec start;

    public WholeHorizon(PortfolioProblem problem)
    {
        this.problem = problem;
        seen = new double[checked(1 + problem.Investor.Periods * problem.AssetCount)];
        seen[0] = problem.Investor.Wealth;
        start = Vec.Of(seen);
    }

    public int Horizon => 1;

    public Vec Reset(Random random) => start;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Vec Next, double Reward) Step(int time, Vec state, Vec action, Random random)
    {
        var law = problem.Market.First.Branches[0].Returns;
        double wealth = state[0];
        for (int period = 0, first = 0; first < action.Length; period++, first += problem.AssetCount)
        {
            var returns = seen.AsSpan(1 + first, problem.AssetCount);
            law.Draw(random, returns);
            wealth = problem.NextWealth(period, wealth, action, returns, first);
        }
        seen[0] = wealth;
        return (Vec.Of(seen), 0);
    }

    public double Terminal(Vec state) => state[0];

    public (Vec Low, Vec High) Bounds(int time, Vec state)
    {
        var low = new double[seen.Length - 1];
        var high = new double[seen.Length - 1];
        Array.Fill(low, problem.Bounds.Low[0]);
        Array.Fill(high, double.PositiveInfinity);
        return (Vec.Of(low), Vec.Of(high));
    }
}
