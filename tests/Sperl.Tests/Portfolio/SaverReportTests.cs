using System.Net;
using System.Text.RegularExpressions;

namespace Sperl.Tests;

/// <summary>What <c>sperl portfolio</c> shows to someone who saves or withdraws.</summary>
public sealed partial class SaverReportTests : Sandbox
{
    private const string Saver =
        "--mu 0.07 --sigma 0.16 --rebalance yearly --years 30 --wealth 50000 --contribution 10000 --max-leverage 1";

    [Fact]
    [Trait("Category", "Slow")]
    public void A_savers_median_weight_falls_while_the_weight_at_the_initial_wealth_rises()
    {
        var result = Portfolio($"{Saver} --gamma 3.5e-5 --json").Json;

        double Weight(string field, int period) => (double)result[field]![period]![0]!;

        // The last self holds m / (γσ²), which is more than the initial wealth.
        Weight("weights", 29).Should().Be(1).And.BeGreaterThan(Weight("weights", 0));
        Weight("medianWeights", 0).Should().BeApproximately(Weight("weights", 0), 1e-12);
        Weight("medianWeights", 29)
            .Should()
            .BeApproximately(0.05 / (3.5e-5 * 0.0256) / (double)result["medianWealth"]![29]!, 1e-3);
        Weight("medianWeights", 29).Should().BeLessThan(0.2);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_terminal_leads_with_the_lived_weights_by_year_and_writes_money_with_separators()
    {
        string output = Portfolio($"{Saver} --relative-gamma --gamma 3").Output;

        output.Should().Match("*starts with 50,000*10,000 a year for 30 years*Year*Median wealth*% (*–*)*To hold now*");
        output.Should().MatchRegex(@"mean \d{3},\d{3}, standard deviation \d{3},\d{3}\.");
        output.Should().Match("*best fixed mix*precommitted*more than the equilibrium*cost of time consistency*");
    }

    [Fact]
    public void A_retirees_chance_of_ruin_is_on_the_terminal_and_in_the_json()
    {
        // All in one asset for a year, and then a withdrawal of its median.
        const string Flags = "--mu 0.07 --sigma 0.16 --rebalance yearly --wealth 100 --cash-flows -107x1 --fully-invested";

        ((double)Portfolio($"{Flags} --json").Json["ruinProbability"]!).Should().BeApproximately(0.5, 1e-3);
        Portfolio(Flags).Output.Should().Contain("Chance of ruin: 50.0 %");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_file_of_cash_flows_gives_what_its_phases_do()
    {
        const string Flags = "--rebalance yearly --max-leverage 1 --json --cash-flows";

        var fromPhases = Portfolio($"{Flags} 0.5x2,-1x1").Json;
        var fromFile = Run(["portfolio", .. Flags.Split(' '), Write("flows.csv", "0.5\n0.5\n-1\n")]).Json;

        fromPhases["investor"]!["cashFlows"]!.AsArray().Select(flow => (double)flow!).Should().Equal(0.5, 0.5, -1);
        fromFile["terminalWealth"]!.ToJsonString().Should().Be(fromPhases["terminalWealth"]!.ToJsonString());
    }

    [Theory]
    [InlineData("--cash-flows 1x12 --contribution 1", "--contribution cannot go with --cash-flows")]
    [InlineData("--cash-flows 1x12 --periods 10", "--periods 10 does not match the 12 periods of --cash-flows")]
    [InlineData("--cash-flows 1x12 --rebalance monthly --years 2", "does not make the 12 periods of --cash-flows")]
    [InlineData("--cash-flows missing.csv", "is no file, and no schedule")]
    public void Cash_flows_that_do_not_fit_are_refused_by_name(string flags, string cause) =>
        Portfolio(flags).ShouldRefuse(cause);

    [Theory]
    [InlineData("--cash-flows 1x24 --method exact", "all 24 cash flows fall within one year*--rebalance")]
    [InlineData("--periods 2 --max-leverage 1 --iterations 5", "--iterations has no effect")]
    public void Flags_that_probably_mislead_get_a_warning(string flags, string warning) =>
        Portfolio(flags).Error.Should().Match($"*{warning}*");

    [Fact]
    public void With_shorts_the_cap_is_called_net_and_both_positions_are_shown()
    {
        var printed = Portfolio("PRICES --periods 2 --max-leverage 1 --bounds BROAD=2.5:2.5,GROWTH=-1.5:-1.5,STEADY=0:0");

        printed.Output.Should().Match("*1 × wealth net*net position*is 1.00 × wealth*gross position*is 4.00 × wealth*");
        printed.Error.Should().Match("*leverage is extreme*only longs less shorts*--bounds*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_report_opens_with_the_glide_path_and_puts_the_backtests_charts_among_its_tables()
    {
        Run([
            "portfolio",
            .. Words(
                "PRICES --rebalance quarterly --cash-flows 50x2,-600x2 --wealth 1000 --gamma 0.01 --max-leverage 1 --backtest"
            ),
            "--out",
            Folder,
        ]);

        string page = WebUtility.HtmlDecode(File.ReadAllText(PathOf("report.html")));
        Captions().Match(page).Groups[1].Value.Should().StartWith("Weights at likely wealth");
        page.Should()
            .Match("*<h2>Backtest*backtest-wealth.csv*Annual return*backtest-drawdown.csv*backtest-weights.csv*Gain per risk*");
        page.Should().Contain(">Years<").And.Contain("ruin.csv").And.NotContain(">Period<");
        foreach (string table in page.Split("<table>").Skip(1))
            Titles().Matches(table).Select(title => title.Groups[1].Value).Should().OnlyHaveUniqueItems();
    }

    [GeneratedRegex("<figcaption>(.*?)<")]
    private static partial Regex Captions();

    [GeneratedRegex("<th[^>]*>(.*?)</th>")]
    private static partial Regex Titles();

    private static IEnumerable<string> Words(string flags) =>
        flags
            .Split(' ')
            .SelectMany(word =>
                word == "PRICES" ? ["--prices", Repository.PathOf("samples/data/synthetic-prices.csv")] : new[] { word }
            );

    private static Printed Portfolio(string flags) => Run(["portfolio", .. Words(flags)]);
}
