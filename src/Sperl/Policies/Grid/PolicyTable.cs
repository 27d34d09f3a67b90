namespace Sperl;

/// <summary>
/// What every policy on a grid is inside: a <see cref="PolicyLine"/> for each time, status and line of the grid.
/// </summary>
/// <param name="model">Gives the bounds, and says which actions are allowed.</param>
/// <param name="grid">Where the policy was found.</param>
/// <param name="periods">By time, status and line.</param>
/// <param name="format">
/// The file format whose policies it acts like. Format 1 is linear, without regard to forbidden actions. Beyond the grid, formats
/// 1 and 2 take the action at its edge, and format 3 extrapolates.
/// </param>
internal sealed class PolicyTable(GridDynamics model, Grid grid, PolicyLine[][][] periods, int format = 3)
{
    // A cell that is this many times as steep as its neighbours holds a jump. By trial.
    private const double JumpSteepness = 5;

    // The slope at the edge is taken over a tenth of the points, as the outermost are the least accurate. By trial.
    private const int PointsPerSlopeCell = 10;

    private readonly bool isFormat1 = format == 1;
    private readonly bool[] hasDeadEnds = Array.ConvertAll(periods, period =>
        period.Any(lines => lines.Any(line => line.HasDeadEnd))
    );

    public GridDynamics Model => model;

    public Grid Grid => grid;

    public PolicyLine[][][] Periods => periods;

    public int Format => format;

    public bool HasDeadEnds(int time) => hasDeadEnds[Math.Min(time, periods.Length - 1)];

    /// <summary>The action at a site, which is always one that the model allows.</summary>
    public GridChoice Act(int time, in GridSite site)
    {
        GridChoice? choice = Interpolate(Require.Between(time, 0, model.IsInfinite ? int.MaxValue : periods.Length - 1), site);
        return isFormat1 && choice is { } stored
            ? stored
            : WithSecond(time, site, AllowedActions.Nearest(this, model.PeriodOf(time), site, choice));
    }

    /// <summary>The interpolated action within its bounds, or null at a dead end.</summary>
    public GridChoice? Interpolate(int time, in GridSite site)
    {
        PolicyLine[] lines = LinesAt(time, site.Status);
        int period = model.PeriodOf(time);
        Vec edge = grid.Clamp(site.Position);
        bool isInside = edge[0] == site.Position[0] && (edge.Length == 1 || edge[1] == site.Position[1]);
        var (regime, amount) = Read(lines, edge);
        if (regime.IsDeadEnd || !model.TryBounds(period, site, regime.Option, out var bounds))
            return null;
        if (regime.IsAtBound && (isInside || format >= 3))
            amount = regime.Binding == Binding.Low ? bounds.Low : bounds.High;
        else if (!isInside && !isFormat1)
            amount = Extrapolate(lines, period, site, edge, regime, amount, bounds);
        return WithSecond(time, site, new(regime.Option, Math.Clamp(amount, bounds.Low, bounds.High)));
    }

    /// <summary>Whether the solver found no way on from a site, or from a line next to it.</summary>
    public bool IsDeadEnd(int time, in GridSite site)
    {
        PolicyLine[] lines = LinesAt(time, site.Status);
        double x = site.Position[0];
        if (grid.Across is not { } across)
            return lines[0].RegimeAt(x).IsDeadEnd;
        double y = site.Position[1];
        int cell = across.Cell(y);
        return (y != across.Points[cell + 1] && lines[cell].RegimeAt(x).IsDeadEnd)
            || (y != across.Points[cell] && lines[cell + 1].RegimeAt(x).IsDeadEnd);
    }

    private static (Regime Regime, double Amount) Read(PolicyLine line, double x)
    {
        int piece = line.PieceAt(x);
        return (line.Regimes[piece], line.AmountOn(piece, x));
    }

    /// <summary>Under an infinite horizon, the last period holds for ever.</summary>
    private PolicyLine[] LinesAt(int time, int status) => periods[Math.Min(time, periods.Length - 1)][status];

    /// <summary>The choice with its second amount, if the model has one. Beyond the grid that is the one at the edge.</summary>
    private GridChoice WithSecond(int time, in GridSite site, GridChoice choice)
    {
        if (!model.HasSecondAmount)
            return choice;
        PolicyLine[] lines = LinesAt(time, site.Status);
        Vec edge = grid.Clamp(site.Position);
        double second = lines[0].Second!.AmountAt(edge[0]);
        if (grid.Across is { } across)
        {
            int cell = across.Cell(edge[1]);
            double share = (edge[1] - across.Points[cell]) / (across.Points[cell + 1] - across.Points[cell]);
            second = double.Lerp(lines[cell].Second!.AmountAt(edge[0]), lines[cell + 1].Second!.AmountAt(edge[0]), share);
        }
        StepSplit split = model.Split(model.PeriodOf(time), site.Status, choice.Option);
        if (split.Choose(site.Position, choice.Amount) is not { Reward: > double.NegativeInfinity } decision)
            return choice with { Second = second };
        var (low, high) = split.SecondBounds(decision.Position);
        return choice with { Second = Math.Clamp(second, low, high) };
    }

