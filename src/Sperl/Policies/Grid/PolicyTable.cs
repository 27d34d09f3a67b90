namespace Sperl;

/// <summary>
/// What every policy on a grid is inside: a <see cref="PolicyLine"/> for each time, status and line of the grid.
/// </summary>
/// <param name="model">Gives the bounds, and says which actions are allowed.</param>
/// <param name="grid">Where the policy was found.</param>
/// <param name="periods">By time, status and line.</param>
/// <param name="isFormat1">Whether it acts as files of format 1 do: linearly, and without regard to forbidden actions.</param>
internal sealed class PolicyTable(GridDynamics model, Grid grid, PolicyLine[][][] periods, bool isFormat1 = false)
{
    // A cell that is this many times as steep as its neighbours holds a jump. By trial.
    private const double JumpSteepness = 5;

    private readonly bool[] hasDeadEnds = Array.ConvertAll(periods, period =>
        period.Any(lines => lines.Any(line => line.Regimes.Contains(Regime.DeadEnd)))
    );

    public GridDynamics Model => model;

    public Grid Grid => grid;

    public PolicyLine[][][] Periods => periods;

    public bool IsFormat1 => isFormat1;

    public bool HasDeadEnds(int time) => hasDeadEnds[time];

    /// <summary>The action at a site, which is always one that the model allows.</summary>
    public GridChoice Act(int time, in GridSite site)
    {
        GridChoice? choice = Interpolate(Require.Between(time, 0, periods.Length - 1), site);
        return isFormat1 ? choice!.Value : AllowedActions.Nearest(this, time, site, choice);
    }

    /// <summary>The interpolated action within its bounds, or null at a dead end.</summary>
    public GridChoice? Interpolate(int time, in GridSite site)
    {
        Vec edge = grid.Clamp(site.Position);
        var (regime, amount) = Read(periods[time][site.Status], edge);
        if (regime.IsDeadEnd)
            return null;
        var (low, high) = model.Bounds(time, site, regime.Option);
        if (edge != site.Position && !isFormat1)
        {
            // Beyond the grid, an action shrinks with its bounds, so that a saver does not come to spend all that is left.
            var (edgeLow, edgeHigh) = model.Bounds(time, site with { Position = edge }, regime.Option);
            if (high - low < edgeHigh - edgeLow)
                amount = low + (amount - edgeLow) / (edgeHigh - edgeLow) * (high - low);
        }
        else if (regime.IsAtBound)
        {
            amount = regime.Binding == Binding.Low ? low : high;
        }
        return new(regime.Option, Math.Clamp(amount, low, high));
    }

    /// <summary>Whether the solver found no way on from a site, or from a line next to it.</summary>
    public bool IsDeadEnd(int time, in GridSite site)
    {
        PolicyLine[] lines = periods[time][site.Status];
        double x = site.Position[0];
        if (grid.Across is not { } across)
            return lines[0].RegimeAt(x).IsDeadEnd;
        double y = site.Position[1];
        int cell = across.Cell(y);
        return (y != across.Points[cell + 1] && lines[cell].RegimeAt(x).IsDeadEnd)
            || (y != across.Points[cell] && lines[cell + 1].RegimeAt(x).IsDeadEnd);
    }

    private static (Regime Regime, double Amount) Read(PolicyLine line, double x) => (line.RegimeAt(x), line.AmountAt(x));

    private (Regime Regime, double Amount) Read(PolicyLine[] lines, Vec position)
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
