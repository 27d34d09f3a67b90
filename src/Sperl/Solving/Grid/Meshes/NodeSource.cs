namespace Sperl;

/// <summary>Decides the nodes of one line. A node must not depend on what else has been asked.</summary>
internal abstract class NodeSource
{
    /// <summary>The node at x, which lies between two known ones.</summary>
    public abstract GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker);

    /// <summary>Decides several nodes of a line in place. None of them is a neighbour of another.</summary>
    public virtual void Fill(Span<GridNode> nodes, ReadOnlySpan<Gap> gaps, GridWorker worker)
    {
        foreach (var (x, left, node, right) in gaps)
        {
            worker.ThrowIfCancelled();
            nodes[node] = Between(x, nodes[left], nodes[right], worker);
        }
    }

    /// <summary>The same, shared among a team.</summary>
    public void Fill(List<GridNode> nodes, List<Gap> gaps, GridWorker team)
    {
        if (team.IsAlone)
            Fill(nodes.AsSpan(), gaps.AsSpan(), team);
        else
            Share(nodes, gaps, team);
    }

    private void Share(List<GridNode> nodes, List<Gap> gaps, GridWorker team) =>
        team.ForRanges(gaps.Count, (worker, from, to) => Fill(nodes.AsSpan(), gaps.AsSpan()[from..to], worker));
}

/// <summary>Nodes that depend on their place alone.</summary>
internal sealed class NodesByPlace(Func<double, GridWorker, GridNode> nodeAt) : NodeSource
{
    /// <summary>A borrowed list of the nodes at these points.</summary>
    public List<GridNode> Along(double[] points, GridWorker team)
    {
        List<GridNode> nodes = team.Nodes.Borrow(points.Length);
        team.For(points.Length, (worker, i) => nodes.AsSpan()[i] = nodeAt(points[i], worker));
        return nodes;
    }

    public override GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker) => nodeAt(x, worker);
}
