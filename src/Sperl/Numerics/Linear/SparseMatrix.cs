namespace Sperl;

/// <summary>
/// A square matrix A in the form that Markov chains give: (Ax)ᵢ = leakᵢ · xᵢ + Σ wᵢⱼ (xᵢ − xⱼ). For A = I − δP the leak is 1 − δ.
/// Written so, a product loses no digits when δ is near 1 and all the x are large and alike. It is built row by row.
/// </summary>
internal sealed class SparseMatrix(int size)
{
    private readonly List<int> rowStart = new(size + 1) { 0 };
    private readonly List<int> columns = new(4 * size);
    private readonly List<double> weights = new(4 * size);
    private readonly int[] latestEntry = new int[size];

    public int Size => size;

    public double[] Leaks { get; } = new double[size];

    public ReadOnlySpan<int> RowStart => rowStart.AsSpan();

    public ReadOnlySpan<int> Columns => columns.AsSpan();

    public ReadOnlySpan<double> Weights => weights.AsSpan();

    /// <summary>Adds to w in the row at hand.</summary>
    public void Add(int column, double weight)
    {
        if (weight == 0 || column == rowStart.Count - 1)
            return;
        if (latestEntry[column] > rowStart[^1])
        {
            weights[latestEntry[column] - 1] += weight;
            return;
        }
        columns.Add(column);
        weights.Add(weight);
        latestEntry[column] = columns.Count;
    }

    public void EndRow(double leak)
    {
        Leaks[rowStart.Count - 1] = leak;
        rowStart.Add(columns.Count);
    }

    public double Diagonal(int row)
    {
        double sum = Leaks[row];
        foreach (double weight in Weights[rowStart[row]..rowStart[row + 1]])
            sum += weight;
        return sum;
    }

    /// <summary>Ax.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> product)
    {
        var starts = RowStart;
        var to = Columns;
        var w = Weights;
        for (int row = 0; row < size; row++)
        {
            double sum = Leaks[row] * x[row];
            for (int k = starts[row]; k < starts[row + 1]; k++)
                sum += w[k] * (x[row] - x[to[k]]);
            product[row] = sum;
        }
    }

    /// <summary>b − Ax.</summary>
    public void Residual(ReadOnlySpan<double> right, ReadOnlySpan<double> x, Span<double> residual)
    {
        Multiply(x, residual);
        Spans.AddScaled(right, -1, residual, residual);
    }
}
