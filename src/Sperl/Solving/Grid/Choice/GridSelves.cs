namespace Sperl;

/// <summary>The policy that a user supplies, in the solver's numbers. It is null where that policy has no action.</summary>
internal delegate GridChoice? GivenPolicy(int time, GridSite site);

/// <summary>What the self at a position does, in a status that is understood.</summary>
internal delegate GridNode GridRule(Vec position, GridWorker worker);

/// <summary>What all the selves of a period do, by status and line.</summary>
internal static class GridSelves
{
    // Values on a lattice are interpolated linearly, so a line has at least this many points. Their error is then about 1e-4.
    private const int FewestJaggedPoints = 256;

    // Under a rule that is integrated directly, cells are no narrower than this many of its steps. Near 0, where poles are,
    // they may be as narrow as this share of x. By trial.
    private const double StepsPerCell = 1.5;
    private const double NarrowestShare = 0.04;
    private const int SpacingSamples = 9;

    // Strata leave ripples of about 1e-3 in the actions, which more points would only follow, at a high cost. By trial.
    private const double LoosenessOfLotteries = 10;
    private const int AddedForLotteries = 100;

    /// <summary>Each self takes its best action.</summary>
    /// <param name="period">The action values.</param>
    /// <param name="chooser">How the selves score them.</param>
    /// <param name="incumbents">Actions that are kept unless something beats them.</param>
    /// <param name="mayRipple">Whether earlier selves who disagree will respond to these, so that noise must be kept out.</param>
    public static SelfLine[][] Respond(GridPeriod period, GridValuation chooser, GivenPolicy? incumbents, bool mayRipple)
    {
        GridRun run = period.Run;
        var (tolerance, mostAdded) = chooser.KeepsLotteries
            ? (LoosenessOfLotteries * run.MeshTolerance, AddedForLotteries)
            : (run.MeshTolerance, run.MostAddedPoints);
        Axis axis = period.Integrator.Future.IsJagged ? run.Grid.Along.RefinedTo(FewestJaggedPoints) : run.Grid.Along;
        return run.Team.Divide(run.Model.Statuses, (team, status) =>
        {
            AmountValues[] q = period.QToChooseBy(chooser, status, team);
            var scan = new GlobalSearch(period, q, incumbents);
            Func<double, double>? narrowest =
                mayRipple && !run.HasFixedPoints && q.Any(option => option.IsDear) ? Narrowest(period, status, scan, team) : null;
            bool skips =
                run.Stride > 1
                && !mayRipple
                && !scan.NeedsIncumbent
                && q is [{ MayHaveClosePeaks: false }]
                && axis == run.Grid.Along;
            double[] points =
                skips ? run.SparseAlong.Points
                : narrowest is null ? axis.Points
                : Mesh.Thin(axis.Points, narrowest);

            var lines = team.Divide(run.Grid.Lines, (worker, line) =>
            {
                var responses = new BestResponses(period, q, scan, line, points, worker);
                if (skips)
                    new SkippedPoints(new(period, q[0], line)).AddFailing(responses.Nodes, responses.Source, worker);
                Mesh.Adapt(
                    run,
                    responses.Nodes,
                    responses.Source,
                    new(tolerance, run.TrustsCubics(mayRipple), narrowest, mostAdded),
                    worker
                );
                return responses;
            });
            if (mayRipple)
                PolicySmoothing.Apply(run, Array.ConvertAll(lines, line => line.Nodes), points, q, team);
            SelfLine[] selves = Array.ConvertAll(lines, line => line.ToSelves());
            team.Nodes.Recycle(lines[0].Nodes);
            return WithSeconds(run, selves, team, (position, choice, worker) =>
                q[choice.Option].SecondAt(position, choice.Amount, worker.Lottery)
            );
        });
    }

