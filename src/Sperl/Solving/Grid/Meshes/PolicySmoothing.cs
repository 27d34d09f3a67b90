namespace Sperl;

/// <summary>
/// Keeps numerical noise from growing. When selves disagree, a ripple in the value moves the action by its slope, and the action
/// moves the earlier value in first order, so each period back multiplies the ripple, and the more so the finer the grid.
/// Wherever the selves' choices lie on a simple smooth curve, that curve therefore takes their place, and is then evaluated
/// exactly. Kinks, jumps and true wiggles fit no such curve, and stay.
/// </summary>
internal sealed class PolicySmoothing
{
    private const int FewestNodes = 8;
    private const int HighestDegree = 16;

    // How far, relative to an action, a smooth fit may lie from the selves' own choices.
    private const double LeastTolerance = 2e-4;
    private const double GreatestTolerance = 4e-3;

    // A fit this close is exact for all purposes.
    private const double CloseEnough = 1e-7;

    // A higher degree must fit this many times better to be preferred.
    private const double WorthADegree = 3;

    private readonly GridNode[] nodes;
    private readonly double tolerance;
    private readonly List<Form> forms = [];

    /// <summary>Prepares the forms in which policies tend to be simple.</summary>
    private PolicySmoothing(GridNode[] nodes, double[] x, double largestAmount, double tolerance)
    {
        this.nodes = nodes;
        this.tolerance = tolerance;
        double[] Each(Func<GridNode, double> of) => [.. nodes.Select(of)];
        double[] weights = Each(node => 1 / node.Scale(largestAmount));
        double[] logs = x[0] > 0 ? Array.ConvertAll(x, Math.Log) : x;
        double[] Times(Func<GridNode, double> of) => [.. nodes.Select((node, i) => weights[i] * of(node))];

        // The share of the bounds, the amount itself, and its logarithm.
        forms.Add(
            new(logs, Each(node => (node.Amount - node.Low) / (node.High - node.Low)), Times(node => node.High - node.Low))
        );
        forms.Add(new(x, Each(node => node.Amount), weights));
        if (x[0] > 0 && nodes.All(node => node.Amount * nodes[0].Amount > 0))
            forms.Add(new(logs, Each(node => Math.Log(Math.Abs(node.Amount))), Times(node => node.Amount), IsLogarithm: true));
        Weights = weights;
    }

    private double[] Weights { get; }

    /// <summary>Smooths the lines of one status in place: across them at the points that they share, and then along each.</summary>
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
        team.For(sections.Length, (_, point) =>
        {
            SmoothPieces(sections[point], run.Grid.Across!.Points, largest, tolerance, alongLine: false);
            for (int line = 0; line < lines.Length; line++)
                smoothed[line][places[line][point]] = sections[point][line];
        });
        team.Divide(lines.Length, (inner, line) =>
        {
            SmoothPieces(smoothed[line], points[line], largest, tolerance, alongLine: true);
            inner.For(points[line].Length, (worker, i) =>
            {
                GridNode node = smoothed[line][i];
                if (
                    node.Amount != lines[line][i].Amount
                    && double.IsFinite(q[node.Choice.Option].At(run.Grid.At(line, node.X), node.Amount, worker.Lottery))
                )
                {
                    Mesh.Span(lines[line])[i] = node;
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
            if (to - from >= FewestNodes && nodes[from].Regime.IsFree)
                new PolicySmoothing(nodes[from..to], x[from..to], largestAmount, tolerance).Smoothed().CopyTo(nodes, from);
        }
    }

    /// <summary>Fits the whole piece if that works, and otherwise the longest stretch of it.</summary>
    private GridNode[] Smoothed()
    {
        int count = nodes.Length;
        for (int parts = 1; parts <= 8 && count / parts >= (parts == 1 ? FewestNodes : 2 * FewestNodes); parts *= 2)
        {
            var seeds = Enumerable
                .Range(0, parts)
                .Select(part => Simplest(forms, part * count / parts, (part + 1) * count / parts));
            Fit seed = seeds.MinBy(fit => fit.Residual);
            if (seed.Residual <= tolerance)
                return Adopt(Grow(seed));
        }
        return nodes;
    }

    /// <summary>Moves each end outward, as far as the fit stays nearly as close.</summary>
    private Fit Grow(Fit fit)
    {
        double limit = Math.Min(tolerance, 10 * Math.Max(fit.Residual, CloseEnough));
        int precision = Math.Max(1, nodes.Length / 100);
        foreach (bool upward in (ReadOnlySpan<bool>)[true, false])
        {
            int room = upward ? nodes.Length - fit.To : fit.From;
            for (int step = room; step > 0 && room >= precision; step = (room + 1) / 2)
            {
                Fit wider = upward
                    ? Simplest([fit.Form], fit.From, fit.To + step)
                    : Simplest([fit.Form], fit.From - step, fit.To);
                if (wider.Residual <= limit)
                    fit = wider;
                room = wider.Residual <= limit ? room - step : step - 1;
            }
        }
        return fit;
    }

    /// <summary>The fit of lowest degree among those that are nearly as close as the closest.</summary>
    private static Fit Simplest(List<Form> forms, int from, int to)
    {
        var fits = new List<Fit>();
        PolynomialFit[] polynomials = [.. forms.Select(form => form.Start(from, to))];
        for (int degree = 0; degree <= Math.Min(HighestDegree, (to - from) / 3); degree++)
        {
            for (int i = 0; i < forms.Count; i++)
            {
                fits.Add(new(forms[i], from, to, degree, polynomials[i].RaiseDegree()));
                if (fits[^1].Residual <= CloseEnough)
                    return fits.First(fit => fit.Residual <= WorthADegree * CloseEnough);
            }
        }
        double closest = fits.Min(fit => fit.Residual);
        return fits.First(fit => fit.Residual <= WorthADegree * closest);
    }

    private GridNode[] Adopt(Fit fit)
    {
        PolynomialFit polynomial = fit.Form.Start(fit.From, fit.To);
        for (int degree = 0; degree <= fit.Degree; degree++)
            polynomial.RaiseDegree();
        for (int i = fit.From; i < fit.To; i++)
        {
            GridNode node = nodes[i];
            double excess = polynomial.Residuals[i - fit.From] / Weights[i];
            double amount = fit.Form.IsLogarithm ? node.Amount * Math.Exp(-excess / node.Amount) : node.Amount - excess;
            nodes[i] = node with { Amount = Math.Clamp(amount, node.Low, node.High) };
        }
        return nodes;
    }

    /// <summary>A policy as y against x. The weights turn an error in y into a relative error in the amount.</summary>
    private sealed record Form(double[] X, double[] Y, double[] Weights, bool IsLogarithm = false)
    {
        public PolynomialFit Start(int from, int to) => new(X.AsSpan(from..to), Y.AsSpan(from..to), Weights.AsSpan(from..to));
    }

    private readonly record struct Fit(Form Form, int From, int To, int Degree, double Residual);
}
