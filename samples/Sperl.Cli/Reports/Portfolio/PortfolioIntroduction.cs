using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>Says back, in words, which data and which investor the answer is for.</summary>
internal static class PortfolioIntroduction
{
    // A schedule with more phases is given by its totals.
    private const int MostPhases = 4;

    public static IEnumerable<Section> Of(PortfolioSolution solution, MarketInput input)
    {
        var problem = solution.Problem;
        var investor = problem.Investor;
        var units = Units.Of(solution);
        if (input.File is not null)
            yield return new Paragraph(Source(input));
        yield return new Paragraph(
            $"The investor starts with {Units.Given(investor.Wealth)}, and has {units.Duration(investor.Periods)} "
                + $"in {Show.Count(investor.Periods, "period", "periods")}.{CashFlows(investor, units)}"
        );
        yield return new Paragraph(
            $"Risk aversion is γ = {investor.Gamma:G6}{(investor.RelativeGamma ? " / wealth" : "")}, "
                + $"and cash earns {Show.Percent(investor.Rate)} a year.{Constraints(problem)}"
        );
    }

    private static string Source(MarketInput input)
    {
        var dates = input.History!.Dates;
        string rebalanced =
            input.History == input.File!.History
                ? ""
                : $" Rebalanced, they are {dates.Count - 1:N0} returns from {dates[0]:O} to {dates[^1]:O}, "
                    + $"{input.Market.PeriodsPerYear} a year.";
        string excess = input.Market.HasExcessReturns ? " Each asset earns the rate of cash plus its excess return." : "";
        string shrinkage = input.Market.Shrinkage > 0 ? $" Shrinkage {input.Market.Shrinkage:F3}." : "";
        return input.File + rebalanced + excess + shrinkage;
    }

    private static string CashFlows(Investor investor, Units units)
    {
        var flows = investor.CashFlows ?? [.. Enumerable.Repeat(investor.Contribution, investor.Periods)];
        if (flows.All(flow => flow == 0))
            return "";
        int[] starts = [.. Enumerable.Range(0, flows.Count).Where(time => time == 0 || flows[time] != flows[time - 1])];
        if (starts.Length > MostPhases)
        {
            return $" In all they pay in {units.Money(flows.Where(flow => flow > 0).Sum())}, "
                + $"and withdraw {units.Money(-flows.Where(flow => flow < 0).Sum())}.";
        }

        string Phase(int start, int end)
        {
            string amount = $"{Units.Given(Math.Abs(flows[start]))} {units.EachPeriod}";
            string action = flows[start] switch
            {
                > 0 => $"pay in {amount}",
                < 0 => $"withdraw {amount}",
                _ => "pay nothing",
            };
            return $"{action} for {units.Duration(end - start)}";
        }
        return $" They {string.Join(", then ", starts.Zip([.. starts[1..], flows.Count], Phase))}.";
    }

    private static string Constraints(PortfolioProblem problem)
    {
        var investor = problem.Investor;
        string capped = investor.WeightRanges?.Any(range => range.Min < 0) == true ? "net, which is longs less shorts" : "in all";
        string?[] terms =
        [
            investor.LongOnly ? "no shorts" : null,
            investor.MaxLeverage is null ? null : $"at most {investor.MaxLeverage} × wealth {capped}",
            investor.MaxWeight is null ? null : $"at most {investor.MaxWeight} × wealth in each asset",
            investor.FullyInvested ? "no cash" : null,
            investor.WeightRanges is null ? null : "your bounds on single assets",
        ];
        string bounds = string.Join("; ", terms.OfType<string>());
        string regime = problem.Market.Regimes.ElementAtOrDefault(problem.Market.StartRegime) is { } name
            ? $" The market starts in the regime {name}."
            : "";
        return (bounds == "" ? "" : $" Bounds: {bounds}.") + regime;
    }
}
