using System.Collections.Concurrent;

namespace Sperl;

/// <summary>
/// The action values Q of one period, given the rows of the next. The last period uses the terminal payoff itself.
/// </summary>
internal sealed class GridPeriod
{
    // A table pays for itself only with more outcomes than this, and would blur the jumps that a few outcomes pass on.
    private const int FewOutcomes = 6;

    private readonly GridRun run;
    private readonly GridDynamics model;
    private readonly Surface[]? future;

    // By status and option, where the step splits.
    private readonly PostDecisionTable?[][] tables;

    // A declared chance move does not depend on where it comes from, so all statuses and options share its expectations.
    private readonly ConcurrentDictionary<(GridBranch Branch, Vec After), double[]?> branchRows = new();

    /// <param name="run">The model and the grid.</param>
    /// <param name="valuation">What the rows mean.</param>
    /// <param name="time">The period.</param>
    /// <param name="future">The next period's rows by status, or null in the last.</param>
    /// <param name="mayRipple">Whether selves who disagree with earlier ones choose by these values, so that errors grow.</param>
    /// <param name="laterLevels">How finely the next period integrated its shocks.</param>
    public GridPeriod(GridRun run, GridValuation valuation, int time, Surface[]? future, bool mayRipple, int laterLevels)
    {
        this.run = run;
        this.future = future;
        model = run.Model;
        Valuation = valuation;
        Time = time;
        MayRipple = mayRipple;
        FutureHasBreaks = future?.Any(surface => surface.HasBreaks) == true;
        tables =
        [
            .. Enumerable.Range(0, model.Statuses).Select(status => new PostDecisionTable?[model.Options(time, status).Length]),
        ];
        Levels = QuadratureLevels.For(run, this, laterLevels);

        for (int status = 0; !valuation.IsPersonal && status < model.Statuses; status++)
        {
            var options = model.Options(time, status);
            for (int option = 0; option < options.Length; option++)
            {
                bool hasMany = options[option].Sum(branch => branch.Value.Shock.Rule(Levels).Values.Length) > FewOutcomes;
                bool isSmooth = Levels > 0 || options[option].All(branch => branch.Value.Shock.HasDensity);
                if (hasMany && (model.IsSplit || isSmooth))
                    tables[status][option] = PostDecisionTable.Build(run, this, status, option);
            }
        }
        branchRows.Clear();
    }

    public GridValuation Valuation { get; }

    public int Time { get; }

    /// <summary>How finely each factor of a shock is integrated, packed for <see cref="Shock.Rule"/>.</summary>
    public int Levels { get; }

    public bool MayRipple { get; }

    public bool FutureHasBreaks { get; }

    /// <summary>
    /// Whether some self integrates over a density with a finer rule than the starting one, and without a table.
    /// </summary>
    public bool IntegratesDirectly(int status) => Levels > 0 && tables[status].Contains(null);

    /// <summary>
    /// Q, by a valuation that reads the same rows as this period's own. It is −∞ for an action that is ruled out.
    /// </summary>
    public double Score(GridValuation chooser, in GridSite site, GridChoice choice, GridLottery lottery, int levels)
    {
        if (!Fill(site, choice, lottery, levels))
            return double.NegativeInfinity;
        double value = chooser.Score(Time, site, choice, lottery);
        if (!double.IsFinite(value) && lottery.TrimTails(column: 0))
            value = chooser.Score(Time, site, choice, lottery);
        return double.IsFinite(value) ? value : double.NegativeInfinity;
    }

    /// <summary>Q, and the row that the action leaves for earlier selves. There is no row if it is ruled out.</summary>
    public (double Value, double[]? Row) Follow(in GridSite site, GridChoice choice, GridLottery lottery)
    {
        double value = Score(Valuation, site, choice, lottery, Levels);
        if (double.IsNegativeInfinity(value))
            return (value, null);
        double[] row = new double[Valuation.Width(Time)];
        Valuation.Row(Time, site, choice, lottery, row);
        return (value, row);
    }

    /// <summary>The expected row of the next period from a post-decision position, or null if it is ruled out.</summary>
    public double[]? ExpectAfter(StepSplit split, int status, int option, Vec after, GridLottery lottery)
    {
        double[] row = new double[Valuation.Width(Time + 1)];
        double seen = 0;
        foreach (var (branch, chance) in model.Options(Time, status)[option])
        {
            if (!model.IsSplit || !branchRows.TryGetValue((branch, after), out double[]? branchRow))
                branchRow = ExpectAfter(split, branch, after, lottery);
            if (model.IsSplit && model.Statuses > 1)
                branchRows.TryAdd((branch, after), branchRow);
            if (branchRow is null)
                return null;
            seen += chance;
            Valuation.Blend(row, branchRow, chance / seen);
        }
        return row;
    }

