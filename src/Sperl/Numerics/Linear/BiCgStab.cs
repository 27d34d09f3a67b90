namespace Sperl;

/// <summary>
/// Van der Vorst's BiCGSTAB. With <see cref="IncompleteLu"/> it is quick on a chain that mixes fast or moves along a line,
/// whatever δ is. On one that spreads slowly in several dimensions it turns to <see cref="Multigrid"/>.
/// </summary>
internal sealed class BiCgStab(SparseMatrix matrix, CancellationToken cancellation) : IBlockSolver
{
    // The budget of steps, set by trial on lines, rings and lattices of states.
    private const int Restarts = 8;
    private const int StepsBetweenRestarts = 500;
    private const int StepsBeforeMultigrid = 25;
    private const int MultigridSteps = 100;

    // The residual that the method updates drifts from the true one, so the true one may be this many times the tolerance.
    private const double ResidualDrift = 10;

    private readonly IncompleteLu factors = new(matrix, cancellation);
    private Multigrid? multigrid;

    public bool TrySolve(Span<double> values, double tolerance)
    {
        // Scaled, so that no square overflows or underflows.
        double scale = Spans.LargestMagnitude(values);
        if (scale < Rounding.Tiny || !double.IsFinite(scale))
            return true;
        double[] right = new double[values.Length];
        Spans.AddScaled(right, 1 / scale, values, right);
        double[] x = new double[values.Length];
        double[] residual = [.. right];
        var random = new SeededRandom(0);
        foreach (var (preconditioner, steps) in Attempts())
        {
            Iterate(x, residual, tolerance, preconditioner, steps, random);
            matrix.Residual(right, x, residual);
            double error = Spans.LargestMagnitude(residual);
            if (error <= ResidualDrift * tolerance + Rounding.Relative * Spans.LargestMagnitude(x))
            {
                values.Clear();
                Spans.AddScaled(values, scale, x, values);
                return true;
            }

            // A guess that is worse than none is dropped.
            if (!double.IsFinite(error) || (preconditioner == multigrid && error > 1))
            {
                Array.Clear(x);
                right.CopyTo(residual);
            }
        }
        return false;
    }

    private IEnumerable<(IPreconditioner Preconditioner, int Steps)> Attempts()
    {
        // If a small system does not converge at once, the caller eliminates it.
        if (matrix.Size <= LinearSystem.LargestEliminated)
        {
            yield return (factors, StepsBetweenRestarts);
            yield break;
        }
        if (multigrid is null)
            yield return (factors, StepsBeforeMultigrid);
        multigrid ??= new(matrix, factors, cancellation);
        yield return (multigrid, MultigridSteps);
        for (int restart = 0; restart < Restarts; restart++)
            yield return (factors, StepsBetweenRestarts);
    }

    /// <summary>Improves x until its residual is small, the method breaks down, or it is time to restart.</summary>
    private void Iterate(
        double[] x,
        double[] residual,
        double tolerance,
        IPreconditioner preconditioner,
        int steps,
        SeededRandom random
    )
    {
        // A random shadow residual, as the usual one breaks down on a right-hand side with a single entry.
        double[] shadow = Array.ConvertAll(x, _ => random.NextDouble());
        double[] direction = [.. residual];
        double[] step = new double[x.Length];
        double[] image = new double[x.Length];
        double[] secondImage = new double[x.Length];
        double rho = Spans.Dot(shadow, residual);
        for (int iteration = 0; iteration < steps; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            preconditioner.Apply(direction, step);
            matrix.Multiply(step, image);
            double alpha = rho / Spans.Dot(shadow, image);
            if (!Advance(alpha, image))
                return;

            preconditioner.Apply(residual, step);
            matrix.Multiply(step, secondImage);
            double omega = Spans.Dot(secondImage, residual) / Spans.Dot(secondImage, secondImage);
            if (!Advance(omega, secondImage))
                return;

            double nextRho = Spans.Dot(shadow, residual);
            Spans.AddScaled(direction, -omega, image, direction);
            Spans.AddScaled(residual, nextRho / rho * (alpha / omega), direction, direction);
            rho = nextRho;
        }

        bool Advance(double length, double[] change)
        {
            if (!double.IsFinite(length))
                return false;
            Spans.AddScaled(x, length, step, x);
            Spans.AddScaled(residual, -length, change, residual);
            return Spans.Dot(residual, residual) > tolerance * tolerance;
        }
    }
}
