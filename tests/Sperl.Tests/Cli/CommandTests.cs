using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Sperl.Tests;

public sealed class CommandTests : Sandbox
{
    private static readonly string Report = Repository.PathOf("samples/models/procrastination.json");
    private static readonly string Prices = Repository.PathOf("samples/data/synthetic-prices.csv");

    [Fact]
    public void What_solve_prints_is_what_check_reads_and_a_deviation_is_exit_status_2()
    {
        string Saved(string agent) => Write($"{agent}.json", Run("solve", Report, "--agent", agent, "--json").Output);

        var sound = Run("check", Report, Saved("sophisticated"));
        var naive = Run("check", Report, Saved("naive"), "--json");

        (sound.Status, naive.Status).Should().Be((0, 2));
        sound.Output.Should().Contain("This is an equilibrium");
        naive.Json["deviations"]![0]!
            .ToJsonString()
            .Should()
            .Be("""{"time":0,"state":"pending","prescribed":"wait","preferred":"write","gain":3.5}""");
    }

    [Fact]
    public void Compare_sets_the_agents_side_by_side_and_summary_leaves_the_tables_out()
    {
        var agents = Run("compare", Report, "--json", "--summary").Json;

        new[] { "sophisticated", "naive", "precommitted" }
            .Select(agent => (double)agents[agent]!["startValue"]!)
            .Should()
            .Equal(-2.5, -6.5, -2.5);
        agents["naive"]!
            .AsObject()
            .Select(field => field.Key)
            .Should()
            .Contain("solveSeconds")
            .And.NotContain(["policy", "value"]);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Learn_gives_unvisited_states_their_first_action_and_a_report_changes_nothing()
    {
        string[] learn = ["learn", Repository.PathOf("samples/models/temptation-grid.json"), "--episodes", "3000", "--json"];

        var plain = Run(learn).Json;
        var reported = Run([.. learn, "--out", Folder]).Json;

        ((double)plain["expectedDeviationGain"]!, (string?)plain["policy"]![0]!["r0c3"]).Should().Be((0, "up"));
        ((int)plain["unvisitedStates"]!).Should().BeGreaterThanOrEqualTo(19, "only the start can be visited at time 0");
        JsonNode.DeepEquals(plain["value"], reported["value"]).Should().BeTrue();
        File.ReadLines(PathOf("deviation-gain.csv")).Should().Contain("expected from the start,3000,0");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_experiment_repeats_for_a_seed_and_draws_every_figure_for_both_markets()
    {
        string Policies(params string[] arguments) =>
            string.Concat(
                Run([.. arguments, "--iterations", "20", "--seeds", "1", "--json", "--out", Folder]).Json["runs"]!
                    .AsArray()
                    .Select(run => run!["policy"]!.ToJsonString())
            );

        Policies("experiment").Should().Be(Policies()).And.NotBe(Policies("--seed", "2"));

        string page = File.ReadAllText(PathOf("report.html"));
        page.Split("<svg").Should().HaveCount(1 + 2 * 10);
        page.Replace("http://www.w3.org/2000/svg", "", StringComparison.Ordinal)
            .Should()
            .NotContainAny("http:", "https:", "NaN", "<script");
        Directory.GetFiles(Folder, "*.csv").Should().HaveCount(2 * 10);
    }

    [Fact]
    public void Portfolio_has_the_promised_fields()
    {
        var result = Run("portfolio", "--mu", "-0.2", "--iterations", "200", "--json").Json;

        double exact = (double)result["reference"]![0]![0]!;
        exact.Should().BeApproximately(-1.99710, 1e-5);
        ((double)result["largestRelativeError"]!)
            .Should()
            .BeApproximately(Math.Abs((double)result["policy"]![0]![0]! / exact - 1), 1e-12);
        result["market"]!
            .AsObject()
            .Select(field => field.Key)
            .Should()
            .Contain(["assets", "periodsPerYear", "observations", "mean", "volatility"]);
        result["terminalWealth"]!.AsObject().Select(field => field.Key).Should().Equal("mean", "standardDeviation");
        ((double)result["trainSeconds"]!).Should().BePositive();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void With_prices_a_period_is_a_row_and_the_output_says_what_it_used()
    {
        string[] command = ["portfolio", "--prices", Prices, "--assets", "steady,BROAD", "--method", "exact", "--backtest"];

        var result = Run([.. command, "--json"]).Json;

        (result["policy"]!.AsArray().Count, (int)result["market"]!["observations"]!, result["backtest"]!.AsArray().Count)
            .Should()
            .Be((52, 521, 7));
        result["market"]!["assets"]!.ToJsonString().Should().Be("""["STEADY","BROAD"]""");
        Run(command)
            .Output.Should()
            .ContainAll("521 returns from 2010-01-01", "52 a year", "STEADY, BROAD", "Standard error", "buy and hold");
    }

    [Fact]
    public void An_exact_position_of_zero_gives_no_NaN() =>
        Run("portfolio", "--mu", "0.02", "--iterations", "20", "--json")
            .Json.AsObject()
            .Should()
            .ContainKey("largestRelativeError")
            .WhoseValue.Should()
            .BeNull();

    [Theory]
    [InlineData("portfolio --gamma 0", "--gamma must be a positive number, but is '0'")]
    [InlineData("portfolio --sigma -1", "--sigma")]
    [InlineData("portfolio --sigma 1e-200", "--sigma")]
    [InlineData("portfolio --mu NaN", "--mu")]
    [InlineData("portfolio --mu 1e300", "overflows")]
    [InlineData("portfolio --periods 0", "--periods")]
    [InlineData("portfolio --rate -200", "rate -200")]
    [InlineData("portfolio --method best", "efficient, paper, exact")]
    [InlineData("portfolio --prices nowhere.csv", "'nowhere.csv' does not exist")]
    [InlineData("portfolio --backtest", "--backtest needs --prices")]
    [InlineData("portfolio --prices p.csv --mu 0.1", "--mu cannot go with --prices")]
    [InlineData("portfolio --relative-gamma --method paper", "--relative-gamma is solved exactly")]
    [InlineData("portfolio --years 2 --periods 10 --periods-per-year 12", "--years 2")]
    [InlineData("portfolio --method paper --gamma 5000", "diverged")]
    [InlineData("solve", "solve")]
    [InlineData("slove", "slove")]
    public void A_bad_argument_gets_one_line_that_names_it(string command, string cause) =>
        Run(command.Split(' ')).ShouldRefuse(cause);

    [Fact]
    public void Names_stay_text_in_the_page_the_chart_the_terminal_and_the_spreadsheet()
    {
        string model = Write(
            "model.json",
            """
            {"horizon": 1, "start": "=1+1", "criterion": {"type": "hyperbolic", "k": 1},
             "transitions": [{"state": "=1+1", "action": "</svg><script>[red]\u001b[2J_{x}", "next": "end"}]}
            """
        );

        var printed = Run("solve", model, "--out", Folder);

        string page = File.ReadAllText(PathOf("report.html"));
        printed.Output.Should().Contain("</svg><script>[red] [2J_{x}");
        page.Should().NotContain("<script").And.Contain("&lt;script&gt;");
        XElement
            .Parse(page[page.IndexOf("<svg", StringComparison.Ordinal)..page.IndexOf("</figure>", StringComparison.Ordinal)])
            .Value.Should()
            .Contain("<script>[red]");
        File.ReadLines(PathOf("policy.csv")).Last().Should().StartWith("0,'=1+1,");
    }

    [Fact]
    public void An_interruption_or_a_failed_write_leaves_earlier_results_whole()
    {
        Write("result.json", "earlier");
        Directory.CreateDirectory(PathOf("policy.csv"));

        Run(new CancellationToken(canceled: true), "solve", Report, "--out", Folder).Status.Should().Be(130);
        Run("solve", Report, "--out", Folder)
            .Should()
            .Match<Printed>(run => run.Status == 1 && run.Error.Contains("Earlier results there are whole"));

        Directory.GetFiles(Folder).Should().Equal(PathOf("result.json"));
        File.ReadAllText(PathOf("result.json")).Should().Be("earlier");
    }

    [Fact]
    public void An_unwritable_folder_is_noticed_before_the_model_is_read() =>
        Run("solve", "nowhere.json", "--out", Path.Combine(Write("file", ""), "inside"))
            .ShouldRefuse("cannot write to the folder", "--out");
}
