using static System.FormattableString;

namespace Sperl;

/// <summary>
/// Looks for selves that would deviate from a policy on a grid. The verdict rests on the selves next to the paths from the start.
/// Elsewhere, and most of all at the grid's edges, a gain may come from extrapolation alone.
/// </summary>
internal sealed class GridCheck<TState, TAction>
{
    // A gain below this share of the value is rounding in the search.
    private const double NegligibleGain = 1e-11;

    // A self is all but indifferent if it gains less than it would lose by missing its best amount by this share of the tolerance.
    private const double NearMiss = 0.1;

    private readonly GridDynamics<TState, TAction> model;
    private readonly GridRun run;
    private readonly GridValuation valuation;
    private readonly GivenPolicy policy;

    // By time, status and line.
    private readonly Line[][][] periods;

    public GridCheck(
        GridDynamics<TState, TAction> model,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        GridOptions options,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(policy);
        var solver = model.Solver(criterion);

        // Half of this grid's selves stand between the solver's points, where its policy is only interpolated.
        var grid = new Grid([.. model.Grid.Axes.Select(axis => axis.Refined())]);
        this.model = model;
        this.policy = solver.Given(policy);
        run = new(model, grid, options, cancellation) { HasFixedPoints = solver.IsPersonal };
        valuation = solver.Valuation(run);
        periods = new Line[model.Horizon][][];
    }

    public EquilibriumCheck<TState, TAction> Run()
    {
        foreach (var (period, selves, _) in run.Finish(GridSweep.Evaluate(run, valuation, policy, SweepRole.Informs)))
        {
            periods[period.Time] =
            [
                .. selves.Select(
                    (lines, status) => lines.Select((own, line) => Examine(period, own.Policy, status, line)).ToArray()
                ),
            ];
            run.Report(period.Time);
        }

        double total = 0;
        int paths = GridWalks.Count(model);
        double offGrid = (double)GridWalks.Walk(run, ..paths, policy, (in visit) => total += Reach(visit)) / paths;
        Regret[][] counted = Array.ConvertAll(periods, period =>
            period
                .SelectMany(lines => lines)
                .SelectMany(line => line.Regrets)
                .OfType<Regret>()
                .Where(regret => regret.Counts)
                .ToArray()
        );
        double[][] gains = Array.ConvertAll(counted, period =>
            Array.ConvertAll(period, regret => regret.IsReached ? regret.Gain : 0)
        );
        int elsewhere = counted.Sum(period => period.Count(regret => !regret.IsReached));
        return new(gains, total / paths, (time, place) => Describe(time, counted[time][place]))
        {
            Verdict = Invariant(
                $"An equilibrium on this grid: no self on the paths would move its action by over {100 * run.Options.Tolerance:G3} %."
            ),
            Remarks = string.Concat(
                elsewhere > 0 ? Invariant($" Away from the paths, {elsewhere:N0} would deviate; start there to judge them.") : "",
                offGrid > GridResult.NoticeableOffGrid
                    ? Invariant($" The check stops where {100 * offGrid:F1} % of paths leave the grid. Widen it.")
                    : "",
                run.Limit is { IsUnsettled: true } limit
                    ? Invariant($" The policy's values still move after {limit.Periods} periods, so the gains are unsure.")
                    : "",
                " Gains do not measure the distance from the true equilibrium; a solution's ErrorEstimate does."
            ),
        };
    }

    private Line Examine(GridPeriod period, PolicyLine selves, int status, int line)
    {
        AmountValues[] q = period.QToChooseBy(valuation, status, run.Team);
        var search = new GlobalSearch(period, q, policy, takesOneStep: true);
        GridRule obey = GridSelves.Obeying(period, status, policy);
        double largestAmount = Spans.LargestMagnitude(selves.Amounts);
        Regret? RegretOf(GridWorker worker, int i)
        {
            Vec position = run.Grid.At(line, selves.Points[i]);
            GridNode given = obey(position, worker);
            GridNode best = search.Best(position, worker);
            if (model.HasSecondAmount && !best.Regime.IsDeadEnd && !given.Regime.IsDeadEnd)
                return RegretWithSecond(period.Time, new(status, position), given, best, q, largestAmount, worker);
            if (!(best.Value - given.Value > NegligibleGain * Math.Abs(best.Value)))
                return null;
            bool counts =
                given.Regime.IsDeadEnd || Matters(given, best, largestAmount, q[best.Choice.Option].Of(position, worker));
            return new(new(status, position), given.Choice, best.Choice, best.Value - given.Value, counts);
        }

        double?[] breaks = new double?[selves.Points.Count];
        foreach (double place in selves.Breaks)
            breaks[Curve.PieceAt(selves.Points, Math.BitDecrement(place)) - 1] = place;
        return new(new Axis([.. selves.Points]), breaks, run.Team.Map(selves.Points.Count, RegretOf));
    }

