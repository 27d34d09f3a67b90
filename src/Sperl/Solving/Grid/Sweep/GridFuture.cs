namespace Sperl;

/// <summary>What a period hands to the one before it: its rows, and what is known of their shape.</summary>
internal sealed class GridFuture
{
    // A line with more jumps than this counts as jagged, if selves disagree. Each jump begets another in the period before, so
    // locating them soon costs more than a lattice does. By trial.
    private const int MostLocatedJumps = 16;

    // By status. There are none after the last period.
    private readonly StatusRows[] statuses;

    private GridFuture(StatusRows[] statuses, Resolution resolution)
    {
        this.statuses = statuses;
        Resolution = resolution;
        HasBreaks = statuses.Any(status => status.Rows.HasBreaks || status.Jagged is not null);
        IsConcave = statuses.Length > 0 && statuses.All(status => status.IsConcave);
        IsJagged = statuses.Any(status => status.Jagged is not null);
    }

    /// <summary>The future of the last period, which is the terminal payoff alone.</summary>
    public static GridFuture Terminal { get; } = new([], default);

    /// <summary>How finely that period integrated its shocks.</summary>
    public Resolution Resolution { get; }

    public bool HasBreaks { get; }

    /// <summary>Whether, in every status, the column that selves choose by is concave in the one state variable.</summary>
    public bool IsConcave { get; }

    public bool IsJagged { get; }

    /// <summary>The future that these selves make, and what their choices are worth to them.</summary>
    public static (GridFuture Future, double[][][] Values) Carry(GridPeriod period, SelfLine[][] selves)
    {
        // Where selves agree on a discounted sum, the row is the value that the search has already found.
        bool rowIsValue =
            period.Integrator.Role == SweepRole.Solves && period.Valuation is DiscountedValuation { IsConsistent: true };
        (StatusRows Rows, double[][] Values) Status(GridWorker team, int status)
        {
            AmountValues[] q = period.Q(period.Valuation, status);
            SelfLine[] lines = selves[status];
            var followed = team.Divide(lines.Length, (worker, line) =>
            {
                var (values, columns) = rowIsValue
                    ? (lines[line].Values, [lines[line].Values])
                    : FollowedLine.Of(period, q, lines[line].Policy, line, worker);
                return (Values: values, Columns: columns, Curve: lines[line].Policy.Through(columns, period.Run.Interpolation));
            });
            Grid grid = period.Run.Grid;
            double[][] first = followed[0].Columns;
            var rows = new Surface(
                grid.Along.Points,
                grid.Across,
                [.. followed.Select(line => line.Curve)],
                first.Length,
                period.Run.Interpolation
            );
            bool isPlain = grid.Across is null && period.Valuation is DiscountedValuation && period.Time > 0;
            bool isConcave =
                isPlain && Concavity.Holds(lines[0].Policy.Points, first[period.Valuation.MainColumn(period.Time - 1)]);
            var jagged = isPlain && !period.Run.Model.HasSecondAmount ? JaggedStretch(lines[0].Policy, period) : null;
            return (new(rows, isConcave, jagged), [.. followed.Select(line => line.Values)]);
        }
        var all = period.Run.Team.Divide(selves.Length, Status);
        return (
            new([.. all.Select(status => status.Rows)], period.Integrator.Resolution),
            [.. all.Select(status => status.Values)]
        );
    }

    /// <summary>The rows that a branch leads to, or null if life ends with it.</summary>
    public Surface? RowsOf(GridBranch branch) => branch.Dies || statuses.Length == 0 ? null : statuses[branch.Status].Rows;

    /// <summary>Whether a branch that leads to x meets more jumps there than can be located one by one.</summary>
    public bool IsJaggedAt(GridBranch branch, double x) =>
        IsJagged && !branch.Dies && statuses[branch.Status].Jagged is var (from, to) && x >= from && x <= to;

    /// <summary>From the first jump of a line to its last, if it is on a lattice already or its jumps have begun to multiply.</summary>
    private static (double From, double To)? JaggedStretch(PolicyLine policy, GridPeriod period)
    {
        if (period.Run.HasWholeLattice && (period.MayRipple || policy.HasLattice))
            return (double.NegativeInfinity, double.PositiveInfinity);
        if (!policy.HasLattice && !(period.MayRipple && policy.Breaks.Length > MostLocatedJumps))
            return null;
        var jumps = policy.Jumps().ToList();
        return policy.HasLattice || jumps.Count > MostLocatedJumps ? (jumps[0].From, jumps[^1].To) : null;
    }

    private sealed record StatusRows(Surface Rows, bool IsConcave, (double From, double To)? Jagged);
}
