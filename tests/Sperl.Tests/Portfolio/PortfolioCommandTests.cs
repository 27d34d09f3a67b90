using System.Net;
using System.Text.Json.Nodes;

namespace Sperl.Tests;

public sealed class PortfolioCommandTests : Sandbox
{
    [Fact]
    public void A_monthly_portfolio_has_its_reference_weights_and_cash_at_any_wealth()
    {
        var result = Portfolio(
            "PRICES --rebalance monthly --years 10 --relative-gamma --gamma 3 --max-leverage 1 --wealth 500 --json"
        ).Json;

        ((int)result["market"]!["observations"]!, result["weights"]!.AsArray().Count).Should().Be((119, 120));
        Numbers(result["weights"]![0]).Should().Equal([0.019823, 0.07468, 0.511969], (a, b) => Math.Abs(a - b) < 1e-6);
        ((double)result["policy"]![0]![2]!).Should().BeApproximately(500 * 0.511969, 1e-3);
        ((double)result["cash"]![0]!).Should().BeApproximately(0.393528, 2e-6);
        ((double)result["cash"]![119]!).Should().Be(0);
    }

    [Fact]
    public void A_target_deviation_finds_gamma_and_bounds_name_assets_in_any_case()
    {
        var paper = Portfolio("--target-deviation 0.25 --method exact --json").Json;
        var bounded = Portfolio("PRICES --periods 1 --fully-invested --bounds broad=0.3:,GROWTH=:0.1 --json").Json;

        ((double)paper["investor"]!["gamma"]!).Should().BeApproximately(2.4, 1e-9);
        Numbers(bounded["weights"]![0]).Should().Equal([0.3, 0.1, 0.6], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void The_report_has_every_warning_and_every_chart()
    {
        var printed = Portfolio("PRICES --rebalance monthly --to 2019-12-10 --method exact --backtest --cost 10 --out OUT");

        string page = WebUtility.HtmlDecode(File.ReadAllText(PathOf("report.html")));
        string[] warnings = [.. printed.Error.Split('\n').Where(line => line.StartsWith("warning: ", StringComparison.Ordinal))];
        warnings.Should().ContainMatch("*cut short*").And.ContainMatch("*leverage is extreme*--max-leverage*");
        warnings.Should().ContainMatch("*Backtest*comes from leverage*");
        page.Should().ContainAll(warnings.Select(line => line["warning: ".Length..].Trim())).And.NotContain("NaN");
        printed
            .Output.Should()
            .ContainAll("Sharpe ratio", "Largest drawdown", "equal weights", "sampling error", "10 basis points");
        Directory
            .GetFiles(Folder, "*.csv")
            .Select(Path.GetFileNameWithoutExtension)
            .Should()
            .BeEquivalentTo(
                "glide-path",
                "ruin",
                "backtest-drawdown",
                "backtest-weights",
                "weights-by-time",
                "weights-by-wealth",
                "amounts",
                "policy",
                "wealth-fan",
                "frontier",
                "backtest-wealth",
                "backtest"
            );
        File.ReadLines(PathOf("backtest-wealth.csv")).Should().Contain("buy and hold,2013-01-25,1");
    }

    [Theory]
    [InlineData("--wealth 0 --contribution 0.1 --max-leverage 1")]
    [InlineData("--wealth -1 --method exact")]
    [InlineData("--rate 5 --long-only --method exact")]
    [InlineData("--periods 1 --fully-invested")]
    [Trait("Category", "Slow")]
    public void Investors_with_unusual_flags_get_a_whole_report(string flags)
    {
        var printed = Portfolio(
            $"PRICES --rebalance yearly --assets BROAD,STEADY --backtest --warm-up 5 --out OUT --json {flags}"
        );

        printed.Status.Should().Be(0, printed.Error);
        (printed.Output + File.ReadAllText(PathOf("report.html"))).Should().NotContainAny("NaN", "Infinity", "∞");
    }

    [Theory]
    [InlineData("--wealth 100000 --method exact", "negligible*--relative-gamma*--target-deviation")]
    [InlineData("PRICES --rebalance monthly --max-weight 0.5", "borrows*--max-leverage 1")]
    [InlineData("--relative-gamma", "glide path is reversed")]
    [Trait("Category", "Slow")]
    public void An_answer_that_would_surprise_the_investor_is_explained(string flags, string explanation)
    {
        var printed = Portfolio(flags);

        (printed.Error + printed.Output).Should().Match($"*{explanation}*");
    }

    [Theory]
    [InlineData("asset,mean,A,B\nA,0.12,0.04,0.01\nB,0.06,0.01,0.01")]
    [InlineData("Name;Mean;Volatility;B;A\nA;12%;20%;0,5;1\nB;6%;10%;1;")]
    [InlineData(",mean,A,B\nA,0.12,0.04,\nB,0.06,0.01,0.01")]
    public void A_market_file_gives_markowitz_for_its_means_and_covariance(string table)
    {
        var result = Run("portfolio", "--market", Write("m.csv", table), "--gamma", "2", "--method", "exact", "--json").Json;

        // Σ⁻¹m = (2, 2) for the excess means (0.10, 0.04).
        Numbers(result["policy"]![11]).Should().Equal([1.0, 1.0], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Theory]
    [InlineData("dear", 2.5)]
    [InlineData("cheap", 5)]
    public void A_file_of_moves_gives_the_hedged_amount_of_its_first_regime(string regime, double expected)
    {
        string file = Write(
            "m.csv",
            "from,to,chance,A\ndear,dear,1/2,25%\ndear,cheap,1/2,-15%\ncheap,dear,1/2,35%\ncheap,cheap,1/2,-5%"
        );

        var result = Run([
            "portfolio",
            "--market",
            file,
            .. $"--regime {regime} --rebalance yearly --years 2 --rate 0 --gamma 1 --json".Split(' '),
        ]);

        ((double)result.Json["policy"]![0]![0]!).Should().BeApproximately(expected, 1e-12);
    }

    [Theory]
    [InlineData("asset,mean,A,B\nA,0.1,0.04,0.02\nB,0.1,0.01,0.04", "row 3", "the other way round")]
    [InlineData("asset,mean,A,B\nA,0.1,1,0.2\nB,0.1,0.2,1", "correlations", "'volatility'")]
    [InlineData("asset,mean,volatility,A,B\nA,0.1,0.2,0.04,0\nB,0.1,0.2,0,0.04", "row 2", "not 1")]
    [InlineData("asset,mean,volatility,A,B\nA,0.1,0.2,1,1.2\nB,0.1,0.2,1.2,1", "m.csv", "no returns can have these correlations")]
    [InlineData("asset,mean,A\nA,0.1,0.04\nB,0.1,0.01", "row 1", "'B' is missing")]
    [InlineData("asset,mean,A\nA,0.1,0.04\nA,0.1,0.04", "row 3", "repeated")]
    [InlineData("from,to,chance,A\nx,x,0.5,0.1\nx,x,0.4,-0.1", "m.csv", "sum to 0.9")]
    [InlineData("from,to,chance,A\nx,x,0.5,0.1\nx,x,0.5,-0.1", "how long a move takes", "--rebalance")]
    public void A_faulty_market_file_is_refused_with_the_reason(string table, string where, string why) =>
        Run("portfolio", "--market", Write("m.csv", table)).ShouldRefuse(where, why);

    [Theory]
    [InlineData("PRICES --fully-invested --max-weight 0.3", "sum to 0.9")]
    [InlineData("PRICES --cost 5", "--cost needs --backtest")]
    [InlineData("PRICES --backtest --cost -5", "--cost must be")]
    [InlineData("PRICES --bounds BROAD=0.5:0.2", "--bounds must be like")]
    [InlineData("PRICES --bounds GOLD=0:1", "'GOLD'")]
    [InlineData("--target-deviation 1 --gamma 2", "--gamma cannot go with --target-deviation")]
    [InlineData("--target-deviation 9 --max-leverage 1 --periods 1", "the most is 0.3")]
    [InlineData("--max-weight 1 --method efficient", "--max-weight is solved exactly")]
    [InlineData("--rebalance daily", "monthly")]
    [InlineData("--rebalance monthly --periods-per-year 4", "--periods-per-year cannot go with --rebalance")]
    [InlineData("--regime calm", "--regime needs --market")]
    [Trait("Category", "Slow")]
    public void Flags_that_do_not_fit_are_refused_by_name(string flags, string cause) => Portfolio(flags).ShouldRefuse(cause);

    [Fact]
    [Trait("Category", "Slow")]
    public void The_experiment_sets_the_errors_of_several_seeds_beside_the_limit()
    {
        double ErrorWith(int seed) => (double)Portfolio($"--iterations 20 --seed {seed} --json").Json["largestRelativeError"]!;

        var first = Run("experiment", "--iterations", "20", "--seeds", "2", "--json", "--out", Folder).Json["runs"]![1]!;

        Numbers(first["errorsBySeed"]).Should().Equal(ErrorWith(1), ErrorWith(2));
        ((double)first["statisticalLimit"]!).Should().BeApproximately(Math.Sqrt((1 / 0.0036 + 2) / 10_000), 1e-9);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_experiment_adds_the_general_actor_critic_on_request()
    {
        var run = Run("experiment", "--iterations", "4", "--actor-critic", "--json", "--out", Folder);

        var runs = run.Json["runs"]!.AsArray();
        runs.Select(one => (string)one!["method"]!).Take(3).Should().Equal("paper", "efficient", "actor-critic");
        runs.Select(one => Numbers(one!["errorsBySeed"]).Length).Should().Equal(8, 8, 1, 8, 8, 1);
        run.Error.Should().Contain("actor-critic: The policy has not settled");
        File.ReadAllText(PathOf("falling-amounts.csv")).Should().Contain("actor-critic,99,");
    }

    private static double[] Numbers(JsonNode? array) => [.. array!.AsArray().Select(number => (double)number!)];

    private Printed Portfolio(string flags)
    {
        string[] Expand(string word) =>
            word switch
            {
                "PRICES" => ["--prices", Repository.PathOf("samples/data/synthetic-prices.csv")],
                "OUT" => [Folder],
                _ => [word],
            };
        return Run(["portfolio", .. flags.Split(' ').SelectMany(Expand)]);
    }
}