    /// <summary>
    /// Whether a self would move its action by more than the tolerance, and gain more than a near miss would lose.
    /// Next to a jump it would move far, but is all but indifferent.
    /// </summary>
    private bool Matters(GridNode given, GridNode best, double largestAmount, AmountValues.Objective q)
    {
        double slack = run.Options.Tolerance * Math.Max(given.Scale(largestAmount), best.Scale(largestAmount));
        if (best.Choice.Option == given.Choice.Option && Math.Abs(best.Amount - given.Amount) <= slack)
            return false;
        double[] nearMisses = [best.Amount - NearMiss * slack, best.Amount + NearMiss * slack];
        double tolerated = nearMisses
            .Where(amount => amount >= best.Low && amount <= best.High)
            .Select(q.At)
            .Where(double.IsFinite)
            .DefaultIfEmpty(best.Value)
            .Max();
        return given.Value < tolerated;
    }

    /// <summary>
    /// With two amounts, a self also deviates if the better second amount gains more than missing the first by the tolerance loses.
    /// </summary>
    private Regret? RegretWithSecond(
        int time,
        GridSite site,
        GridNode given,
        GridNode best,
        AmountValues[] q,
        double largestAmount,
        GridWorker worker
    )
    {
        AmountValues own = q[best.Choice.Option];
        double second = own.SecondAt(site.Position, best.Amount, worker.Lottery);
        double ValueOf(double amount, double with) => own.Of(site.Position, new(own.Option, amount, with), worker.Lottery);
        double value = ValueOf(best.Amount, second);
        if (!(value - given.Value > NegligibleGain * Math.Abs(value)))
            return null;

        GridChoice prescribed = policy(time, site)!.Value;
        double slack = run.Options.Tolerance * best.Scale(largestAmount);
        double missed = ValueOf(
            best.Amount - slack >= best.Low ? best.Amount - slack : Math.Min(best.High, best.Amount + slack),
            second
        );
        return new(site, prescribed, best.Choice with { Second = second }, value - given.Value, Counts: given.Value < missed);
    }

    /// <summary>Marks the selves around a visit as reached, and returns their gain, interpolated.</summary>
    private double Reach(Visit visit)
    {
        Line[] lines = periods[visit.Time][visit.Site.Status];
        Vec position = visit.Site.Position;
        double Along(Line line) => Blend(line.Axis, position[0], line.Breaks[line.Axis.Cell(position[0])], node =>
            {
                line.Regrets[node]?.IsReached = true;
                return line.Regrets[node]?.Gain ?? 0;
            });
        return run.Grid.Across is { } across ? Blend(across, position[1], null, line => Along(lines[line])) : Along(lines[0]);
    }

    /// <summary>Interpolates linearly. It asks only for values that have weight, and for none beyond a break.</summary>
    private static double Blend(Axis axis, double x, double? breakInCell, Func<int, double> valueAt)
    {
        int cell = axis.Cell(x);
        double share = (x - axis.Points[cell]) / (axis.Points[cell + 1] - axis.Points[cell]);
        if (breakInCell is { } place)
            share = x < place ? 0 : 1;
        return share <= 0 ? valueAt(cell)
            : share >= 1 ? valueAt(cell + 1)
            : (1 - share) * valueAt(cell) + share * valueAt(cell + 1);
    }

    private Deviation<TState, TAction> Describe(int time, Regret regret) =>
        new(
            time,
            model.StateOf(regret.Site),
            model.ActionOf(time, regret.Site.Status, regret.Prescribed),
            model.ActionOf(time, regret.Site.Status, regret.Preferred),
            regret.Gain
        );

    private sealed record Line(Axis Axis, double?[] Breaks, Regret?[] Regrets);

    /// <summary>A self's gain from deviating. It counts if the deviation is larger than the tolerance.</summary>
    private sealed record Regret(GridSite Site, GridChoice Prescribed, GridChoice Preferred, double Gain, bool Counts)
    {
        public bool IsReached { get; set; }
    }
}
