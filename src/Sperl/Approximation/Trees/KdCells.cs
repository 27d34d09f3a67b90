namespace Sperl;

/// <summary>
/// Cells that halve the range of each input in turn, until they hold few samples. They look at no output. Rare inputs get cells
/// of their own, so a small count shows that little is known there.
/// </summary>
internal sealed class KdCells : TreeGrower<int>
{
    private readonly int inputs;
    private readonly int largest;

    private KdCells(TreeInputs data, int inputs, int largest)
        : base(data) => (this.inputs, this.largest) = (inputs, largest);

    /// <summary>Cuts the first inputs.</summary>
    /// <returns>The forks, and how many samples each cell holds. Only equal samples make a cell larger than asked.</returns>
    public static (Split[] Splits, int[] Counts) Of(TreeInputs data, int[] rows, int inputs, int largest)
    {
        var cells = new KdCells(data, inputs, largest);
        cells.Grow(rows, depth: 0, input: 0);
        return cells.Grown;
    }

    private int Grow(int[] rows, int depth, int input)
    {
        for (int turn = 0; turn < inputs && rows.Length > largest && depth < MostDepth; turn++)
        {
            int column = (input + turn) % inputs;
            var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (int row in rows)
                (low, high) = (double.MinNative(low, Data.At(row, column)), double.MaxNative(high, Data.At(row, column)));
            double middle = low / 2 + high / 2;
            if (middle >= high)
                continue;
            var (below, above, at) = Divide(rows, column, middle);
            return AddFork(column, at, () => Grow(below, depth + 1, column + 1), () => Grow(above, depth + 1, column + 1));
        }
        return AddLeaf(rows.Length);
    }
}
