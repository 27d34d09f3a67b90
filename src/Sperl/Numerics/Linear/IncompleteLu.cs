namespace Sperl;

/// <summary>Solves a system roughly, and always by the same linear map.</summary>
internal interface IPreconditioner
{
    void Apply(double[] right, double[] x);
}

/// <summary>An LU factorisation without fill. It is nearly exact for a chain that moves along a line or ring.</summary>
internal sealed class IncompleteLu : IPreconditioner
{
    private readonly SparseMatrix matrix;

    // The factors, in the matrix's own pattern with each row's columns in ascending order.
    private readonly int[] columns;
    private readonly double[] factors;
    private readonly double[] pivots;
    private readonly int[] upperStart;

    public IncompleteLu(SparseMatrix matrix, CancellationToken cancellation)
    {
        this.matrix = matrix;
        columns = [.. matrix.Columns];
        factors = new double[columns.Length];
        Spans.AddScaled(factors, -1, matrix.Weights, factors);
        pivots = new double[matrix.Size];
        upperStart = new int[matrix.Size];
        int[] entryOf = new int[matrix.Size];
        Array.Fill(entryOf, -1);
        for (int row = 0; row < matrix.Size; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            Factorise(row, entryOf);
        }
    }

    public void Apply(double[] right, double[] x)
    {
        var starts = matrix.RowStart;
        for (int row = 0; row < x.Length; row++)
        {
            double sum = right[row];
            for (int k = starts[row]; k < upperStart[row]; k++)
                sum -= factors[k] * x[columns[k]];
            x[row] = sum;
        }
        for (int row = x.Length - 1; row >= 0; row--)
        {
            double sum = x[row];
            for (int k = upperStart[row]; k < starts[row + 1]; k++)
                sum -= factors[k] * x[columns[k]];
            x[row] = sum / pivots[row];
        }
    }

    private void Factorise(int row, int[] entryOf)
    {
        var starts = matrix.RowStart;
        int end = starts[row + 1];
        Array.Sort(columns, factors, starts[row], end - starts[row]);
        for (int entry = starts[row]; entry < end; entry++)
            entryOf[columns[entry]] = entry;
        pivots[row] = matrix.Diagonal(row);
        int k = starts[row];
        for (; k < end && columns[k] < row; k++)
        {
            int above = columns[k];
            factors[k] /= pivots[above];
            for (int j = upperStart[above]; j < starts[above + 1]; j++)
            {
                if (columns[j] == row)
                    pivots[row] -= factors[k] * factors[j];
                else if (entryOf[columns[j]] >= starts[row])
                    factors[entryOf[columns[j]]] -= factors[k] * factors[j];
            }
        }
        upperStart[row] = k;
    }
}
