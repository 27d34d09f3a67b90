using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The points of the grid that a large model does not solve at first. Each is checked with two values of Q: that of the action
/// interpolated there must be the value interpolated there, and the <see cref="PeakProbe"/> must not beat it. Only a point that
/// fails, as in a narrow dip, is solved.
/// </summary>
/// <param name="q">The action values under the only option.</param>
internal sealed class SkippedPoints(LineValues q)
{
    private readonly double[] points = q.Run.Grid.Along.Points;
    private readonly int stride = q.Run.Stride;
    private readonly double tolerance = q.Run.MeshTolerance;
    private readonly PeakProbe probe = new(q);

    /// <summary>Adds the selves at the skipped points that the nodes do not predict.</summary>
    public void AddFailing(List<GridNode> nodes, NodeSource source, GridWorker team)
    {
        bool[] fails = new bool[points.Length];
        team.ForRanges(nodes.Count - 1, (worker, from, to) => Check(nodes.AsSpan(), from, to, fails, worker));

        List<Gap> gaps = team.Gaps.Borrow();
        for (int point = Array.IndexOf(fails, true); point >= 0; point = Array.IndexOf(fails, true, point + 1))
            gaps.Add(Gap.In(point / stride, points[point]));
        Gap.Open(nodes, gaps.AsSpan());
        source.Fill(nodes, gaps, team);
        foreach (Gap gap in gaps)
            probe.Check(q.Run.Grid.Along.Cell(gap.X), nodes[gap.Node], team);
        team.Gaps.Recycle(gaps);
    }

    /// <summary>Marks the points that fail, in a range of cells.</summary>
    private void Check(ReadOnlySpan<GridNode> nodes, int from, int to, bool[] fails, GridWorker worker)
    {
        worker.ThrowIfCancelled();
        int first = from * stride;
        ReadOnlySpan<double> places = points.AsSpan(first..Math.Min(to * stride, points.Length - 1));
        using var bounds = new Borrowed<(double Low, double High)>(places.Length);
        using var rows = new Borrowed(places.Length, rows: 6);
        Span<double> amounts = rows[0];
        Span<double> predicted = rows[1];
        Span<double> allowed = rows[2];
        Span<double> others = rows[3];

        // A self with no amount is solved already, or cannot be predicted.
        amounts.Fill(double.NaN);
        q.BoundsAt(places, bounds.Span);
        for (int cell = from; cell < to; cell++)
        {
            Range inner = (cell * stride + 1 - first)..Math.Min((cell + 1) * stride - first, places.Length);
            Predict(nodes, cell, places[inner], bounds.Span[inner], amounts[inner], predicted[inner], allowed[inner]);
        }
        for (int i = 0; i < others.Length; i++)
            others[i] = double.IsNaN(amounts[i]) ? double.NaN : probe.AmountAt(first + i, bounds.Span[i]);

        ReadOnlySpan<double> values = q.At(places, amounts, rows[4], worker);
        ReadOnlySpan<double> probed = q.At(places, others, rows[5], worker);
        for (int i = 0; i < values.Length; i++)
        {
            bool isAsPredicted = !double.IsNaN(amounts[i]) && Math.Abs(values[i] - predicted[i]) <= allowed[i];
            bool passes = isAsPredicted && !Candidate.Beats(probed[i], values[i]);
            if (!passes && i % stride != 0)
                fails[first + i] = true;
        }
    }

    /// <summary>Interpolates the selves within a cell, unless there is a break or a second peak nearby.</summary>
    [MethodImpl(Compile.Kernel)]
    private void Predict(
        ReadOnlySpan<GridNode> nodes,
        int cell,
        ReadOnlySpan<double> places,
        ReadOnlySpan<(double Low, double High)> bounds,
        Span<double> amounts,
        Span<double> values,
        Span<double> allowed
    )
    {
        ReadOnlySpan<GridNode> four = nodes.Slice(Math.Clamp(cell - 1, 0, nodes.Length - 4), 4);
        if (!nodes[cell].IsOnlyPeak || !nodes[cell + 1].IsOnlyPeak || !AreAlike(four))
            return;
        double left = nodes[cell].Value;
        double error = tolerance * Math.Abs(nodes[cell + 1].Value - left) + Rounding.Relative * Math.Abs(left);
        Binding binding = four[0].Regime.Binding;
        var stencil = new FourPoints(four[0].X, four[1].X, four[2].X, four[3].X);
        FourPoints.Cubic ofAmounts = stencil.Through(four[0].Amount, four[1].Amount, four[2].Amount, four[3].Amount);
        FourPoints.Cubic ofValues = stencil.Through(four[0].Value, four[1].Value, four[2].Value, four[3].Value);
        for (int i = 0; i < places.Length; i++)
        {
            var (low, high) = bounds[i];
            amounts[i] =
                low > high ? double.NaN
                : binding == Binding.Low ? low
                : binding == Binding.High ? high
                : double.MinNative(double.MaxNative(ofAmounts.At(places[i]), low), high);
            values[i] = ofValues.At(places[i]);
            allowed[i] = error;
        }
    }

    private static bool AreAlike(ReadOnlySpan<GridNode> four) =>
        four[0].Regime is { IsDeadEnd: false } regime
        && four[1].Regime == regime
        && four[2].Regime == regime
        && four[3].Regime == regime;
}
