using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// Linear least squares for those who write their own critic. Features come one column after another, each as long as the
/// targets. A column that the earlier ones already explain gets the weight 0, so collinear features do no harm.
/// </summary>
public static class LeastSquares
{
    // A fitted noise below this counts as zero, as its inverse could overflow the normal equations.
    private const double Negligible = 1e-150;

    /// <summary>Ordinary least squares: one weight for each column.</summary>
    public static double[] Fit(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets)
    {
        RequireColumns(columns, targets, nameof(columns));
        RequireFinite(targets, nameof(targets));
        return new NormalEquations(columns, targets, targets.Length, []).Solve();
    }

    /// <summary>
    /// Adaptive least squares, for noise that differs between samples. It fits the squared residuals of an ordinary fit on
    /// <paramref name="noiseColumns"/>, and fits again with the inverse as weights. Samples whose fitted noise is not positive
    /// are left out; if that would be all of them, the ordinary fit stands.
    /// </summary>
    public static double[] FitAdaptive(
        ReadOnlySpan<double> columns,
        ReadOnlySpan<double> targets,
        ReadOnlySpan<double> noiseColumns
    )
    {
        RequireColumns(columns, targets, nameof(columns));
        RequireColumns(noiseColumns, targets, nameof(noiseColumns));
        RequireFinite(targets, nameof(targets));
        double[] buffer = ArrayPool<double>.Shared.Rent(2 * targets.Length);
        Span<double> squares = buffer.AsSpan(0, targets.Length),
            weights = buffer.AsSpan(targets.Length, targets.Length);
        SquareResiduals(columns, targets, squares);
        Project(noiseColumns, squares, weights);
        bool any = TensorPrimitives.Max<double>(weights) > Negligible;
        var whole = MemoryMarshal.Cast<double, Vector<double>>(weights);
        foreach (ref var noise in whole)
        {
            noise = Vector.ConditionalSelect(
                Vector.GreaterThan(noise, new(Negligible)),
                Vector<double>.One / noise,
                Vector<double>.Zero
            );
        }

        foreach (ref double noise in weights[(whole.Length * Vector<double>.Count)..])
            noise = noise > Negligible ? 1 / noise : 0;
        var equations = new NormalEquations(columns, targets, targets.Length, any ? weights : []);
        ArrayPool<double>.Shared.Return(buffer);
        return equations.Solve();
    }

    internal static void Project(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets, Span<double> fitted)
    {
        double[] weights = new NormalEquations(columns, targets, targets.Length, []).Solve();
        fitted.Clear();
        for (int i = 0; i < weights.Length; i++)
            TensorPrimitives.MultiplyAdd(columns.Slice(i * fitted.Length, fitted.Length), weights[i], fitted, fitted);
    }

    internal static void SquareResiduals(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets, Span<double> squares)
    {
        Project(columns, targets, squares);
        TensorPrimitives.Subtract(targets, squares, squares);
        TensorPrimitives.Multiply<double>(squares, squares, squares);
    }

    internal static void RequireFinite(ReadOnlySpan<double> values, string name)
    {
        if (!TensorPrimitives.IsFiniteAll(values))
            throw new ArgumentException($"All {name} must be finite.", name);
    }

    private static void RequireColumns(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets, string name)
    {
        if (targets.IsEmpty || columns.IsEmpty || columns.Length % targets.Length != 0)
        {
            throw new ArgumentException(
                $"{columns.Length} numbers do not make whole columns for {targets.Length} targets.",
                name
            );
        }

        RequireFinite(columns, name);
    }
}
