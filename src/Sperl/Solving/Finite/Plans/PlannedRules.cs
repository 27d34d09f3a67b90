using static System.FormattableString;

namespace Sperl;

/// <summary>Writes plans into one policy over times and states, and refuses those that no such policy can hold.</summary>
/// <param name="model">The model.</param>
/// <param name="rules">What to do where no plan says anything. They are overwritten.</param>
internal sealed class PlannedRules<TState, TAction>(FiniteMdp<TState, TAction> model, DecisionRule[] rules)
    where TState : notnull
    where TAction : notnull
{
    // For each self that some plan reaches: the position of that plan's own self, and the reward so far.
    private readonly Dictionary<(int Time, int Position), (int Planner, double Earned)> claims = [];

    public DecisionRule[] Rules => rules;

    /// <param name="graph">The graph of the self that plans.</param>
    /// <param name="places">By node, the place of the plan's move.</param>
    public void Add(DecisionGraph graph, int[] places)
    {
        int planner = graph.Nodes[0].Position;
        bool[] isReached = new bool[places.Length];
        isReached[0] = true;
        for (int index = 0; index < places.Length; index++)
        {
            var node = graph.Nodes[index];
            if (node.IsLeaf)
                continue;
            int move = node.FirstMove + places[index];
            int choice = graph.MoveAt(move).Choice;
            ref int written = ref rules[node.Time].Choices[node.Position];
            if (!claims.TryGetValue((node.Time, node.Position), out var claim))
                written = choice;
            if (!isReached[index])
                continue;
            if (written != choice)
                throw claim.Planner == planner ? DependsOnReward(node, choice, claim.Earned) : DependsOnStart(node);
            claims.TryAdd((node.Time, node.Position), (planner, node.Earned));
            foreach (int next in graph.Next(move))
                isReached[next] = true;
        }
    }

    private SperlException DependsOnReward(DecisionGraph.Node node, int choice, double otherEarned) =>
        new(
            $"The best plan depends on the reward so far. "
                + $"At time {node.Time} in state '{model.StateAt(node.Time, node.Position)}' "
                + Invariant($"it takes '{model.ActionOf(rules[node.Time].Choices[node.Position])}' after earning {otherEarned}, ")
                + Invariant($"and '{model.ActionOf(choice)}' after {node.Earned}. ")
                + "Solve model.WithRewardSoFar(), which adds that reward to the state."
        );

    private SperlException DependsOnStart(DecisionGraph.Node node) =>
        new(
            "The first selves of different start states commit to different plans, "
                + $"which disagree at time {node.Time} in state '{model.StateAt(node.Time, node.Position)}'. "
                + "Solve each start apart."
        );
}
