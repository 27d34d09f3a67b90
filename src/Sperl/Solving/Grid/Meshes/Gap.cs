using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>A node that is still to be decided: its place, its number on the line, and those of the known nodes around it.</summary>
internal readonly record struct Gap(double X, int Left, int Node, int Right)
{
    /// <summary>A place within a cell. It gets its number when it is opened.</summary>
    public static Gap In(int cell, double x) => new(x, cell, Node: -1, cell + 1);

    /// <summary>Moves the nodes apart to make room for gaps, which are in rising order, and numbers those anew.</summary>
    public static void Open(List<GridNode> nodes, Span<Gap> gaps)
    {
        int end = nodes.Count;
        CollectionsMarshal.SetCount(nodes, end + gaps.Length);
        Span<GridNode> line = nodes.AsSpan();

        // The nodes move up from the back, so each moves once.
        int count = gaps.Length;
        while (count > 0)
        {
            var (_, left, _, right) = gaps[count - 1];
            int first = count - 1;
            while (first > 0 && gaps[first - 1].Left == left)
                first--;
            line[right..end].CopyTo(line[(right + count)..]);
            for (int i = first; i < count; i++)
                gaps[i] = new(gaps[i].X, left + first, right + i, right + count);
            end = right;
            count = first;
        }
    }
}
