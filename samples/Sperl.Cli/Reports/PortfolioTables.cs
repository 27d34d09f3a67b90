using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>What to hold, in words and tables.</summary>
internal static class PortfolioTables
{
    // About one screen of a terminal.
    private const int MostAssets = 40;

    public static List<Section> Of(PortfolioRun run, MarketInput input, Vec? errors)
    {
        var problem = run.Problem;
        var sections = new List<Section>();
        if (input.File is not null)
            sections.Add(new Paragraph(Source(input)));
        sections.Add(new Paragraph(Constraints(problem)));

        int[] shown = Largest(run, MostAssets);
        sections.Add(Holdings(run, shown, errors));
        int others = problem.Market.Assets.Count - shown.Length;
        if (others > 0)
        {
            sections.Add(
                new Paragraph($"Smaller positions are left out, in {others:N0} assets. --json and --out have them all.")
            );
        }
        if (problem.Market.Regimes.Count > 0)
            sections.AddRange(ByRegime(run, shown));
        if (run.IsLearned)
            sections.AddRange(Learned(run, shown));

        double unit = MoneyUnit(run);
        string gridError =
            run.Reference.GridError > 1e-6
                ? $" A finer grid of wealth changes the result by about {100 * run.Reference.GridError:0.0###} %."
                : "";
        sections.Add(
            new Paragraph(
                $"Terminal wealth: mean {Money(run.TerminalWealth.Mean, unit)}, "
                    + $"standard deviation {Money(run.TerminalWealth.StandardDeviation, unit)}.{gridError}"
            )
        );
        if (errors is not null)
        {
            sections.Add(
                new Paragraph(
                    "The standard error is how far another history of this length would move the last amount. "
                        + "The wealth above ignores that risk."
                )
            );
        }
        foreach (var caution in run.Reference.Cautions.Where(caution => caution.Kind == CautionKind.ReversedGlidePath))
            sections.Add(new Paragraph(caution.Message));
        return sections;
    }

    /// <summary>
    /// The assets with the largest first or last positions, in the market's order. If all fit, none is left out.
    /// </summary>
    public static int[] Largest(PortfolioRun run, int most)
    {
        var assets = Enumerable.Range(0, run.Problem.Market.Assets.Count);
        if (run.Problem.Market.Assets.Count <= most)
            return [.. assets];
        var exact = run.Reference.Holdings;
        double Size(int asset) => Math.Abs(exact[0].Amounts[asset]) + Math.Abs(exact[^1].Amounts[asset]);
        return [.. assets.Where(asset => Size(asset) > 0).OrderByDescending(Size).Take(most).Order()];
    }

    /// <summary>To cents where the sums are large, and to five decimals where wealth is about 1.</summary>
    public static string Money(double amount, double unit) =>
        unit is >= 1000 and < 1e15 ? $"{amount + 0.0:F2}" : Show.Amount(amount);

    public static double MoneyUnit(PortfolioRun run) => 10 * run.TerminalWealth.StandardDeviation;

    private static string Source(MarketInput input)
    {
        var dates = input.History!.Dates;
        string rebalanced =
            input.History == input.File!.History
                ? ""
                : $" Rebalanced, they are {dates.Count - 1:N0} returns from {dates[0]:O} to {dates[^1]:O}, "
                    + $"{input.Market.PeriodsPerYear} a year.";
        string shrinkage = input.Market.Shrinkage > 0 ? $" Shrinkage {input.Market.Shrinkage:F3}." : "";
        return input.File + rebalanced + shrinkage;
    }

    private static string Constraints(PortfolioProblem problem)
    {
        var investor = problem.Investor;
        string?[] terms =
        [
            investor.Contribution == 0 ? null : $"{investor.Contribution} paid in each period",
            investor.LongOnly ? "no shorts" : null,
            investor.MaxLeverage is null ? null : $"at most {investor.MaxLeverage} × wealth in all",
            investor.MaxWeight is null ? null : $"at most {investor.MaxWeight} × wealth in each asset",
            investor.FullyInvested ? "no cash" : null,
            investor.WeightRanges is null ? null : "your bounds on single assets",
            problem.Market.Regimes.Count == 0 ? null : $"in the regime {problem.Market.Regimes[problem.Market.StartRegime]}",
        ];
        return $"To hold in the first and the last of {investor.Periods:N0} periods at wealth {investor.Wealth}, "
            + $"with γ = {investor.Gamma:G6}{(investor.RelativeGamma ? " / wealth" : "")} and a riskless rate of {investor.Rate}"
            + $"{string.Concat(terms.OfType<string>().Select(term => $", {term}"))}:";
    }

    private static TextTable Holdings(PortfolioRun run, int[] assets, Vec? errors)
    {
        var market = run.Problem.Market;
        var investor = run.Problem.Investor;
        var first = run.Reference.Holdings[0];
        var last = run.Reference.Holdings[^1];
        double unit = MoneyUnit(run);
        string[] Cells(double amount) =>
            [Money(amount, unit), investor.Wealth > 0 ? Show.Percent(Math.Round(amount / investor.Wealth, 4) + 0.0) : ""];
        double Cash(Holding holding) =>
            investor.Wealth > 0 ? holding.Cash * investor.Wealth : investor.Wealth - holding.Amounts.Sum();
        string[] Last(string cell) => errors is null ? [] : [cell];

        Vec means = run.Problem.MeanReturns;
        Vec volatilities = market.Volatility;
        var rows = new List<string[]>();
        foreach (int asset in assets)
        {
            double error = errors?[asset] ?? 0;
            rows.Add([
                market.Assets[asset],
                Show.Percent(means[asset]),
                Show.Percent(volatilities[asset]),
                .. Cells(first.Amounts[asset]),
                .. Cells(last.Amounts[asset]),
                .. Last(error >= 1000 ? $"{error:F0}" : $"{error:G3}"),
            ]);
        }
        rows.Add(["cash", Show.Percent(investor.Rate), "", .. Cells(Cash(first)), .. Cells(Cash(last)), .. Last("")]);
        return new(["Asset", "Mean", "Volatility", "First", "Weight", "Last", "Weight", .. Last("Standard error")], [.. rows]);
    }

    private static Section[] ByRegime(PortfolioRun run, int[] assets)
    {
        var market = run.Problem.Market;
        var investor = run.Problem.Investor;
        string Held(int time, int regime, int asset) =>
            Money(run.Reference.Policy.Act(time, [investor.Wealth, regime])[asset], MoneyUnit(run));
        var rows = market.Regimes.SelectMany(
            (name, regime) =>
                assets.Select(asset =>
                    new[] { name, market.Assets[asset], Held(0, regime, asset), Held(investor.Periods - 1, regime, asset) }
                )
        );
        return
        [
            new Paragraph("By regime. The last self is one-period Markowitz. Earlier ones also hedge a change of regime:"),
            new TextTable(["Regime", "Asset", "First", "Last"], [.. rows]),
        ];
    }

    private static Section[] Learned(PortfolioRun run, int[] assets)
    {
        string Held(Index time, int asset) => Money(run.Holdings[time].Amounts[asset], MoneyUnit(run));
        var rows = assets.Select(asset => new[] { run.Problem.Market.Assets[asset], Held(0, asset), Held(^1, asset) });
        return
        [
            new Paragraph(
                $"Those amounts are exact. The {run.Method} method learns these, "
                    + $"with a largest relative error of {Show.Percent(run.LargestRelativeError)}:"
            ),
            new TextTable(["Asset", "Learned, first", "Learned, last"], [.. rows]),
        ];
    }
}
