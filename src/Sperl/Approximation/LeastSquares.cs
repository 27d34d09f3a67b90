using System.Numerics.Tensors;

namespace Sperl;

/// <summary>
/// Linear least squares for those who write their own critic. Features come one column after another, each as long as the
/// targets. A column that the earlier ones already explain gets the weight 0, so collinear features do no harm.
/// </summary>
public static class LeastSquares
{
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
    public static double[] FitAdaptive(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets, ReadOnlySpan<double> noiseColumns)
    {
        RequireColumns(columns, targets, nameof(columns));
        RequireColumns(noiseColumns, targets, nameof(noiseColumns));
        RequireFinite(targets, nameof(targets));
        double[] weights = Fitted(noiseColumns, SquaredResiduals(columns, targets));
        bool any = false;
        foreach (ref double weight in weights.AsSpan())
        {
            weight = weight > 1e-150 ? 1 / weight : 0;
            any |= weight > 0;
        }
        return new NormalEquations(columns, targets, targets.Length, any ? weights : []).Solve();
    }

    internal static double[] Fitted(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets)
    {
        double[] weights = new NormalEquations(columns, targets, targets.Length, []).Solve(), fitted = new double[targets.Length];
        for (int i = 0; i < weights.Length; i++)
            Spans.AddScaled(fitted, weights[i], columns.Slice(i * fitted.Length, fitted.Length), fitted);
        return fitted;
    }

    internal static double[] SquaredResiduals(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets)
    {
        double[] residuals = Fitted(columns, targets);
        TensorPrimitives.Subtract(targets, residuals, residuals);
        TensorPrimitives.Multiply<double>(residuals, residuals, residuals);
        return residuals;
    }

    internal static void RequireFinite(ReadOnlySpan<double> values, string name)
    {
        if (!TensorPrimitives.IsFiniteAll(values))
            throw new ArgumentException($"All {name} must be finite.", name);
    }

    private static void RequireColumns(ReadOnlySpan<double> columns, ReadOnlySpan<double> targets, string name)
    {
        if (targets.IsEmpty || columns.IsEmpty || columns.Length % targets.Length != 0)
            throw new ArgumentException($"{columns.Length} numbers do not make whole columns for {targets.Length} targets.", name);
        RequireFinite(columns, name);
    }
}
