namespace Sperl;

/// <summary>Solves a system whose unknowns all depend on each other. The right-hand side is replaced by the solution.</summary>
internal interface IBlockSolver
{
    /// <summary>False if it did not converge, and then the right-hand side is as it was.</summary>
    bool TrySolve(Span<double> values, double tolerance);
}

/// <summary>
/// Solves Ax = b for many b. The unknowns are split into strongly connected components, each of which is solved when those that
/// it depends on are known: a small or dense one by elimination, a large and sparse one by iteration.
/// </summary>
internal sealed class LinearSystem
{
    /// <summary>Up to this size, elimination takes over where iteration fails.</summary>
    public const int LargestEliminated = 3000;

    /// <summary>A relative residual that is enough where only the size of the solution matters.</summary>
    public const double RoughTolerance = 1e-3;

    // Elimination was the faster method in trials up to this size, and where more than one entry in so many is not zero.
    private const int AlwaysEliminated = 200;
    private const int EntriesPerNonZeroWhenDense = 10;

    // A first solve gives ten digits, and each refinement six more. A correction as small as the last constant ends them.
    private const double DefaultTolerance = 1e-10;
    private const double RefinementTolerance = 1e-6;
    private const int MostRefinements = 4;
    private const double NegligibleCorrection = 1e-9;

    private readonly SparseMatrix matrix;
    private readonly StrongComponents components;
    private readonly int[] places;
    private readonly IBlockSolver?[] solvers;
    private readonly CancellationToken cancellation;

    public LinearSystem(SparseMatrix matrix, CancellationToken cancellation)
    {
        this.matrix = matrix;
        this.cancellation = cancellation;
        components = new(matrix.RowStart, matrix.Columns);
        places = components.Places();
        solvers = new IBlockSolver?[components.Ranges.Count];
        foreach (var (index, (from, to)) in components.Ranges.Index())
        {
            if (to - from == 1)
                continue;
            var block = Block(from, to);
            bool isDense =
                block.Size <= LargestEliminated && block.Columns.Length > block.Size * block.Size / EntriesPerNonZeroWhenDense;
            solvers[index] =
                block.Size <= AlwaysEliminated || isDense ? new DenseLu(block, cancellation) : new BiCgStab(block, cancellation);
        }
    }

    /// <summary>Whether errors are relative to the largest unknown, and not to each one's own size.</summary>
    public bool IsIterative => solvers.Any(solver => solver is BiCgStab);

    /// <summary>Solves to a residual of this share of the right-hand side. A singular matrix gives NaN.</summary>
    public double[] Solve(ReadOnlySpan<double> right, double tolerance = DefaultTolerance) =>
        TrySolve(right, tolerance, out double[] x)
            ? x
            : throw new SperlException(
                $"The equations of {matrix.Size:N0} states did not converge. Use fewer states, or a lower δ."
            );

    /// <summary>False if a component is too large to eliminate, and its iteration does not converge.</summary>
    public bool TrySolve(ReadOnlySpan<double> right, double tolerance, out double[] x)
    {
        var starts = matrix.RowStart;
        var columns = matrix.Columns;
        var weights = matrix.Weights;
        x = new double[matrix.Size];
        double[] ordered = new double[matrix.Size];
        for (int index = 0; index < solvers.Length; index++)
        {
            // The component's own unknowns are still 0, so this sums only what is known.
            var (from, to) = components.Ranges[index];
            for (int place = from; place < to; place++)
            {
                int row = components.Order[place];
                ordered[place] = right[row];
                for (int k = starts[row]; k < starts[row + 1]; k++)
                    ordered[place] += weights[k] * x[columns[k]];
            }
            if (!TrySolveComponent(index, ordered.AsSpan(from..to), tolerance))
                return false;
            for (int place = from; place < to; place++)
                x[components.Order[place]] = ordered[place];
        }
        return true;
    }

    /// <summary>To the last digits, by iterative refinement.</summary>
    public double[] SolveExactly(ReadOnlySpan<double> right)
    {
        double[] x = Solve(right);
        double[] residual = new double[x.Length];
        for (int round = 0; round < MostRefinements; round++)
        {
            matrix.Residual(right, x, residual);
            double[] correction = Solve(residual, RefinementTolerance);
            Spans.AddScaled(x, 1, correction, x);
            if (!(Spans.LargestMagnitude(correction) > NegligibleCorrection * Spans.LargestMagnitude(x)))
                break;
        }
        return x;
    }

    private bool TrySolveComponent(int index, Span<double> values, double tolerance)
    {
        var (from, to) = components.Ranges[index];
        if (solvers[index] is not { } solver)
        {
            values[0] /= matrix.Diagonal(components.Order[from]);
            return true;
        }
        if (solver.TrySolve(values, tolerance))
            return true;
        if (to - from > LargestEliminated)
            return false;
        solvers[index] = new DenseLu(Block(from, to), cancellation);
        return TrySolveComponent(index, values, tolerance);
    }

    private SparseMatrix Block(int from, int to)
    {
        var starts = matrix.RowStart;
        var columns = matrix.Columns;
        var weights = matrix.Weights;
        var block = new SparseMatrix(to - from);
        foreach (int row in components.Order.AsSpan(from..to))
        {
            cancellation.ThrowIfCancellationRequested();
            double leak = matrix.Leaks[row];
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                if (places[columns[k]] >= from)
                    block.Add(places[columns[k]] - from, weights[k]);
                else
                    leak += weights[k];
            }
            block.EndRow(leak);
        }
        return block;
    }
}
