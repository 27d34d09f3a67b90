namespace Sperl;

/// <summary>
/// Keeps numerical noise from growing. When selves disagree, a ripple in the value moves the action by its slope, and the action
/// moves the earlier value in first order, so each period back multiplies the ripple, and the more so the finer the grid.
/// Wherever the selves' choices lie on a simple smooth curve, that curve therefore takes their place, and is then evaluated
/// exactly. Kinks, jumps and true wiggles fit no such curve, and stay.
/// </summary>
internal sealed class PolicySmoothing
{
    // How far, relative to an action, a smooth fit may lie from the selves' own choices.
    private const double LeastTolerance = 2e-4;
    private const double GreatestTolerance = 4e-3;

    private readonly GridNode[] nodes;
    private readonly double tolerance;
    private readonly Data[] forms;

    private PolicySmoothing(GridNode[] nodes, double[] x, double largestAmount, double tolerance)
    {
        this.nodes = nodes;
        this.tolerance = tolerance;
        forms = Array.ConvertAll(PolicyForm.For(nodes, x[0]), form => new Data(
            form,
            form.Places(x),
            Array.ConvertAll(nodes, node => form.ValueOf(node)),
            Array.ConvertAll(nodes, node => form.Slope(node) / node.Scale(largestAmount))
        ));
    }

    /// <summary>
    /// Smooths the lines of one status in place: all at once if that works, and otherwise across them at the points that they
    /// share, and then along each.
    /// </summary>
    /// <param name="run">The grid.</param>
    /// <param name="lines">The selves.</param>
    /// <param name="shared">The points that every line started from.</param>
    /// <param name="q">Says whether a smoothed action is still allowed.</param>
    /// <param name="team">Does the work.</param>
    public static void Apply(GridRun run, List<GridNode>[] lines, double[] shared, AmountValues[] q, GridWorker team)
    {
        GridNode[][] smoothed = Array.ConvertAll(lines, line => line.ToArray());
        double[][] points = Array.ConvertAll(smoothed, line => Array.ConvertAll(line, node => node.X));
        int[][] places = Array.ConvertAll(points, own => Array.ConvertAll(shared, x => Array.BinarySearch(own, x)));
        GridNode[] Section(int point) => [.. smoothed.Select((line, i) => line[places[i][point]])];

        double largest = smoothed.Max(line => GridNode.LargestAmount(line));
        GridNode[][] sections = lines.Length > 1 ? [.. Enumerable.Range(0, shared.Length).Select(Section)] : [];
        double tolerance = run.Looseness * Tolerance(sections, largest);
        GridNode[][]? whole = run.Grid.Across is { } across
            ? SurfaceSmoothing.Of(smoothed, sections, across.Points, largest, tolerance)
            : null;
        smoothed = whole ?? smoothed;
        team.For(whole is null ? sections.Length : 0, (_, point) =>
        {
            SmoothPieces(sections[point], run.Grid.Across!.Points, largest, tolerance, alongLine: false);
            for (int line = 0; line < lines.Length; line++)
                smoothed[line][places[line][point]] = sections[point][line];
        });
        team.Divide(lines.Length, (inner, line) =>
        {
            if (whole is null)
                SmoothPieces(smoothed[line], points[line], largest, tolerance, alongLine: true);
            inner.For(points[line].Length, (worker, i) =>
            {
                GridNode node = smoothed[line][i];
                if (
                    node.Amount != lines[line][i].Amount
                    && double.IsFinite(q[node.Choice.Option].At(run.Grid.At(line, node.X), node.Amount, worker.Lottery))
                )
                {
                    lines[line].AsSpan()[i] = node;
                }
            });
            return line;
        });
    }

    /// <summary>
    /// No points are added along a second variable. The cubics across it leave noise in the selves' choices, which grows with the
    /// step from one line to the next.
    /// </summary>
    private static double Tolerance(GridNode[][] sections, double largestAmount)
    {
        double step = 0;
        foreach (GridNode[] section in sections)
        {
            foreach (var (below, above) in section.Zip(section.Skip(1)))
            {
                if (below.Regime.IsFree && above.Regime == below.Regime)
                    step = Math.Max(step, Math.Abs(above.Amount - below.Amount) / above.Scale(largestAmount));
            }
        }
        return double.IsFinite(step) ? Math.Clamp(2 * step * step, LeastTolerance, GreatestTolerance) : LeastTolerance;
    }

