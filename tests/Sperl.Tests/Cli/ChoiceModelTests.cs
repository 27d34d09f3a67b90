using System.Text.Json.Nodes;
using CsCheck;

namespace Sperl.Tests;

public sealed class ChoiceModelTests : Sandbox
{
    private static readonly string Chore = Repository.PathOf("samples/models/chore.json");
    private static readonly string TaxReturn = Repository.PathOf("samples/models/tax-return.json");
    private static readonly string TaxChoices = Repository.PathOf("samples/models/tax-return-choices.csv");

    [Fact]
    public void An_infinite_horizon_gives_one_period_of_chances_which_check_reads_back()
    {
        var solved = Run("solve", Chore, "--json");

        ((double)solved.Json["chances"]!.AsArray().Single()!["pending"]!["do"]!).Should().BeApproximately(11 / 76.0, 1e-9);
        solved.Json["policy"]!.ToJsonString().Should().Be("""[{"pending":"wait"}]""");
        Run("check", Chore, Write("mixed.json", solved.Output)).Status.Should().Be(0);
        Run("check", Chore, Write("pure.json", """{"policy": [{"pending": "do"}]}""")).Status.Should().Be(2);
        Run(
                "check",
                Chore,
                Write(
                    "edited.json",
                    solved.Output.Replace("\"pending\": \"wait\"", "\"pending\": \"do\"", StringComparison.Ordinal)
                )
            )
            .ShouldRefuse("Remove 'policy' or 'chances'");
    }

    [Fact]
    public void The_long_horizon_flag_gives_pure_rules_that_take_turns_and_a_warning()
    {
        var solved = Run("solve", Chore, "--long-horizon", "--json");

        solved.Json["policy"]!
            .AsArray()
            .Select(rule => (string)rule!["pending"]!)
            .Distinct()
            .Should()
            .BeEquivalentTo("do", "wait");
        solved.Error.Should().Contain("have not settled");
        Run("solve", Repository.PathOf("samples/models/procrastination.json"), "--long-horizon")
            .Error.Should()
            .Contain("no effect");
    }

    [Fact]
    public void A_stored_choice_model_and_its_result_of_chances_still_open_and_agree()
    {
        static string Stored(string name) => Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-2/{name}");

        var check = Run("check", Stored("choice-model.json"), Stored("choice-result.json"), "--json");

        check.Status.Should().Be(0);
        double stored = (double)JsonNode.Parse(File.ReadAllText(Stored("choice-result.json")))!["startValue"]!;
        ((double)check.Json["startValue"]!).Should().BeApproximately(stored, 1e-9);
    }

    // The bus model of Rust (1987) with 10 states; the chances were computed apart from this library, in NumPy.
    [Theory]
    [InlineData("0.6", 0.228006)]
    [InlineData("0.8", 0.177104)]
    [InlineData("1", 0.164740)]
    public void Parameters_taste_shocks_and_a_believed_beta_give_the_known_chance(string believed, double chance)
    {
        int[] counts = [1682, 2555, 55];
        var rows =
            from state in Enumerable.Range(0, 10)
            from rise in Enumerable.Range(0, 3)
            select $"{state},keep,{Math.Min(state + rise, 9)},{counts[rise]}/4292,,-{state}e-3\n{state},replace,{rise},{counts[rise]}/4292,-1,\n";
        Write("bus.csv", "state,action,next,probability,cost,slope\n" + string.Concat(rows));
        string model = Write(
            "bus.json",
            """
            {"horizon": 12, "start": 0, "tasteShocks": 0.5, "parameters": {"cost": 4, "slope": 300}, "transitions": "bus.csv",
             "criterion": {"type": "quasi-hyperbolic", "beta": 0.6, "delta": 0.95}}
            """
        );

        var solved = Run("solve", model, "--believed-beta", believed, "--json").Json;
        var compared = Run("compare", model, "--believed-beta", believed, "--json").Json["partlyNaive"]!;

        foreach (var result in new[] { solved, compared })
            ((double)result["chances"]![0]!["5"]!["replace"]!).Should().BeApproximately(chance, 1e-6);
    }

