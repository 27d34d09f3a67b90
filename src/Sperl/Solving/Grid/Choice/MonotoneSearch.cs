using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Sperl;

/// <summary>
/// The best amount when Q has many peaks, but the best post-decision position never falls as the state rises. By Topkis's
/// theorem that holds, whatever the future's shape, if the reward has increasing differences in state and position and the
/// allowed positions rise with the state: for a saver, if utility is concave. A self then tries only the table's points between
/// the choices of its two neighbours, and so finds the highest peak at little cost.
/// </summary>
internal sealed class MonotoneSearch
{
    // How many positions are compared for each two neighbouring selves. They shift from pair to pair, to cover the whole range.
    private const int CheckedPositions = 4;
    private const double StepOfPairs = Constants.GoldenRatio - 1;

    // Differences of rewards may fall by this share of the rewards' size, which leaves room for rounding in the amounts.
    private const double RewardTolerance = 1e-10;

    private readonly GridPeriod period;
    private readonly AmountValues q;
    private readonly PostDecisionTable table;
    private readonly int line;
    private readonly double[] afters;
    private readonly double[] expectations;

    private MonotoneSearch(GridPeriod period, AmountValues q, int line)
    {
        this.period = period;
        this.q = q;
        this.line = line;
        table = q.Table!;
        (afters, expectations) = table.Along!.Value;
    }

    /// <summary>The search, if the theorem's conditions hold between every two neighbouring points, and otherwise null.</summary>
    public static MonotoneSearch? IfItHolds(GridPeriod period, AmountValues q, int line, double[] points)
    {
        if (!q.IsSeparable || q.Table!.Along is null)
            return null;
        var search = new MonotoneSearch(period, q, line);
        Saver? lower = null;
        for (int i = 0; i < points.Length; i++)
        {
            Saver? upper = search.SaverAt(points[i]);
            if (lower is { } below && upper is { } above && !search.HasIncreasingDifferences(below, above, i * StepOfPairs % 1))
                return null;
            lower = upper ?? lower;
        }
        return lower is null ? null : search;
    }

    /// <summary>The self at x, or null if it has no choice of position.</summary>
    public Saver? SaverAt(double x)
    {
        Vec position = period.Run.Grid.At(line, x);
        return
            period.Run.Model.TryBounds(period.Time, new(q.Status, position), q.Option, out var bounds)
            && BudgetLine.Of(table.Split, position, bounds) is { } budget
            ? new(position, budget)
            : null;
    }

    /// <summary>The number of the table's point that lies nearest to a position.</summary>
    public int PointOf(double after)
    {
        int below = Math.Clamp(Curve.PieceAt(afters, after) - 1, 0, afters.Length - 2);
        return after - afters[below] > afters[below + 1] - after ? below + 1 : below;
    }

    /// <summary>The amount that leads to one of the table's points, or the nearest bound, and its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Candidate Try(in Saver saver, int point)
    {
        double amount = saver.Budget.AmountFor(afters[point]);
        PostDecision decision = table.Split.Choose(saver.Position, amount);
        double expectation =
            Math.Abs(decision.X - afters[point]) <= saver.Budget.Slack ? expectations[point]
            : table.Covers(decision) ? table.MainAt(decision)
            : double.NegativeInfinity;
        return new(amount, q.Sum(decision.Reward, expectation));
    }

    /// <summary>The best choice between two positions, of which NaN sets no limit. Null leaves the self to a scan.</summary>
    public GridNode? Best(in Vec position, double from, double to, GridWorker worker)
    {
        if (SaverAt(position[0]) is not { } saver)
            return null;
        BudgetLine budget = saver.Budget;
        double least = double.IsNaN(from) ? budget.Lowest : Math.Clamp(double.MinNumber(from, to), budget.Lowest, budget.Highest);
        double most = double.IsNaN(to) ? budget.Highest : Math.Clamp(double.MaxNumber(from, to), budget.Lowest, budget.Highest);

        // One more point on each side brackets a peak at a neighbour's own choice. The first and the last may lie beyond the
        // bounds or the table, and then stand for a bound.
        int first = Math.Max(Curve.PieceAt(afters, least) - 2, Curve.PieceAt(afters, budget.Lowest + budget.Slack) - 1);
        int last = Math.Min(Curve.PieceAt(afters, most) + 1, Curve.PieceAt(afters, budget.Highest - budget.Slack));
        if (last - first < (most - least) / (budget.Highest - budget.Lowest) * period.Run.ScanPoints)
            return Scan(saver, worker);

        var (best, isOnLattice) = Among(saver, first, last, worker);
        return double.IsNegativeInfinity(best.Value)
            ? null
            : new(position[0], q.Option, best, budget.Bounds, isOnLattice) { After = budget.AfterOf(best.Action) };
    }