    private static void SmoothPieces(GridNode[] nodes, double[] x, double largestAmount, double tolerance, bool alongLine)
    {
        bool Continues(GridNode node, GridNode next) =>
            node.Regime == next.Regime && !node.IsAtCliff && !next.IsAtCliff && !(alongLine && node.HasBreak);
        for (int from = 0, to = 1; from < nodes.Length; from = to++)
        {
            while (to < nodes.Length && Continues(nodes[to - 1], nodes[to]))
                to++;
            if (to - from >= PolicyForm.FewestNodes && nodes[from].Regime.IsFree)
                new PolicySmoothing(nodes[from..to], x[from..to], largestAmount, tolerance).Smoothed().CopyTo(nodes, from);
        }
    }

    /// <summary>Fits the whole piece if that works, and otherwise the longest stretch of it.</summary>
    private GridNode[] Smoothed()
    {
        int count = nodes.Length;
        for (
            int parts = 1;
            parts <= 8 && count / parts >= (parts == 1 ? PolicyForm.FewestNodes : 2 * PolicyForm.FewestNodes);
            parts *= 2
        )
        {
            var seeds = Enumerable
                .Range(0, parts)
                .Select(part => Simplest(forms, part * count / parts, (part + 1) * count / parts));
            Fit seed = seeds.MinBy(fit => fit.Residual)!;
            if (seed.Residual <= tolerance)
                return Adopt(Grow(seed));
        }
        return nodes;
    }

    /// <summary>Moves each end outward, as far as the fit stays nearly as close.</summary>
    private Fit Grow(Fit fit)
    {
        double limit = Math.Min(tolerance, 10 * Math.Max(fit.Residual, PolicyForm.CloseEnough));
        int precision = Math.Max(1, nodes.Length / 100);
        foreach (bool upward in (ReadOnlySpan<bool>)[true, false])
        {
            int room = upward ? nodes.Length - fit.To : fit.From;
            for (int step = room; step > 0 && room >= precision; step = (room + 1) / 2)
            {
                Fit wider = upward
                    ? Simplest([fit.Data], fit.From, fit.To + step)
                    : Simplest([fit.Data], fit.From - step, fit.To);
                if (wider.Residual <= limit)
                    fit = wider;
                room = wider.Residual <= limit ? room - step : step - 1;
            }
        }
        return fit;
    }

    /// <summary>The fit of lowest degree among those that are nearly as close as the closest.</summary>
    private static Fit Simplest(Data[] forms, int from, int to)
    {
        IEnumerable<Fit> Fits()
        {
            PolynomialFit[] polynomials = Array.ConvertAll(forms, form => form.Start(from, to));
            for (int degree = 0; degree <= PolicyForm.HighestDegreeOn(to - from); degree++)
            {
                for (int i = 0; i < forms.Length; i++)
                    yield return new(forms[i], from, to, degree, polynomials[i].RaiseDegree());
            }
        }
        return PolicyForm.Simplest(Fits(), fit => fit.Residual);
    }

    private GridNode[] Adopt(Fit fit)
    {
        var (form, _, values, weights) = fit.Data;
        PolynomialFit polynomial = fit.Data.Start(fit.From, fit.To);
        for (int degree = 0; degree <= fit.Degree; degree++)
            polynomial.RaiseDegree();
        for (int i = fit.From; i < fit.To; i++)
            nodes[i] = form.With(nodes[i], values[i] - polynomial.Residuals[i - fit.From] / weights[i]);
        return nodes;
    }

    /// <summary>A policy in one form, as y against x. The weights turn an error in y into a relative error in the amount.</summary>
    private sealed record Data(PolicyForm Form, double[] X, double[] Y, double[] Weights)
    {
        public PolynomialFit Start(int from, int to) => new(X.AsSpan(from..to), Y.AsSpan(from..to), Weights.AsSpan(from..to));
    }

    private sealed record Fit(Data Data, int From, int To, int Degree, double Residual);
}