    [Fact]
    public void A_random_start_a_forbidden_action_and_a_beta_above_1_are_read()
    {
        string model = Write(
            "m.json",
            """
            {"horizon": 1, "start": {"a": "1/4", "b": 0.75}, "criterion": {"type": "quasi-hyperbolic", "beta": 1.5, "delta": 1},
             "terminal": {"end": 2}, "transitions": [ // Python writes -Infinity without "quotes
              {"state": "a", "action": "starve", "next": "end", "reward": -Infinity},
              {"state": "a", "action": "-Infinity", "next": "end", "reward": 4},
              {"state": "b", "action": "starve", "next": "end", "reward": "-inf"},
              {"state": "b", "action": "eat", "next": "end", "reward": -8}]}
            """
        );

        var result = Run("solve", model, "--json").Json;

        ((double)result["startValue"]!).Should().Be(0.25 * 4 - 0.75 * 8 + 1.5 * 2);
        result["policy"]!.ToJsonString().Should().Be("""[{"a":"-Infinity","b":"eat"}]""");
    }

    // The figures are those of SciPy's optimiser on the same likelihood, written afresh in NumPy.
    [Fact]
    public void Estimate_finds_the_maximum_and_reports_the_fit_and_the_profile()
    {
        var result = Run("estimate", TaxReturn, TaxChoices, "--free", "effort,busyness,beta", "--json", "--out", Folder).Json;

        double[] Column(string field) => [.. result["estimates"]!.AsObject().Select(estimate => (double)estimate.Value![field]!)];
        Column("value").Should().Equal([3.17842, 1.46529, 0.62141], (a, b) => Math.Abs(a - b) < 1e-4);
        Column("standardError").Should().Equal([0.09547, 0.02371, 0.01381], (a, b) => Math.Abs(a - b) < 1e-4);
        ((double)result["logLikelihood"]!).Should().BeApproximately(-40318.460, 1e-3);
        ((bool)result["converged"]!, (double)result["observations"]!)
            .Should()
            .Be((true, Cells(TaxChoices).Sum(row => Number(row[3]))));

        // Four points of the profile make two standard errors.
        double[] profile = [.. Cells(PathOf("profile-beta.csv")).Where(row => row[0] == "profile").Select(row => Number(row[2]))];
        int peak = Array.IndexOf(profile, profile.Max());
        new[] { profile[peak - 4], profile[peak + 4] }.Should().Equal([-40320.838, -40319.875], (a, b) => Math.Abs(a - b) < 2e-3);
        Cells(PathOf("fit.csv"))
            .Should()
            .HaveCount(32)
            .And.OnlyContain(row => Math.Abs(Number(row[3]) - Number(row[4])) < 4 * Math.Sqrt(Number(row[4])));
    }

    [Fact]
    public void What_the_choices_do_not_identify_is_named()
    {
        // In the last week alone, β and the effort enter only through one sum.
        var run = Run(
            "estimate",
            TaxReturn,
            Write("c.csv", "time,state,action,count\n7,calm,file,70\n7,calm,wait,30"),
            "--free",
            "effort,beta",
            "--json"
        );

        run.Error.Should().ContainAll("identif", "beta");
        ((bool)run.Json["estimates"]!["beta"]!["identified"]!).Should().BeFalse();
    }

    [Theory]
    [InlineData("time,state,action|0,calm,wait|1,filed,file", "effort", "c.csv, row 3: the model forbids this choice")]
    [InlineData("time,state,action|0,Calm,wait", "effort", "row 2: the model has no state 'Calm'. Did you mean 'calm'?")]
    [InlineData("time,state,action|8,calm,wait", "effort", "row 2: the time 8 is outside the horizon")]
    [InlineData("time,state,action,count|0,calm,wait,-1", "effort", "row 2: count must not be negative")]
    [InlineData("state,action|calm,wait", "effort", "row 1: the column 'time' is missing")]
    [InlineData("time,state,action|0,calm,wait", "efort", "no number 'efort'. Did you mean 'effort'?")]
    public void Faulty_choices_are_refused_with_their_row(string lines, string free, string message) =>
        Run("estimate", TaxReturn, Write("c.csv", lines.Replace('|', '\n')), "--free", free).ShouldRefuse(message);