    /// <summary>Each self does as it is told.</summary>
    public static SelfLine[][] Obey(GridPeriod period, GivenPolicy policy) =>
        [
            .. ByRule(period.Run, status => Obeying(period, status, policy))
                .Select(
                    (lines, status) =>
                        WithSeconds(period.Run, lines, period.Run.Team, (position, _, _) =>
                            policy(period.Time, new(status, position))!.Value.Second
                        )
                ),
        ];

    public static GridRule Obeying(GridPeriod period, int status, GivenPolicy policy)
    {
        GridDynamics model = period.Run.Model;
        AmountValues[] q = period.Q(period.Valuation, status);
        return (position, worker) =>
        {
            var site = new GridSite(status, position);
            bool canAct = Array.Exists(q, option => model.TryBounds(period.Time, site, option.Option, out _));
            if (!canAct || policy(period.Time, site) is not var (option, amount, second))
                return GridNode.DeadEnd(position[0]);
            double value = model.HasSecondAmount
                ? q[option].Of(position, new(option, amount, second), worker.Lottery)
                : q[option].At(position, amount, worker.Lottery);
            return new(position[0], option, new(amount, value), model.Bounds(period.Time, site, option));
        };
    }

    /// <summary>Each self follows the rule of its status, without regard to its neighbours.</summary>
    public static SelfLine[][] ByRule(GridRun run, Func<int, GridRule> ruleOf) =>
        run.Team.Divide(run.Model.Statuses, (team, status) =>
        {
            GridRule rule = ruleOf(status);
            double[] points = run.Grid.Along.Points;
            return team.Divide(run.Grid.Lines, (inner, line) =>
            {
                var source = new NodesByPlace((x, worker) => rule(run.Grid.At(line, x), worker));
                List<GridNode> nodes = source.Along(points, inner);
                Mesh.Adapt(run, nodes, source, new(run.MeshTolerance), inner);
                return SelfLine.Of(nodes.AsSpan(), run.Options.LinearInterpolation);
            });
        });

    /// <summary>The lines of one status with their second amounts, if the model has them.</summary>
    private static SelfLine[] WithSeconds(
        GridRun run,
        SelfLine[] lines,
        GridWorker team,
        Func<Vec, GridChoice, GridWorker, double> secondOf
    )
    {
        SelfLine Line(SelfLine selves, int line)
        {
            PolicyLine policy = selves.Policy;
            double[] seconds = team.Map(policy.Points.Count, (worker, i) =>
                policy.RegimeAt(policy.Points[i]) is { IsDeadEnd: false } regime
                    ? secondOf(run.Grid.At(line, policy.Points[i]), new(regime.Option, policy.Amounts[i]), worker)
                    : 0
            );
            return selves with { Policy = policy.WithSecond(seconds) };
        }
        return run.Model.HasSecondAmount ? [.. lines.Select(Line)] : lines;
    }

    /// <summary>
    /// The narrowest cell that the period's rule resolves, from a few selves. Selves who stood closer would pass on ripples that
    /// the rule cannot average out.
    /// </summary>
    private static Func<double, double> Narrowest(GridPeriod period, int status, GlobalSearch scan, GridWorker team)
    {
        Grid grid = period.Run.Grid;
        var places = new Axis([
            .. ChoiceSample.Spread(grid.Along.Points.Length, SpacingSamples).Select(i => grid.Along.Points[i]),
        ]);
        double[] spacings = team.Map(places.Points.Length, (worker, i) =>
        {
            Vec position = grid.At(grid.Lines / 2, places.Points[i]);
            GridNode node = scan.Best(position, worker);
            return node.Regime.IsDeadEnd || !scan.Q[node.Choice.Option].IsDear
                ? 0
                : period.Integrator.NodeSpacing(new(status, position), node.Choice, worker.Lottery);
        });
        var spacing = new Spline(places, spacings, Interpolation.Linear);
        return x => Math.Min(StepsPerCell * spacing.At(x), NarrowestShare * Math.Abs(x));
    }
}
