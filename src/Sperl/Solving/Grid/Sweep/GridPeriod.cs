namespace Sperl;

/// <summary>The action values Q of one period, given the rows of the next. The last period uses the terminal payoff itself.</summary>
internal sealed class GridPeriod
{
    // By status and option, where the step splits.
    private readonly PostDecisionTable?[][] tables;

    // In a model with a second amount, by status: Q of the selves whom the sweep solves for, with their best second amounts.
    private readonly AmountValues[][]? solved;

    public GridPeriod(GridRun run, GridValuation valuation, SweepRole role, int time, GridFuture future)
    {
        Integrator = QuadratureLevels.Refine(new GridIntegrator(run, valuation, role, time, future, Resolution: default));
        tables = PostDecisionTables.Build(Integrator);
        if (run.Model.HasSecondAmount && role == SweepRole.Solves)
            solved = run.Team.Divide(run.Model.Statuses, (team, status) => QToChooseBy(valuation, status, team));
    }

    public GridIntegrator Integrator { get; }

    public bool MayRipple => Integrator.MayRipple;

    public GridRun Run => Integrator.Run;

    public GridValuation Valuation => Integrator.Valuation;

    public int Time => Integrator.Time;

    /// <summary>Q under each option of a status, by a valuation that reads the same rows as this period's own.</summary>
    public AmountValues[] Q(GridValuation chooser, int status) =>
        solved is not null && chooser == Valuation
            ? solved[status]
            : [.. tables[status].Select((table, option) => new AmountValues(Integrator, table, chooser, status, option))];

    /// <summary>The same for selves who choose. If there is a second amount, Q is that of the best one.</summary>
    public AmountValues[] QToChooseBy(GridValuation chooser, int status, GridWorker team)
    {
        if (!Run.Model.HasSecondAmount || (solved is not null && chooser == Valuation))
            return Q(chooser, status);
        AmountValues WithBestSecond(int option)
        {
            var seconds = new SecondAmounts(
                Integrator,
                (DiscountedValuation)chooser,
                status,
                option,
                solved?[status][option].Seconds
            );
            return new(
                Integrator,
                PostDecisionTables.Of(Integrator, status, option, seconds, team),
                chooser,
                status,
                option,
                seconds
            );
        }
        return [.. Enumerable.Range(0, tables[status].Length).Select(WithBestSecond)];
    }
}
