namespace Sperl;

/// <summary>
/// Scores every pure plan over times and states, as Barberis (2012) does. It serves any criterion. The search is depth first by
/// time: the selves that the plan so far reaches take each combination of their moves, as the wheels of an odometer do.
/// </summary>
internal sealed class PlanEnumeration
{
    private readonly DecisionGraph graph;
    private readonly PlanValuation valuation;
    private readonly CancellationToken cancellation;
    private readonly BestPlans best;

    // Nodes that differ only in the reward so far belong to one self, which is named by the first of them.
    private readonly int[] selfOf;
    private readonly int[] placeOfSelf;
    private readonly bool[] isListed;
    private readonly List<int>[] reachedSelves;

    // By node, under the plan at hand.
    private readonly double[] chances;
    private readonly int[] places;

    public PlanEnumeration(DecisionGraph graph, PlanValuation valuation, CancellationToken cancellation)
    {
        this.graph = graph;
        this.valuation = valuation;
        this.cancellation = cancellation;
        int nodes = graph.Nodes.Length;
        best = new(graph.Nodes[0].Moves);
        selfOf = new int[nodes];
        placeOfSelf = new int[nodes];
        isListed = new bool[nodes];
        reachedSelves = [.. Enumerable.Range(0, graph.Layers).Select(_ => new List<int>())];
        chances = new double[nodes];
        places = new int[nodes];
        var firstNodes = new Dictionary<(int Time, int Position), int>();
        for (int index = 0; index < nodes; index++)
        {
            var self = (graph.Nodes[index].Time, graph.Nodes[index].Position);
            firstNodes.TryAdd(self, index);
            selfOf[index] = firstNodes[self];
        }
    }

    public BestPlans Run()
    {
        chances[0] = 1;
        FindSelves(0);
        int layer = 0;
        while (layer >= 0)
        {
            Advance(layer);
            if (FindSelves(layer + 1))
            {
                layer++;
                continue;
            }
            Score(graph.Layer(layer + 1).End);
            while (layer >= 0 && !NextCombination(layer))
                layer--;
        }
        return best;
    }

    /// <summary>Lists the selves of a layer that the plan reaches, and says whether there are any.</summary>
    private bool FindSelves(int layer)
    {
        List<int> selves = reachedSelves[layer];
        selves.Clear();
        var (first, end) = graph.Layer(layer);
        isListed.AsSpan(first..end).Clear();
        for (int index = first; index < end; index++)
        {
            if (chances[index] == 0 || graph.Nodes[index].IsLeaf || isListed[selfOf[index]])
                continue;
            isListed[selfOf[index]] = true;
            selves.Add(selfOf[index]);
        }
        return selves.Count > 0;
    }

    /// <summary>Moves the chances of a layer on to the next, along the moves at hand.</summary>
    private void Advance(int layer)
    {
        var (first, end) = graph.Layer(layer);
        chances.AsSpan(end..graph.Layer(layer + 1).End).Clear();
        for (int index = first; index < end; index++)
        {
            places[index] = placeOfSelf[selfOf[index]];
            if (chances[index] == 0 || graph.Nodes[index].IsLeaf)
                continue;
            int move = graph.Nodes[index].FirstMove + places[index];
            var next = graph.Next(move);
            var further = graph.Chances(move);
            for (int k = 0; k < next.Length; k++)
                chances[next[k]] += chances[index] * further[k];
        }
    }

    /// <summary>False after the last combination, when every self of the layer is back at its first move.</summary>
    private bool NextCombination(int layer)
    {
        List<int> selves = reachedSelves[layer];
        for (int i = selves.Count - 1; i >= 0; i--)
        {
            if (++placeOfSelf[selves[i]] < graph.Nodes[selves[i]].Moves)
                return true;
            placeOfSelf[selves[i]] = 0;
        }
        return false;
    }

    /// <summary>Scores the plan at hand, which reaches no node from <paramref name="end"/> on.</summary>
    private void Score(int end)
    {
        cancellation.ThrowIfCancellationRequested();
        var reached = chances.AsSpan(0, end);
        double score = valuation.Score(reached, places);
        if (!best.Improves(places[0], score))
            return;
        int[] kept = Array.ConvertAll(selfOf, self => placeOfSelf[self]);
        best.Keep(places[0], new(score, valuation.Gross(reached, places), () => kept));
    }
}
