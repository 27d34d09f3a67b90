using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// All that can follow from one self: its decision tree, with the histories joined that have the same time, state and reward so
/// far. Nodes are numbered by time from the self's own, which is 0, so each comes before those that it leads to.
/// </summary>
internal sealed class DecisionGraph
{
    // About a gigabyte with their moves and the searches' arrays, and some seconds to build.
    private const int MostNodes = 5_000_000;

    // The memory is checked whenever the graph has grown by this many outcomes.
    private const int OutcomesPerCheck = 1 << 20;

    private const string Remedy = "Round the rewards so that they have fewer different sums, or shorten the horizon.";

    private readonly List<Node> nodes = [];
    private readonly List<int> layerStarts = [0];
    private readonly List<Move> moves = [];
    private readonly List<int> outcomeStarts = [0];
    private readonly List<int> next = [];
    private readonly TransitionTable table;

    private DecisionGraph(TransitionTable table) => this.table = table;

    public ReadOnlySpan<Node> Nodes => nodes.AsSpan();

    /// <summary>The number of times that have a node.</summary>
    public int Layers => layerStarts.Count - 1;

    /// <summary>The nodes at which nothing more happens.</summary>
    public IEnumerable<Node> Leaves => nodes.Where(node => node.IsLeaf);

    /// <param name="model">The model.</param>
    /// <param name="time">The self's time.</param>
    /// <param name="position">The self's position.</param>
    /// <param name="sumsRewards">Whether the reward so far tells nodes apart. If not, it counts as 0.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static DecisionGraph From<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        int time,
        int position,
        bool sumsRewards,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        var graph = new DecisionGraph(model.Table);
        RewardSums? sums = sumsRewards ? new() : null;
        var nextLayer = new Dictionary<(int Position, double Earned), int>();
        graph.nodes.Add(new(time, position, Earned: 0));
        for (; graph.layerStarts[^1] < graph.nodes.Count; time++)
        {
            int first = graph.layerStarts[^1];
            int end = graph.nodes.Count;
            graph.layerStarts.Add(end);
            nextLayer.Clear();
            for (int index = first; index < end; index++)
            {
                cancellation.ThrowIfCancellationRequested();
                Node node = graph.nodes[index];
                graph.nodes[index] =
                    time == model.Horizon || model.IsAbsorbing(time, node.Position)
                        ? node with
                        {
                            Payoff = model.Payoffs[model.Periods[time].States[node.Position]],
                        }
                        : graph.Expand(node, model.Moves(time, node.Position), model.Periods[time + 1], nextLayer, sums);
            }
        }
        return graph;
    }

    /// <summary>The first node of the time that is this many periods after the self's, and the first one after those.</summary>
    public (int First, int End) Layer(int layer) => (layerStarts[layer], layerStarts[layer + 1]);

    public Move MoveAt(int move) => moves[move];

    /// <summary>The nodes that a move leads to.</summary>
    public ReadOnlySpan<int> Next(int move) => next.AsSpan()[outcomeStarts[move]..outcomeStarts[move + 1]];

    /// <summary>The chances of those nodes.</summary>
    public ReadOnlySpan<double> Chances(int move) =>
        table.Probability.AsSpan(table.RowStart[moves[move].Row], outcomeStarts[move + 1] - outcomeStarts[move]);

    private Node Expand(Node node, List<Move> offered, Period later, Dictionary<(int, double), int> nextLayer, RewardSums? sums)
    {
        foreach (Move move in offered)
        {
            for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
            {
                int position = later.PositionOf(table.Next[k]);
                double earned = sums?.Add(node.Earned, table.RewardOf(move, k)) ?? 0;
                ref int found = ref CollectionsMarshal.GetValueRefOrAddDefault(nextLayer, (position, earned), out bool exists);
                if (!exists)
                {
                    found = nodes.Count;
                    nodes.Add(new(node.Time + 1, position, earned));
                }
                next.Add(found);
                if (next.Count % OutcomesPerCheck == 0)
                    RequireRoom(node.Time + 1);
            }
            moves.Add(move);
            outcomeStarts.Add(next.Count);
        }
        return node with { FirstMove = moves.Count - offered.Count, Moves = offered.Count };
    }

    private void RequireRoom(int time)
    {
        if (nodes.Count > MostNodes)
        {
            throw new SperlException(
                $"A plan depends on the state and the reward so far, and these have more than {MostNodes:N0} values "
                    + $"by time {time}. {Remedy}"
            );
        }
        MemoryBudget.ReserveGrowth($"Planning beyond time {time}", Remedy);
    }

    /// <summary>
    /// A time and position, with the rewards earned since the self's time. A leaf has a payoff, and others have moves.
    /// </summary>
    internal readonly record struct Node(
        int Time,
        int Position,
        double Earned,
        double Payoff = 0,
        int FirstMove = 0,
        int Moves = 0
    )
    {
        public bool IsLeaf => Moves == 0;

        public double Total => Compounding.Add(Earned, Payoff);
    }
}