    /// <summary>
    /// The distance between the next states of two neighbouring nodes of a density, for a self that integrates it directly, and
    /// otherwise 0. Selves who stand closer than this would pass on ripples that the rule cannot average out.
    /// </summary>
    public double NodeSpacing(in GridSite site, GridChoice choice, GridLottery lottery)
    {
        if (!Fill(site, choice, lottery, Levels))
            return 0;
        double spacing = double.PositiveInfinity;
        foreach (ref readonly var part in lottery.Parts)
        {
            Span<GridOutcome> outcomes = lottery.OutcomesOf(part);
            int centre = part.Rule.RunLength / 2;
            spacing = Math.Min(spacing, centre == 0 ? 0 : Math.Abs(outcomes[centre + 1].X - outcomes[centre].X));
        }
        return spacing;
    }

    /// <summary>The search for the best amount under one option.</summary>
    public Argmax Search(GridValuation chooser, GridSite site, int option, GridLottery lottery)
    {
        PostDecisionTable? table = tables[site.Status][option];
        Func<double, double> q =
            table is not null && chooser is DiscountedValuation discounted
                ? Tabulated(discounted, table, site, option, lottery)
                : amount => Score(chooser, site, new(option, amount), lottery, Levels);
        bool isCheap = table is not null || Levels == 0;
        Func<double, double>? sketch = isCheap ? null : amount => Score(chooser, site, new(option, amount), lottery, 0);
        return new(q, sketch, run.ScanPoints, zooms: FutureHasBreaks && isCheap && table?.IsConcave != true);
    }

    private double[]? ExpectAfter(StepSplit split, GridBranch branch, Vec after, GridLottery lottery)
    {
        lottery.Clear();
        Quadrature rule = branch.Shock.Rule(Levels);
        Span<GridOutcome> outcomes = lottery.Add(branch, 1, FutureOf(branch), rule);
        split.Expand(after, branch.Status, rule, outcomes);
        Complete(branch, rule, outcomes, lottery);

        double[] row = new double[Valuation.Width(Time + 1)];
        Valuation.Expect(Time, lottery, row);
        if (!double.IsFinite(row[0]) && lottery.TrimTails(column: 0))
            Valuation.Expect(Time, lottery, row);
        return double.IsFinite(row[0]) ? row : null;
    }

    /// <summary>The commonest Q, without the detour through a lottery.</summary>
    private Func<double, double> Tabulated(
        DiscountedValuation chooser,
        PostDecisionTable table,
        GridSite site,
        int option,
        GridLottery lottery
    )
    {
        var (present, later) = chooser.OwnWeights(Time);
        int column = chooser.MainColumn(Time);
        return amount =>
        {
            var (after, reward) = table.Split.Choose(site, amount);
            if (double.IsNegativeInfinity(reward))
                return reward;
            if (!table.Covers(after))
                return Score(chooser, site, new(option, amount), lottery, Levels);
            double value = present * reward + later * table.Rows.At(column, after);
            return double.IsFinite(value) ? value : double.NegativeInfinity;
        };
    }

    /// <summary>Lists the outcomes of an action, unless its reward rules it out at once.</summary>
    private bool Fill(in GridSite site, GridChoice choice, GridLottery lottery, int levels)
    {
        lottery.Clear();
        if (tables[site.Status][choice.Option] is { } table)
        {
            var (after, reward) = table.Split.Choose(site, choice.Amount);
            if (double.IsNegativeInfinity(reward))
                return false;
            if (table.Covers(after))
            {
                lottery.Add(default, 1, table.Rows, Shock.None.Start)[0] = new(after[0], after[after.Length - 1], reward, 1);
                return true;
            }
        }

        foreach (var (branch, chance) in model.Options(Time, site.Status)[choice.Option])
        {
            Quadrature rule = branch.Shock.Rule(levels);
            Span<GridOutcome> outcomes = lottery.Add(branch, chance, FutureOf(branch), rule);
            model.Expand(Time, site, choice, branch.Status, rule, outcomes);
            Complete(branch, rule, outcomes, lottery);
        }
        return true;
    }

    private Surface? FutureOf(GridBranch branch) => branch.Dies ? null : future?[branch.Status];

    /// <summary>Adds a branch's payoffs if life ends with it, and otherwise its corrections for the future's breaks.</summary>
    private void Complete(GridBranch branch, Quadrature rule, Span<GridOutcome> outcomes, GridLottery lottery)
    {
        if (FutureOf(branch) is { } surface)
        {
            if (rule.RunLength > 0 && surface.HasBreaks)
                lottery.CorrectForBreaks();
            return;
        }
        for (int node = 0; node < outcomes.Length; node++)
        {
            ref GridOutcome outcome = ref outcomes[node];
            if (double.IsFinite(outcome.Reward))
            {
                outcome.Payoff = model.Payoff(
                    Time + 1,
                    new(branch.Status, model.PositionOf(outcome)),
                    branch.Dies,
                    rule.IsTail[node]
                );
            }
        }
    }
}
