using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>A stretch of nodes as a row for each of their numbers, so that many cells can be judged by one instruction.</summary>
internal readonly ref struct NodeRows
{
    private readonly Borrowed rows;

    /// <param name="nodes">The whole line.</param>
    /// <param name="first">The first node of the stretch. The stretch may reach beyond either end of the line.</param>
    /// <param name="count">How many nodes it has.</param>
    /// <param name="largestAmount">For the scale of an amount.</param>
    [MethodImpl(Compile.Kernel)]
    public NodeRows(ReadOnlySpan<GridNode> nodes, int first, int count, double largestAmount)
    {
        // The last vector of a row may start at its last node, and that of a difference a few nodes further on.
        Count = count;
        rows = new(count + 2 * Lanes.Count, rows: 5);
        Widths.Fill(double.NaN);

        int skipped = Math.Max(0, -first);
        nodes = nodes[(first + skipped)..Math.Min(nodes.Length, first + count)];
        Span<double> places = Places.Slice(skipped, nodes.Length);
        Span<double> values = Values.Slice(skipped, nodes.Length);
        Span<double> amounts = Amounts.Slice(skipped, nodes.Length);
        Span<double> widths = Widths.Slice(skipped, nodes.Length);
        Span<double> scales = Scales.Slice(skipped, nodes.Length);
        for (int i = 0; i < nodes.Length; i++)
        {
            ref readonly GridNode node = ref nodes[i];
            places[i] = node.X;
            values[i] = node.Value;
            amounts[i] = node.Amount;
            if (i + 1 >= nodes.Length || node.HasBreak)
                continue;
            ref readonly GridNode next = ref nodes[i + 1];
            widths[i] = next.X - node.X;
            scales[i] =
                node.Regime != next.Regime ? double.NaN
                : node.Regime.IsAtBound ? double.PositiveInfinity
                : node.Scale(largestAmount);
        }
    }

    public int Count { get; }

    public Span<double> Places => rows[0];

    public Span<double> Values => rows[1];

    public Span<double> Amounts => rows[2];

    /// <summary>Of the cell after each node. It is NaN at a break and beyond the line, where the other rows mean nothing.</summary>
    public Span<double> Widths => rows[3];

    /// <summary>What an error in the amount is measured against. It is infinite at a bound, and NaN where the regime changes.</summary>
    public Span<double> Scales => rows[4];

    public void Dispose() => rows.Dispose();
}
