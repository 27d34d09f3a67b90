namespace Sperl;

/// <summary>What one self makes of a plan in its <see cref="DecisionGraph"/>, from the chance of reaching each node.</summary>
internal abstract class PlanValuation
{
    /// <param name="chances">By node. The plan reaches none of the nodes beyond these.</param>
    /// <param name="places">By node, the place of the plan's move.</param>
    public abstract double Score(ReadOnlySpan<double> chances, int[] places);

    /// <summary>The size to which the rounding error of the score is proportional.</summary>
    public abstract double Gross(ReadOnlySpan<double> chances, int[] places);
}

/// <summary>For a criterion of the lottery of the total.</summary>
internal sealed class LotteryPlanValuation<TState, TAction> : PlanValuation
{
    private readonly Preferences<TState, TAction> preferences;
    private readonly Self<TState> self;
    private readonly (int Node, double Total)[] leaves;
    private readonly (double Total, double Probability)[] scratch;

    public LotteryPlanValuation(DecisionGraph graph, Preferences<TState, TAction> preferences, Self<TState> self)
    {
        this.preferences = preferences;
        this.self = self;
        leaves =
        [
            .. from node in Enumerable.Range(0, graph.Nodes.Length)
            where graph.Nodes[node].IsLeaf
            orderby graph.Nodes[node].Total
            select (node, graph.Nodes[node].Total),
        ];
        scratch = new (double, double)[leaves.Length];
    }

    public override double Score(ReadOnlySpan<double> chances, int[] places) => preferences.Score(self, LotteryOf(chances));

    public override double Gross(ReadOnlySpan<double> chances, int[] places) => preferences.GrossScore(self, LotteryOf(chances));

    private Lottery LotteryOf(ReadOnlySpan<double> chances)
    {
        int count = 0;
        foreach (var (node, total) in leaves)
        {
            if (node < chances.Length && chances[node] > 0)
                scratch[count++] = (total, chances[node]);
        }
        return Compounding.OfSortedWeights(scratch.AsSpan(0, count));
    }
}

/// <summary>For R, F and G: the expected R and F, and G of the final state's expected statistics.</summary>
internal sealed class CustomPlanValuation<TState, TAction> : PlanValuation
    where TState : notnull
    where TAction : notnull
{
    private readonly DecisionGraph graph;
    private readonly Preferences<TState, TAction> preferences;
    private readonly Self<TState> self;

    // By node: a leaf's statistics, and its F or else the expected R of each move.
    private readonly double[][] statistics;
    private readonly double[][] terms;
    private readonly double[] means;

    public CustomPlanValuation(DecisionGraph graph, Problem<TState, TAction> problem, Self<TState> self)
    {
        this.graph = graph;
        this.self = self;
        preferences = problem.Preferences;
        statistics = new double[graph.Nodes.Length][];
        terms = new double[graph.Nodes.Length][];
        means = new double[preferences.Width(self.Time)];
        for (int index = 0; index < graph.Nodes.Length; index++)
        {
            var node = graph.Nodes[index];
            var actor = new Self<TState>(node.Time, problem.Model.StateAt(node.Time, node.Position));
            statistics[index] = node.IsLeaf ? preferences.Statistics(actor.State, node.Payoff) : [];
            terms[index] = node.IsLeaf
                ? [preferences.Terminal(self, actor.State, node.Payoff)]
                :
                [
                    .. Enumerable
                        .Range(node.FirstMove, node.Moves)
                        .Select(move => Reward(problem.Model, actor, graph.MoveAt(move))),
                ];
        }
    }

    public override double Score(ReadOnlySpan<double> chances, int[] places) => Parts(chances, places).Score;

    public override double Gross(ReadOnlySpan<double> chances, int[] places) => Parts(chances, places).Gross;

    private (double Score, double Gross) Parts(ReadOnlySpan<double> chances, int[] places)
    {
        double sum = 0;
        double gross = 0;
        Array.Clear(means);
        for (int index = 0; index < chances.Length; index++)
        {
            if (chances[index] == 0)
                continue;
            double term = chances[index] * terms[index][graph.Nodes[index].IsLeaf ? 0 : places[index]];
            sum += term;
            gross += Math.Abs(term);
            for (int i = 0; i < statistics[index].Length; i++)
                means[i] += chances[index] * statistics[index][i];
        }
        double nonlinear = preferences.Score(self, means);
        return (sum + nonlinear, gross + Math.Abs(nonlinear));
    }

    private double Reward(FiniteMdp<TState, TAction> model, Self<TState> actor, Move move)
    {
        TransitionTable table = model.Table;
        double sum = 0;
        for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
        {
            var step = new Step<TState, TAction>(actor.Time, actor.State, model.ActionIds[move.Action], table.RewardOf(move, k));
            sum += table.Probability[k] * preferences.Reward(self, step);
        }
        return sum;
    }
}
