namespace Sperl;

/// <summary>Takes expectations of the future in one period, by one rule for each shock.</summary>
/// <param name="Run">The model and the grid.</param>
/// <param name="Valuation">What the rows mean.</param>
/// <param name="Role">What the expectations are for.</param>
/// <param name="Time">The period.</param>
/// <param name="Future">The rows of the next.</param>
/// <param name="Resolution">How finely the shocks are integrated.</param>
internal sealed record GridIntegrator(
    GridRun Run,
    GridValuation Valuation,
    SweepRole Role,
    int Time,
    GridFuture Future,
    Resolution Resolution
)
{
    /// <summary>The same by the starting rules.</summary>
    public GridIntegrator Coarsest => field ??= new(Run, Valuation, Role, Time, Future, Resolution: default);

    public GridDynamics Model => Run.Model;

    /// <summary>Whether selves who disagree with earlier ones choose by these values, so that errors grow.</summary>
    public bool MayRipple => Role == SweepRole.Solves && !Valuation.IsConsistent;

    /// <summary>Lists the outcomes of an action.</summary>
    public void Fill(in GridSite site, GridChoice choice, GridLottery lottery)
    {
        lottery.Clear();
        foreach (var (branch, chance) in Model.Branches(Time, site.Status, choice))
        {
            Quadrature rule = branch.Shock.Rule(Resolution);
            Span<GridOutcome> outcomes = lottery.Add(branch, chance, Future.RowsOf(branch), rule);
            Model.Expand(Time, site, choice, branch.Status, rule, outcomes);
            Complete(branch, rule, outcomes, lottery);
        }
    }

    /// <summary>What the listed outcomes are worth to the self that chooses them. It is −∞ if one is ruled out.</summary>
    public double Score(GridValuation chooser, in GridSite site, GridChoice choice, GridLottery lottery)
    {
        double value = chooser.Score(Time, site, choice, lottery);
        if (!double.IsFinite(value) && lottery.TrimTails(column: 0))
            value = chooser.Score(Time, site, choice, lottery);
        return double.IsFinite(value) ? value : double.NegativeInfinity;
    }

    /// <summary>The expected row of the next period under one branch, from a post-decision position. It is −∞ if ruled out.</summary>
    public void Expect(StepSplit split, GridBranch branch, in Vec after, GridLottery lottery, Span<double> row)
    {
        Quadrature rule = branch.Shock.Rule(Resolution);
        if (RowsIfSure(branch, rule) is { } rows)
        {
            GridOutcome only = default;
            split.Expand(after, branch.Status, rule, new(ref only));
            for (int column = 0; column < row.Length; column++)
                row[column] = only.Reward + rows.At(column, only.X, only.Y);
        }
        else
        {
            lottery.Clear();
            Span<GridOutcome> outcomes = lottery.Add(branch, 1, Future.RowsOf(branch), rule);
            split.Expand(after, branch.Status, rule, outcomes);
            Complete(branch, rule, outcomes, lottery);
            Valuation.Expect(Time, lottery, row);
            if (!double.IsFinite(row[0]) && lottery.TrimTails(column: 0))
                Valuation.Expect(Time, lottery, row);
        }
        if (!double.IsFinite(row[0]))
            row.Fill(double.NegativeInfinity);
    }

    /// <summary>The same from many positions along the first post-decision variable, one row after another.</summary>
    public void ExpectEach(
        StepSplit split,
        GridBranch branch,
        ReadOnlySpan<double> places,
        double y,
        GridLottery lottery,
        Span<double> rows
    )
    {
        int width = rows.Length / places.Length;
        if (
            width == 1
            && double.IsNaN(y)
            && Run.Grid.Across is null
            && branch.Shock.Rule(Resolution) is var rule
            && RowsIfSure(branch, rule) is { } next
            && split.TryMoveEach(places, branch.Status, rule.Values[0], rows)
        )
        {
            next.AtEach(0, rows);
            foreach (ref double value in rows)
                value = double.IsFinite(value) ? value : double.NegativeInfinity;
            return;
        }
        for (int i = 0; i < places.Length; i++)
        {
            Run.Cancellation.ThrowIfCancellationRequested();
            Expect(split, branch, new PostDecision(places[i], y, 0).Position, lottery, rows.Slice(i * width, width));
        }
    }

    /// <summary>The distance between the next states of two neighbouring nodes of a density, or 0 if a branch has none.</summary>
    public double NodeSpacing(in GridSite site, GridChoice choice, GridLottery lottery)
    {
        Fill(site, choice, lottery);
        double spacing = double.PositiveInfinity;
        foreach (ref readonly var part in lottery.Parts)
        {
            Span<GridOutcome> outcomes = lottery.OutcomesOf(part);
            int centre = part.Rule.RunLength / 2;
            spacing = Math.Min(spacing, centre == 0 ? 0 : Math.Abs(outcomes[centre + 1].X - outcomes[centre].X));
        }
        return spacing;
    }

    /// <summary>The next rows, if a branch has one outcome whose row needs no lottery, as in a Markov chain.</summary>
    private Surface? RowsIfSure(GridBranch branch, Quadrature rule) =>
        rule.Values.Length == 1 && Valuation is DiscountedValuation && !Model.HasWeights ? Future.RowsOf(branch) : null;

    /// <summary>Adds to a branch's outcomes what the future makes of them.</summary>
    private void Complete(GridBranch branch, Quadrature rule, Span<GridOutcome> outcomes, GridLottery lottery)
    {
        if (!Model.HasWeights)
        {
            AddFuture(branch, rule, outcomes, lottery);
            return;
        }

        // Corrections need the true chances, and take the weight of the node that they lie next to.
        double[] weights = Model.Weights(Time, branch.Status, rule);
        for (int node = 0; node < outcomes.Length; node++)
            outcomes[node].ExtraWeight = weights[node] - 1;
        AddFuture(branch, rule, outcomes, lottery);

        // In a discounted sum, a weight on the future is a weight on the chance that is taken off the reward again.
        foreach (ref GridOutcome outcome in lottery.OutcomesOf(lottery.Parts[^1]))
        {
            outcome.Chance *= 1 + outcome.ExtraWeight;
            if (outcome.Reward != 0)
                outcome.Reward /= 1 + outcome.ExtraWeight;
        }
    }

    /// <summary>Adds a branch's payoffs if life ends with it, and otherwise its corrections for the future's breaks.</summary>
    private void AddFuture(GridBranch branch, Quadrature rule, Span<GridOutcome> outcomes, GridLottery lottery)
    {
        if (Future.RowsOf(branch) is { } rows)
        {
            if (rule.RunLength > 0 && rows.HasBreaks)
                lottery.CorrectForBreaks(staysPositive: Valuation.KeepsLotteries);
            return;
        }
        for (int node = 0; node < outcomes.Length; node++)
        {
            if (double.IsFinite(outcomes[node].Reward))
                outcomes[node] = Model.WithPayoff(Time, branch, outcomes[node], rule.IsTail[node]);
        }
        if (rule.RunLength > 0 && Valuation.AveragesPayoffs)
            CorrectForSteps(branch, rule, outcomes, lottery);
    }

    private void CorrectForSteps(GridBranch branch, Quadrature rule, Span<GridOutcome> outcomes, GridLottery lottery)
    {
        Span<double> payoffs = lottery.Steps.Values(rule);
        for (int node = 0; node < outcomes.Length; node++)
            payoffs[node] = outcomes[node].Payoff;
        lottery.Append(
            lottery.Steps.Corrections(
                outcomes,
                rule,
                outcome => Model.WithPayoff(Time, branch, outcome),
                outcome => outcome.Payoff
            )
        );
    }
}
