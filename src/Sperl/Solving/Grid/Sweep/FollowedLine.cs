namespace Sperl;

/// <summary>Q of the actions along a line, and the rows that they leave for earlier selves. Both are −∞ where there is no way on.</summary>
internal sealed class FollowedLine
{
    private readonly Grid grid;
    private readonly AmountValues[] q;
    private readonly PolicyLine policy;
    private readonly int line;
    private readonly double[] values;
    private readonly double[][] columns;

    private FollowedLine(GridPeriod period, AmountValues[] q, PolicyLine policy, int line)
    {
        grid = period.Run.Grid;
        this.q = q;
        this.policy = policy;
        this.line = line;
        values = new double[policy.Points.Count];
        columns = [.. Enumerable.Range(0, period.Valuation.Width(period.Time)).Select(_ => new double[values.Length])];
    }

    public static (double[] Values, double[][] Columns) Of(
        GridPeriod period,
        AmountValues[] q,
        PolicyLine policy,
        int line,
        GridWorker team
    )
    {
        var followed = new FollowedLine(period, q, policy, line);
        team.ForRanges(policy.Points.Count, (worker, from, to) => followed.Follow(from, to, worker));
        return (followed.values, followed.columns);
    }

    private void Follow(int from, int to, GridWorker worker)
    {
        Range range = from..to;
        values.AsSpan(range).Fill(double.NaN);
        if (q is [var only] && columns is [var column] && !policy.HasDeadEnd)
        {
            only.FollowEach(
                grid.At(line, 0),
                policy.Points.AsSpan(range),
                policy.Amounts.AsSpan(range),
                values.AsSpan(range),
                column.AsSpan(range)
            );
        }
        for (int point = from; point < to; point++)
        {
            if (!double.IsFinite(values[point]))
                FollowAlone(point, worker);
        }
    }

    private void FollowAlone(int point, GridWorker worker)
    {
        worker.ThrowIfCancelled();
        Span<double> row = worker.Row(columns.Length);
        double x = policy.Points[point];
        Regime regime = policy.RegimeAt(x);
        var choice = new GridChoice(regime.Option, policy.Amounts[point], policy.Second?.Amounts[point] ?? double.NaN);
        values[point] = regime.IsDeadEnd
            ? double.NegativeInfinity
            : q[regime.Option].Follow(grid.At(line, x), choice, worker.Lottery, row);
        for (int column = 0; column < columns.Length; column++)
            columns[column][point] = double.IsFinite(values[point]) ? row[column] : double.NegativeInfinity;
    }
}
