namespace Sperl.Portfolio;

/// <summary>
/// The factor L of a positive definite matrix A = LLᵀ, to which rows can be added and from which they can be removed, each in
/// quadratic time (Golub and Van Loan, Matrix Computations, section 6.5).
/// </summary>
internal sealed class Cholesky(int capacity)
{
    private readonly double[][] rows = new double[capacity][];
    private readonly double[] cosines = new double[capacity];
    private readonly double[] sines = new double[capacity];

    public int Size { get; private set; }

    /// <summary>Factors as many leading rows as <see cref="TryAppend"/> accepts.</summary>
    public static Cholesky Of(double[][] matrix, double leastUnexplained = 0, CancellationToken cancellation = default)
    {
        var factor = new Cholesky(matrix.Length);
        while (factor.Size < matrix.Length && factor.TryAppend(matrix[factor.Size], leastUnexplained))
            cancellation.ThrowIfCancellationRequested();
        return factor;
    }

    public void Clear() => Size = 0;

    /// <summary>Adds a row of A, unless the earlier rows explain all but this share of its diagonal entry.</summary>
    public bool TryAppend(ReadOnlySpan<double> entries, double leastUnexplained = 0)
    {
        double[] row = rows[Size] ??= new double[capacity];
        var known = row.AsSpan(0, Size);
        entries[..Size].CopyTo(known);
        SolveLower(known);
        double unexplained = entries[Size] - Spans.Dot(known, known);
        if (!(unexplained > leastUnexplained * entries[Size]))
            return false;
        row[Size++] = Math.Sqrt(unexplained);
        return true;
    }

    /// <summary>Removes a row and its column from A. Givens rotations make the later rows triangular again.</summary>
    public void Remove(int index)
    {
        double[] spare = rows[index];
        Size--;
        for (int i = index; i < Size; i++)
        {
            double[] row = rows[i] = rows[i + 1];
            double carried = row[index];
            for (int j = index; j < i; j++)
            {
                row[j] = cosines[j] * carried + sines[j] * row[j + 1];
                carried = cosines[j] * row[j + 1] - sines[j] * carried;
            }
            row[i] = Math.Sqrt(carried * carried + row[i + 1] * row[i + 1]);
            cosines[i] = carried / row[i];
            sines[i] = row[i + 1] / row[i];
        }
        rows[Size] = spare;
    }

    /// <summary>Replaces b by A⁻¹b.</summary>
    public void Solve(Span<double> vector)
    {
        SolveLower(vector);
        SolveUpper(vector);
    }

    /// <summary>Replaces b by L⁻¹b.</summary>
    public void SolveLower(Span<double> vector)
    {
        for (int i = 0; i < vector.Length; i++)
            vector[i] = (vector[i] - Spans.Dot(vector[..i], rows[i])) / rows[i][i];
    }

    /// <summary>Replaces b by L⁻ᵀb.</summary>
    public void SolveUpper(Span<double> vector)
    {
        for (int i = vector.Length - 1; i >= 0; i--)
        {
            vector[i] /= rows[i][i];
            Spans.AddScaled(vector[..i], -vector[i], rows[i]);
        }
    }

    /// <summary>Row i of L, up to the diagonal.</summary>
    public ReadOnlySpan<double> Row(int i) => rows[i].AsSpan(0, i + 1);
}
