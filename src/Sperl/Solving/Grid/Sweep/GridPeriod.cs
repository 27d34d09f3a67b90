namespace Sperl;

/// <summary>The action values Q of one period, given the rows of the next. The last period uses the terminal payoff itself.</summary>
internal sealed class GridPeriod
{
    // By status and option, where the step splits.
    private readonly PostDecisionTable?[][] tables;

    /// <param name="run">The model and the grid.</param>
    /// <param name="valuation">What the rows mean.</param>
    /// <param name="time">The period.</param>
    /// <param name="future">The rows of the next.</param>
    /// <param name="mayRipple">Whether selves who disagree with earlier ones choose by these values, so that errors grow.</param>
    public GridPeriod(GridRun run, GridValuation valuation, int time, GridFuture future, bool mayRipple)
    {
        MayRipple = mayRipple;
        Integrator = QuadratureLevels.Refine(new GridIntegrator(run, valuation, time, future, Resolution: default), mayRipple);
        tables = PostDecisionTables.Build(Integrator, mayRipple);
    }

    public GridIntegrator Integrator { get; }

    public bool MayRipple { get; }

    public GridRun Run => Integrator.Run;

    public GridValuation Valuation => Integrator.Valuation;

    public int Time => Integrator.Time;

    /// <summary>Q under each option of a status, by a valuation that reads the same rows as this period's own.</summary>
    public AmountValues[] Q(GridValuation chooser, int status) =>
        [.. tables[status].Select((table, option) => new AmountValues(Integrator, table, chooser, status, option))];
}
