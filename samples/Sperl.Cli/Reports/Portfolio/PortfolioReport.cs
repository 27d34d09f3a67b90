namespace Sperl.Cli;

/// <summary>The order of what a portfolio's reader sees. The terminal gets the same as the report, without the charts.</summary>
internal sealed record PortfolioReport(PortfolioAnswer Answer, MarketInput Input, Vec? Errors, BacktestFigures? Backtest)
{
    public IReadOnlyList<Section> Summary() => Sections(figures: null);

    public IReadOnlyList<Section> Whole(CancellationToken cancellation) => Sections(new(Answer, cancellation));

    private List<Section> Sections(PortfolioFigures? figures) =>
        [
            .. PortfolioIntroduction.Of(Answer.Run.Reference, Input),
            new Heading("What to hold"),
            .. new GlidePath(Answer).Sections(),
            .. new PortfolioTables(Answer).Sections(Errors),
            .. figures?.Holdings() ?? [],
            new Heading("Where it leads"),
            .. new OutcomeTables(Answer).Outcome(hasEstimationRisk: Errors is not null),
            .. figures?.Paths() ?? [],
            new Heading("What time consistency costs"),
            .. new OutcomeTables(Answer).Comparison(),
            .. figures?.Frontier() ?? [],
            .. Backtest?.Sections() ?? [],
        ];
}
