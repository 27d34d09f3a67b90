using static System.FormattableString;

namespace Sperl;

/// <summary>
/// Looks for selves that would deviate from a policy on a grid. The verdict rests on the selves next to the paths from the start.
/// Elsewhere, and most of all at the grid's edges, a gain may come from extrapolation alone.
/// </summary>
internal sealed class GridCheck<TState, TAction>
{
    private readonly GridDynamics<TState, TAction> model;
    private readonly GridRun run;
    private readonly GridSweep sweep;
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
        sweep = new(run, solver.Valuation(run), solves: false);
        periods = new Line[model.Horizon][][];
    }

    public EquilibriumCheck<TState, TAction> Run()
    {
        for (int time = model.Horizon - 1; time >= 0; time--)
        {
            sweep.Enter(time);
            Mesh[][] selves = sweep.Decide(sweep.Obey(policy));
            periods[time] =
            [
                .. selves.Select((lines, status) => lines.Select((mesh, line) => Examine(mesh, status, line)).ToArray()),
            ];
            sweep.Carry(selves);
            run.Report(1 - (double)time / model.Horizon);
        }

        double total = 0;
        double offGrid = GridWalks.Walk(model, policy, visit => total += Reach(visit), run.Cancellation);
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
        return new(gains, total / GridWalks.Count(model), (time, place) => Describe(time, counted[time][place]))
        {
            Verdict = Invariant(
                $"An equilibrium on this grid: no self on the paths would move its action by over {100 * run.Options.Tolerance:G3} %."
            ),
            Remarks = string.Concat(
                elsewhere > 0 ? Invariant($" Away from the paths, {elsewhere:N0} would deviate; start there to judge them.") : "",
                offGrid > 0.001
                    ? Invariant($" The check stops where {100 * offGrid:F1} % of paths leave the grid. Widen it.")
                    : "",
                " Gains do not measure the distance from the true equilibrium; a solution's ErrorEstimate does."
            ),
        };
    }

    private Line Examine(Mesh mesh, int status, int line)
    {
        GridRule respond = sweep.BestResponse(sweep.Valuation, policy, oneStep: true);
        Regret? RegretOf(GridLottery lottery, int i)
        {
            GridNode node = mesh.Nodes[i];
            var site = new GridSite(status, run.Grid.At(line, node.X));
            GridNode best = respond(site, lottery);
            if (!(best.Value - node.Value > 1e-11 * Math.Abs(best.Value)))
                return null;
            bool counts = node.Regime.IsDeadEnd || Matters(site, node, best, mesh.LargestAmount, lottery);
            return new(site, node.Choice, best.Choice, best.Value - node.Value, counts);
        }
        return new(new Axis(mesh.Points), Array.ConvertAll(mesh.Nodes, node => node.Break), run.Map(mesh.Nodes.Length, RegretOf));
    }

    /// <summary>
    /// Whether a self would move its action by more than the tolerance, and gain more than it would lose by missing its best
    /// amount by a tenth of that. Next to a jump it would move far, but is all but indifferent.
    /// </summary>
    private bool Matters(GridSite site, GridNode given, GridNode best, double largestAmount, GridLottery lottery)
    {
        double slack = run.Options.Tolerance * Math.Max(given.Scale(largestAmount), best.Scale(largestAmount));
        if (best.Choice.Option == given.Choice.Option && Math.Abs(best.Amount - given.Amount) <= slack)
            return false;
        Argmax search = sweep.Period.Search(sweep.Valuation, site, best.Choice.Option, lottery);
        double[] nearMisses = [best.Amount - slack / 10, best.Amount + slack / 10];
        double tolerated = nearMisses
            .Where(amount => amount >= best.Low && amount <= best.High)
            .Select(amount => search.Try(amount).Value)
            .Where(double.IsFinite)
            .DefaultIfEmpty(best.Value)
            .Max();
        return given.Value < tolerated;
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