    [Theory]
    [InlineData("0.95", "1", "line 6: an infinite horizon needs a delta below 1")]
    [InlineData(
        "\"quasi-hyperbolic\", \"beta\": 0.5, \"delta\": 0.95",
        "\"hyperbolic\", \"k\": 1",
        "line 6: an infinite horizon needs exponential"
    )]
    [InlineData("\"reward\": -1", "\"time\": 1", "line 10")]
    [InlineData("\"infinite\"", "\"endless\"", "line 4: horizon must be a number or \"infinite\"")]
    [InlineData(
        "\"start\": \"pending\"",
        "\"start\": {\"pending\": 0.5, \"done\": 0.4}",
        "line 5: the chances of the start states sum to 0.9"
    )]
    [InlineData("\"format\": 1", "\"parameters\": {\"Reward\": 1}", "line 3: 'Reward' cannot name a parameter")]
    [InlineData("\"format\": 1", "\"terminal\": {\"done\": 1}", "line 3: an infinite horizon has no terminal payoffs")]
    public void A_faulty_choice_model_is_refused_with_its_line(string part, string mistake, string message) =>
        Run("solve", Write("m.json", File.ReadAllText(Chore).Replace(part, mistake, StringComparison.Ordinal)))
            .ShouldRefuse(message);

    [Fact]
    public void A_mutated_model_table_or_result_gives_an_answer_or_one_clear_line()
    {
        string result = Run("solve", TaxReturn, "--json").Output;
        Property.ForAll(
            Gen.Int[0, int.MaxValue],
            seed =>
            {
                string Mutated(string text)
                {
                    File.WriteAllBytes(PathOf("mutated"), Spelling.Mutate(text, seed));
                    return PathOf("mutated");
                }

                var run = (seed % 4) switch
                {
                    0 => Run("solve", Mutated(File.ReadAllText(Chore)), "--json"),
                    1 => Run("estimate", Mutated(File.ReadAllText(TaxReturn)), TaxChoices, "--json"),
                    2 => Run("estimate", TaxReturn, Mutated(File.ReadAllText(TaxChoices)), "--json"),
                    _ => Run("check", TaxReturn, Mutated(result), "--json"),
                };

                if (run.Status == 1)
                    run.ShouldRefuse();
                else
                    run.Json.Should().BeOfType<JsonObject>().Which.ToJsonString().Should().NotContain("NaN");
            },
            count: 160
        );
    }

    [Fact]
    public void A_report_has_the_warnings_states_in_natural_order_and_one_colour_for_an_action()
    {
        string model = Write("m.json", File.ReadAllText(Repository.PathOf("samples/models/saving.json")));
        Write("saving.csv", File.ReadAllText(Repository.PathOf("samples/models/saving.csv")) + "#cash 1,spend 1,cash 1\n");

        Run("compare", model, "--out", Folder);

        string page = File.ReadAllText(PathOf("report.html"));
        var shaded = System
            .Text.RegularExpressions.Regex.Matches(page, "background:(#[0-9A-F]{6})55\">([^<]+)<")
            .Select(cell => (Colour: cell.Groups[1].Value, Action: cell.Groups[2].Value))
            .Distinct()
            .ToList();
        page.Should().Contain("left out as comments");
        shaded
            .Should()
            .HaveCountGreaterThan(2)
            .And.OnlyHaveUniqueItems(cell => cell.Action)
            .And.OnlyHaveUniqueItems(cell => cell.Colour);
        Cells(PathOf("policy-naive.csv"))
            .Where(row => row[0] == "0")
            .Select(row => Number(row[1]["cash ".Length..]))
            .Should()
            .BeInAscendingOrder();
    }

    private static IEnumerable<string[]> Cells(string path) => File.ReadLines(path).Skip(1).Select(line => line.Split(','));

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
}
