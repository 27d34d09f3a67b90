namespace Sperl;

/// <summary>
/// The strongly connected components of a graph, by Tarjan's algorithm without recursion. Every edge stays within a component
/// or leads to an earlier one, so that they can be solved one after another.
/// </summary>
internal sealed class StrongComponents
{
    /// <param name="edgeStart">The first edge of each node, and the end of the last.</param>
    /// <param name="targets">Where each edge leads.</param>
    public StrongComponents(ReadOnlySpan<int> edgeStart, ReadOnlySpan<int> targets)
    {
        int nodes = edgeStart.Length - 1;
        int[] visitedAt = new int[nodes];
        int[] lowLink = new int[nodes];
        int[] nextEdge = [.. edgeStart];
        var path = new Stack<int>();
        var open = new Stack<int>();
        int clock = 0;
        int done = 0;
        Order = new int[nodes];
        for (int root = 0; root < nodes; root++)
        {
            if (visitedAt[root] == 0)
                path.Push(root);
            while (path.TryPeek(out int node))
            {
                if (visitedAt[node] == 0)
                {
                    visitedAt[node] = ++clock;
                    lowLink[node] = clock;
                    open.Push(node);
                }
                for (; nextEdge[node] < edgeStart[node + 1] && visitedAt[targets[nextEdge[node]]] != 0; nextEdge[node]++)
                    lowLink[node] = Math.Min(lowLink[node], lowLink[targets[nextEdge[node]]]);
                if (nextEdge[node] < edgeStart[node + 1])
                {
                    path.Push(targets[nextEdge[node]]);
                    continue;
                }

                path.Pop();
                if (lowLink[node] < visitedAt[node])
                    continue;
                int first = done;
                do
                {
                    Order[done] = open.Pop();
                    lowLink[Order[done]] = int.MaxValue;
                } while (Order[done++] != node);
                Ranges.Add((first, done));
            }
        }
    }

    /// <summary>The nodes, component by component.</summary>
    public int[] Order { get; }

    /// <summary>Each component's part of <see cref="Order"/>.</summary>
    public List<(int From, int To)> Ranges { get; } = [];

    /// <summary>Each node's place in <see cref="Order"/>.</summary>
    public int[] Places()
    {
        int[] places = new int[Order.Length];
        for (int place = 0; place < places.Length; place++)
            places[Order[place]] = place;
        return places;
    }
}
