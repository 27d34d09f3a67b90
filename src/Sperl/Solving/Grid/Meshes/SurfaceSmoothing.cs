using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>
/// Smooths a policy of two variables by one polynomial in both. Lines that are fitted one by one take different degrees, and the
/// differences between them are a ripple of their own, which keeps itself alive from period to period.
/// </summary>
internal sealed class SurfaceSmoothing
{
    private readonly PolicyForm form;
    private readonly OrthonormalPolynomials along;
    private readonly OrthonormalPolynomials across;

    // By point and line. The weights turn an error in a value into a relative error in the amount.
    private readonly Matrix<double> values;
    private readonly Matrix<double> weights;

    // By degree along and degree across.
    private readonly Matrix<double> coefficients;

    private SurfaceSmoothing(PolicyForm form, GridNode[][] sections, double[] lines, double largestAmount)
    {
        OrthonormalPolynomials On(double[] x) => new(form.Places(x), PolicyForm.HighestDegreeOn(x.Length));
        Matrix<double> Each(Func<GridNode, double> of) =>
            Matrix<double>.Build.Dense(sections.Length, lines.Length, (point, line) => of(sections[point][line]));

        this.form = form;
        along = On(Array.ConvertAll(sections, section => section[0].X));
        across = On(lines);
        values = Each(form.ValueOf);
        weights = Each(node => form.Slope(node) / node.Scale(largestAmount));
        coefficients = along.Values.TransposeThisAndMultiply(values) * across.Values;
    }

    /// <summary>The smoothed lines, or null if they have a break or fit no polynomial.</summary>
    /// <param name="lines">The selves.</param>
    /// <param name="sections">Those of them that stand at the points which all lines share, by point and line.</param>
    /// <param name="across">The second variable at each line.</param>
    /// <param name="largestAmount">For the scale of an amount.</param>
    /// <param name="tolerance">How far, relative to an action, the fit may lie from the selves' own choices.</param>
    public static GridNode[][]? Of(
        GridNode[][] lines,
        GridNode[][] sections,
        double[] across,
        double largestAmount,
        double tolerance
    )
    {
        GridNode[] all = [.. lines.SelectMany(line => line)];
        bool isWhole = Array.TrueForAll(all, node => node.Regime == all[0].Regime && !node.HasBreak && !node.IsAtCliff);
        if (!isWhole || !all[0].Regime.IsFree || Math.Min(sections.Length, lines.Length) < PolicyForm.FewestNodes)
            return null;

        var surfaces = Array.ConvertAll(PolicyForm.For(all, all[0].X), form => new SurfaceSmoothing(
            form,
            sections,
            across,
            largestAmount
        ));
        var fits =
            from degree in Enumerable.Range(0, 1 + PolicyForm.HighestDegreeOn(Math.Max(sections.Length, lines.Length)))
            from surface in surfaces
            select surface.FitOf(degree);
        Fit simplest = PolicyForm.Simplest(fits, fit => fit.Residual);
        GridNode[][] smoothed = [.. lines.Select((nodes, line) => simplest.Surface.Line(nodes, simplest.ByLine.Column(line)))];

        // The selves between the shared points had no part in the fit, and may show a feature that it misses.
        bool IsClose(GridNode own, GridNode fitted) =>
            Math.Abs(fitted.Amount - own.Amount) <= tolerance * own.Scale(largestAmount);
        return all.Zip(smoothed.SelectMany(line => line), IsClose).All(isClose => isClose) ? smoothed : null;
    }

    /// <summary>The least-squares polynomial with at most this degree in each variable.</summary>
    private Fit FitOf(int degree)
    {
        Matrix<double> byLine = coefficients
            .MapIndexed((first, second, coefficient) => Math.Max(first, second) <= degree ? coefficient : 0)
            .TransposeAndMultiply(across.Values);
        double residual = (along.Values * byLine - values).PointwiseMultiply(weights).Enumerate().Max(Math.Abs);
        return new(this, byLine, double.IsNaN(residual) ? double.PositiveInfinity : residual);
    }

    private GridNode[] Line(GridNode[] nodes, Vector<double> ofLine) =>
        [.. nodes.Zip(along.Sum(ofLine, form.Places(Array.ConvertAll(nodes, node => node.X))), form.With)];

    /// <summary>A fit, with the coefficients along each line in that line's column.</summary>
    private sealed record Fit(SurfaceSmoothing Surface, Matrix<double> ByLine, double Residual);
}
