using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>What to hold now, in words and tables.</summary>
internal sealed class PortfolioTables(PortfolioAnswer answer)
{
    private readonly PortfolioRun run = answer.Run;
    private readonly Market market = answer.Problem.Market;
    private readonly Investor investor = answer.Problem.Investor;
    private readonly Units units = Units.Of(answer.Run.Reference);
    private readonly int[] shown = ShownAssets.Largest(answer, ShownAssets.MostInTable);

    public IEnumerable<Section> Sections(Vec? errors)
    {
        foreach (var caution in run.Reference.Cautions.Where(caution => caution.Kind == CautionKind.ReversedGlidePath))
            yield return new Paragraph(caution.Message);
        yield return new Paragraph("To hold now:");
        yield return Holdings(errors);

        var first = run.Reference.Holdings[0];
        if (first.Wealth > 0 && first.Amounts.Min() < 0)
        {
            yield return new Paragraph(
                $"The net position, longs less shorts, is {first.NetLeverage:N2} × wealth. "
                    + $"The gross position, longs plus shorts, is {first.Leverage:N2} × wealth."
            );
        }
        int others = market.Assets.Count - shown.Length;
        if (others > 0)
        {
            yield return new Paragraph(
                $"Left out: {Show.Count(others, "asset", "assets")} with smaller positions or none. "
                    + "--json and --out have them all."
            );
        }
        if (errors is not null)
        {
            yield return new Paragraph(
                "The standard error is how far another history of this length would move the amount, "
                    + "if this were the last period."
            );
        }
        foreach (var section in ByRegime().Concat(Learned()))
            yield return section;
    }

    private TextTable Holdings(Vec? errors)
    {
        var first = run.Reference.Holdings[0];
        string[] Cells(double amount) =>
            [units.Money(amount), investor.Wealth > 0 ? Show.Percent(Math.Round(amount / investor.Wealth, 4) + 0.0) : ""];
        string[] Last(string cell) => errors is null ? [] : [cell];

        Vec means = answer.Problem.MeanReturns;
        Vec volatilities = market.Volatility;
        string[] Row(int asset) =>
            [
                market.Assets[asset],
                Show.Percent(means[asset]),
                Show.Percent(volatilities[asset]),
                .. Cells(first.Amounts[asset]),
                .. Last(units.Money(errors?[asset] ?? 0)),
            ];
        double cash = investor.Wealth > 0 ? first.Cash * investor.Wealth : investor.Wealth - first.Amounts.Sum();
        return new(
            ["Asset", "Mean", "Volatility", "Amount", "Weight", .. Last("Standard error")],
            [.. shown.Select(Row), ["cash", Show.Percent(investor.Rate), "", .. Cells(cash), .. Last("")]]
        );
    }

    private Section[] ByRegime()
    {
        if (market.Regimes.Count == 0)
            return [];
        string Held(int time, int regime, int asset) =>
            units.Money(run.Reference.Policy.Act(time, [investor.Wealth, regime])[asset]);
        var rows = market.Regimes.SelectMany(
            (name, regime) =>
                shown.Select(asset =>
                    new[] { name, market.Assets[asset], Held(0, regime, asset), Held(investor.Periods - 1, regime, asset) }
                )
        );
        return
        [
            new Paragraph(
                "Amounts by regime, at the initial wealth. "
                    + "The last self is one-period Markowitz. Earlier ones also hedge a change of regime:"
            ),
            new TextTable(["Regime", "Asset", "First period", "Last period"], [.. rows]),
        ];
    }

    private Section[] Learned()
    {
        if (!run.IsLearned)
            return [];
        string[] Cells(Index time, int asset) =>
            [units.Money(run.Holdings[time].Amounts[asset]), units.Money(run.Reference.Holdings[time].Amounts[asset])];
        var rows = shown.Select(asset => (string[])[market.Assets[asset], .. Cells(0, asset), .. Cells(^1, asset)]);
        return
        [
            new Paragraph(
                $"Those figures are exact. The {run.Method} method learns these amounts, "
                    + $"with a largest relative error of {Show.Percent(run.LargestRelativeError)}:"
            ),
            new TextTable(["Asset", "Learned, first", "Exact, first", "Learned, last", "Exact, last"], [.. rows]),
        ];
    }
}
