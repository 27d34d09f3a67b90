using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Gaussian elimination with partial pivoting. Unlike Math.NET's it skips zeros, which are most of a Markov chain's matrix, and
/// can be cancelled.
/// </summary>
internal sealed class DenseLu : IBlockSolver, IPreconditioner
{
    // Swapping rows fills in zeros, so a row must be this many times larger than the diagonal: the usual threshold pivoting.
    private const double PivotThreshold = 10;

    private readonly double[][] rows;

    /// <summary>The equation that each row began as.</summary>
    private readonly int[] equations;

    public DenseLu(SparseMatrix matrix, CancellationToken cancellation)
    {
        int size = matrix.Size;
        MemoryBudget.Reserve((double)sizeof(double) * size * size, $"Solving {size:N0} equations", "Use fewer states.");
        rows = new double[size][];
        equations = [.. Enumerable.Range(0, size)];
        for (int row = 0; row < size; row++)
        {
            rows[row] = new double[size];
            rows[row][row] = matrix.Diagonal(row);
            for (int k = matrix.RowStart[row]; k < matrix.RowStart[row + 1]; k++)
                rows[row][matrix.Columns[k]] = -matrix.Weights[k];
        }
        for (int column = 0; column < size; column++)
        {
            cancellation.ThrowIfCancellationRequested();
            Eliminate(column);
        }
    }

    public bool TrySolve(Span<double> values, double tolerance)
    {
        Solve([.. values], values);
        return true;
    }

    public void Apply(double[] right, double[] x) => Solve(right, x);

    private void Solve(double[] right, Span<double> values)
    {
        for (int row = 0; row < rows.Length; row++)
            values[row] = right[equations[row]] - Spans.Dot(rows[row].AsSpan(0, row), values);
        for (int row = rows.Length - 1; row >= 0; row--)
            values[row] = (values[row] - Spans.Dot(rows[row].AsSpan(row + 1), values[(row + 1)..])) / rows[row][row];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int column)
    {
        int pivot = column;
        double largest = PivotThreshold * Math.Abs(rows[column][column]);
        for (int row = column + 1; row < rows.Length; row++)
        {
            if (Math.Abs(rows[row][column]) > largest)
            {
                largest = Math.Abs(rows[row][column]);
                pivot = row;
            }
        }
        (rows[column], rows[pivot]) = (rows[pivot], rows[column]);
        (equations[column], equations[pivot]) = (equations[pivot], equations[column]);

        var rest = rows[column].AsSpan(column + 1);
        int first = Math.Max(0, rest.IndexOfAnyExcept(0.0));
        rest = rest[first..(rest.LastIndexOfAnyExcept(0.0) + 1)];
        foreach (double[] row in rows.AsSpan(column + 1))
        {
            if (row[column] == 0)
                continue;
            row[column] /= rows[column][column];
            var target = row.AsSpan(column + 1 + first);
            Spans.AddScaled(target, -row[column], rest, target);
        }
    }
}