    /// <summary>Where the table is coarser than a scan, it could miss a peak of the reward.</summary>
    private GridNode Scan(in Saver saver, GridWorker worker)
    {
        var (low, high) = saver.Budget.Bounds;
        var search = new Argmax<AmountValues.Objective>(q.Of(saver.Position, worker), period.Run.ScanPoints, zooms: true);
        Candidate best = search.Over(low, high, search.Try(Math.Clamp(0, low, high)));
        double after = double.IsFinite(best.Value) ? saver.Budget.AfterOf(best.Action) : double.NaN;
        return new(saver.Position[0], q.Option, best, saver.Budget.Bounds) { After = after };
    }

    /// <summary>The highest peak among a range of the table's points. A peak is refined, unless it lies on the lattice.</summary>
    private (Candidate Best, bool IsOnLattice) Among(in Saver saver, int first, int last, GridWorker worker)
    {
        AmountValues.Objective objective = q.Of(saver.Position, worker);
        var peaks = new PeakRefinement(saver.Budget.Bounds.Low, saver.Budget.Bounds.High, jumpsAreLocated: true);
        (Candidate Best, bool IsOnLattice) result = (new(0, double.NegativeInfinity), false);
        Candidate middle = End(saver, first, ref objective);
        Candidate before = middle;
        for (int point = first; point <= last; point++)
        {
            Candidate next =
                point == last ? middle
                : point + 1 == last ? End(saver, last, ref objective)
                : Try(saver, point + 1);
            if (table.IsOnLattice(point))
            {
                if (middle.Value > result.Best.Value)
                    result = (middle, true);
            }
            else if (!next.Beats(middle) && (point == first || middle.Beats(before)))
            {
                Candidate top =
                    before.Action < next.Action
                        ? peaks.Top(ref objective, before, middle, next)
                        : peaks.Top(ref objective, next, middle, before);
                if (top.Beats(result.Best))
                    result = (top, false);
            }
            before = middle;
            middle = next;
        }
        return result;
    }

    /// <summary>As <see cref="Try"/>, for a point that may lie beyond the table.</summary>
    private Candidate End(in Saver saver, int point, ref AmountValues.Objective objective)
    {
        double after =
            point < 0 ? saver.Budget.Lowest
            : point < afters.Length ? afters[point]
            : saver.Budget.Highest;
        double amount = saver.Budget.AmountFor(after);
        return new(amount, objective.At(amount));
    }

    /// <summary>Whether the richer of two selves loses no more by each step to a higher position, and both budgets are straight.</summary>
    private bool HasIncreasingDifferences(in Saver poorer, in Saver richer, double shift)
    {
        double slack = poorer.Budget.Slack + richer.Budget.Slack;
        if (richer.Budget.Lowest < poorer.Budget.Lowest - slack || richer.Budget.Highest < poorer.Budget.Highest - slack)
            return false;
        double least = richer.Budget.Lowest;
        double width = poorer.Budget.Highest - least;
        double earlier = double.NegativeInfinity;
        for (int i = 0; i < CheckedPositions && width > 0; i++)
        {
            double after = least + width * (i + shift) / CheckedPositions;
            PostDecision poor = table.Split.Choose(poorer.Position, poorer.Budget.AmountFor(after));
            PostDecision rich = table.Split.Choose(richer.Position, richer.Budget.AmountFor(after));
            double difference = rich.Reward - poor.Reward;
            if (double.IsNaN(difference))
                continue;
            bool isStraight = !double.IsFinite(difference) || Math.Abs(poor.X - after) + Math.Abs(rich.X - after) <= 10 * slack;
            if (!isStraight || difference < earlier - RewardTolerance * Math.Abs(rich.Reward))
                return false;
            earlier = double.IsFinite(difference) ? difference : earlier;
        }
        return true;
    }

    /// <summary>A self that chooses a post-decision position.</summary>
    internal readonly struct Saver(Vec position, BudgetLine budget)
    {
        public readonly Vec Position = position;
        public readonly BudgetLine Budget = budget;
    }
}
