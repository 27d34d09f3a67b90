namespace Sperl;

/// <summary>What a table holds: a row of numbers at each post-decision position.</summary>
internal interface ITableRows
{
    int Width { get; }

    /// <summary>The column that selves choose by.</summary>
    int MainColumn { get; }

    /// <summary>The rows at places along the first variable, one after another. With one variable, y is NaN.</summary>
    void Read(ReadOnlySpan<double> places, double y, GridWorker worker, Span<double> rows);

    /// <summary>With one variable: fills in the main column at as many of the first points as it has at hand, and counts them.</summary>
    int ReadPrepared(ReadOnlySpan<double> points, Span<double> values) => 0;
}

/// <summary>One line of a table, as the nodes of a mesh. Their values are those of the main column.</summary>
/// <param name="rows">What the table holds.</param>
/// <param name="y">The second variable, or NaN.</param>
/// <param name="isOnLattice">Whether a place needs a lattice, if any may.</param>
internal sealed class TableNodes(ITableRows rows, double y, Func<double, bool>? isOnLattice) : NodeSource
{
    // All the columns are read at so many points at a time, so that a lattice of wide rows takes little room.
    private const int Batch = 256;

    /// <summary>A borrowed list of the nodes at these points.</summary>
    public List<GridNode> Along(double[] points, GridWorker team)
    {
        List<GridNode> nodes = team.Nodes.Borrow(points.Length);
        int done = ReadPrepared(points, nodes.AsSpan());
        if (done < points.Length)
        {
            team.ForRanges(points.Length - done, (worker, from, to) =>
                Read(points.AsSpan(done)[from..to], nodes.AsSpan()[done..][from..to], worker)
            );
        }
        return nodes;
    }

    public override GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker)
    {
        GridNode node = default;
        Read([x], new(ref node), worker);
        return node;
    }

    public override void Fill(Span<GridNode> nodes, ReadOnlySpan<Gap> gaps, GridWorker worker)
    {
        using var places = new Borrowed(gaps.Length);
        using var room = new Borrowed<GridNode>(gaps.Length);
        Span<GridNode> found = room.Span;
        for (int i = 0; i < gaps.Length; i++)
            places.Span[i] = gaps[i].X;
        Read(places.Span, found, worker);
        for (int i = 0; i < gaps.Length; i++)
            nodes[gaps[i].Node] = found[i];
    }

    /// <summary>All the columns at these points.</summary>
    public double[][] Columns(double[] points, GridWorker team)
    {
        int width = rows.Width;
        double[][] columns = [.. Enumerable.Range(0, width).Select(_ => new double[points.Length])];
        team.ForRanges(points.Length, (worker, from, to) =>
        {
            using var read = new Borrowed(Batch * width);
            for (; from < to; from += Batch)
            {
                int count = Math.Min(Batch, to - from);
                rows.Read(points.AsSpan(from, count), y, worker, read.Span[..(count * width)]);
                for (int i = 0; i < count; i++)
                {
                    for (int column = 0; column < width; column++)
                        columns[column][from + i] = read.Span[i * width + column];
                }
            }
        });
        return columns;
    }

    private void Read(ReadOnlySpan<double> places, Span<GridNode> nodes, GridWorker worker)
    {
        var (width, main) = (rows.Width, rows.MainColumn);
        using var read = new Borrowed(places.Length * width);
        rows.Read(places, y, worker, read.Span);
        for (int i = 0; i < places.Length; i++)
            nodes[i] = NodeOf(places[i], read.Span[i * width + main]);
    }

    private int ReadPrepared(double[] points, Span<GridNode> nodes)
    {
        using var values = new Borrowed(points.Length);
        int count = double.IsNaN(y) ? rows.ReadPrepared(points, values.Span) : 0;
        for (int i = 0; i < count; i++)
            nodes[i] = NodeOf(points[i], values.Span[i]);
        return count;
    }

    private GridNode NodeOf(double x, double value) => GridNode.OfValue(x, value, isOnLattice?.Invoke(x) == true);
}