    /// <summary>The amount at a site beyond the grid, from that at the nearest point of its edge.</summary>
    private double Extrapolate(
        PolicyLine[] lines,
        int time,
        in GridSite site,
        Vec edge,
        Regime regime,
        double atEdge,
        (double Low, double High) bounds
    )
    {
        double amount = atEdge;
        for (int variable = 0; format >= 3 && variable < edge.Length; variable++)
        {
            if (site.Position[variable] != edge[variable])
                amount += (site.Position[variable] - edge[variable]) * SlopeAt(lines, edge, variable, regime);
        }

        var (low, high) = bounds;
        if (
            !model.TryBounds(time, site with { Position = edge }, regime.Option, out var wider)
            || high - low >= wider.High - wider.Low
        )
        {
            return amount;
        }

        // Where the bounds narrow, a straight line would have a saver spend all that is left. The amount keeps at least half
        // the distance from each bound that it would have if it shrank with them.
        double shrunk = low + (atEdge - wider.Low) / (wider.High - wider.Low) * (high - low);
        return format >= 3 ? Math.Min(Math.Max(amount, (low + shrunk) / 2), (shrunk + high) / 2) : shrunk;
    }

    /// <summary>The slope in one variable at the edge of the grid, over a stretch without a break. It is 0 if there is none.</summary>
    private double SlopeAt(PolicyLine[] lines, Vec edge, int variable, Regime regime)
    {
        double[] points = grid.Axes[variable].Points;
        PolicyLine nearest = lines[grid.Across?.Nearest(edge[1]) ?? 0];
        for (int cells = Math.Max(1, points.Length / PointsPerSlopeCell); cells > 0; cells /= 2)
        {
            double inward = edge[variable] == points[0] ? points[cells] : points[^(cells + 1)];
            Vec inner =
                edge.Length == 1 ? inward
                : variable == 0 ? [inward, edge[1]]
                : [edge[0], inward];
            var (innerRegime, amount) = Read(lines, inner);
            if (innerRegime == regime && nearest.PieceAt(inner[0]) == nearest.PieceAt(edge[0]))
                return (Read(lines, edge).Amount - amount) / (edge[variable] - inward);
        }
        return 0;
    }

    private (Regime Regime, double Amount) Read(PolicyLine[] lines, in Vec position)
    {
        double x = position[0];
        if (grid.Across is not { } across)
            return Read(lines[0], x);

        double y = position[1];
        double[] points = across.Points;
        int cell = across.Cell(y);
        double share = (y - points[cell]) / (points[cell + 1] - points[cell]);
        var below = Read(lines[cell], x);
        var above = Read(lines[cell + 1], x);
        if (share == 0 || (above.Regime.IsDeadEnd && share < 1))
            return below;
        if (share == 1 || below.Regime.IsDeadEnd)
            return above;
        if (!isFormat1 && (below.Regime.Option != above.Regime.Option || JumpsBetween(lines, cell, x)))
            return IsOnLowerSide(lines[cell], lines[cell + 1], x, share) ? below : above;

        Regime regime = below.Regime == above.Regime ? below.Regime : below.Regime with { Binding = Binding.None };
        double linear = below.Amount + share * (above.Amount - below.Amount);
        if (isFormat1 || lines.Length < 4)
            return (regime, linear);
        int first = Math.Clamp(cell - 1, 0, lines.Length - 4);
        Span<double> amounts = [0, 0, 0, 0];
        for (int i = 0; i < 4; i++)
        {
            if (lines[first + i].RegimeAt(x) != regime)
                return (regime, linear);
            amounts[i] = lines[first + i].AmountAt(x);
        }
        return (regime, Surface.Cubic(points.AsSpan(first, 4), amounts, cell - first, y));
    }

    /// <summary>Whether the amount changes far faster across a cell of the second variable than across its neighbours.</summary>
    private bool JumpsBetween(PolicyLine[] lines, int cell, double x)
    {
        double[] points = grid.Across!.Points;
        double Slope(int i) => Math.Abs(lines[i + 1].AmountAt(x) - lines[i].AmountAt(x)) / (points[i + 1] - points[i]);
        if (lines.Length < 4)
            return false;
        double beside = Math.Max(cell > 0 ? Slope(cell - 1) : 0, cell + 2 < lines.Length ? Slope(cell + 1) : 0);
        double slope = Slope(cell);
        double change = slope * (points[cell + 1] - points[cell]);
        return slope > JumpSteepness * beside && change > PolicyLine.NoticeableJump * Math.Abs(lines[cell].AmountAt(x));
    }

    /// <summary>
    /// A jump that crosses both lines runs straight from one to the other. Any other lies halfway between them.
    /// </summary>
    private static bool IsOnLowerSide(PolicyLine lower, PolicyLine upper, double x, double share)
    {
        double from = lower.BreakNear(x);
        double to = upper.BreakNear(x);
        double crossing = (x - from) / (to - from);
        return share < (crossing is >= 0 and <= 1 ? crossing : 0.5);
    }
}
