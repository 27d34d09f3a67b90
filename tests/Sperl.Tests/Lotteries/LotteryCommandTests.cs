namespace Sperl.Tests;

public sealed class LotteryCommandTests : Sandbox
{
    // A coin pays 0 or 4, and then the self adds 0 or 5.
    private const string Hedge = """
        {"horizon": 2, "start": START, "criterion": CRITERION, "transitions": [
          {"state": "a", "action": "toss", "next": "b", "probability": 0.5},
          {"state": "a", "action": "toss", "next": "b", "probability": 0.5, "reward": 4},
          {"state": "c", "action": "toss", "next": "b"},
          {"state": "b", "action": "none", "next": "b"},
          {"state": "b", "action": "five", "next": "b", "reward": 5}]}
        """;

    private const string MeanVariance = """{"type": "mean-variance", "gamma": {"a": 3, "b": 1, "c": 1}}""";

    [Theory]
    [InlineData("""{"type": "mean-deviation", "k": 0.5}""", 7 - 0.5 * 2)]
    [InlineData("""{"type": "mean-cvar", "weight": 0.25, "level": 0.5}""", 0.75 * 7 + 0.25 * 5)]
    [InlineData("""{"type": "prospect", "curvature": 1, "weighting": 1, "lossAversion": 2}""", 7)]
    [InlineData("""{"type": "prospect", "curvature": 1, "weighting": 1, "lossAversion": 2, "reference": -1}""", 8)]
    [InlineData(
        """{"type": "prospect", "curvature": 1, "weighting": 1, "lossAversion": 3, "lossCurvature": 2, "lossWeighting": 2, "reference": 7}""",
        1 - 3 * 4 * 0.35355339059327373
    )]
    public void A_model_file_names_each_criterion_of_the_lottery(string criterion, double value) =>
        ((double)Run("solve", ModelWith(criterion), "--json").Json["startValue"]!).Should().BeApproximately(value, 1e-12);

    [Theory]
    [InlineData("""{"type": "mean-cvar", "weight": 0.5, "level": 5}""", "level must be above 0 and at most 1")]
    [InlineData("""{"type": "prospect", "curvature": 1, "weighting": 1}""", "lossAversion")]
    [InlineData("""{"type": "mean-deviation", "k": 1}, "tasteShocks": 1""", "not mean-deviation")]
    public void A_bad_criterion_of_the_lottery_is_refused_with_its_line(string criterion, string problem) =>
        Run("solve", ModelWith(criterion)).ShouldRefuse("line 1", problem);

    [Fact]
    public void The_console_adds_the_reward_so_far_for_the_precommitted_agent_and_checks_that_plan()
    {
        var agents = Run("compare", ModelWith(MeanVariance), "--json").Json;
        string plan = Write("plan.json", Run("solve", ModelWith(MeanVariance), "--agent", "precommitted", "--json").Output);

        ((double)agents["sophisticated"]!["startValue"]!).Should().Be(7 - 1.5 * 4);
        ((double)agents["naive"]!["perceivedStartValue"]!).Should().Be(4.5 - 1.5 * 0.25);
        ((double)agents["precommitted"]!["startValue"]!).Should().Be(4.5 - 1.5 * 0.25);
        ((string)agents["precommitted"]!["policy"]![1]!["b | earned 4"]!).Should().Be("none");
        var check = Run("check", ModelWith(MeanVariance), plan, "--json");
        (check.Status, (double)check.Json["largestDeviationGain"]!).Should().Be((2, 5));
    }

    [Fact]
    public void Each_of_several_starts_commits_to_a_plan_of_its_own()
    {
        var plan = Run("solve", ModelWith(MeanVariance, """{"a": 0.5, "c": 0.5}"""), "--agent", "precommitted", "--json").Json;

        ((double)plan["startValue"]!).Should().Be((4.125 + 5) / 2);
        ((string)plan["policy"]![1]!["b | from c | earned 0"]!).Should().Be("five");
    }

    [Fact]
    public void The_console_says_which_plans_were_searched_and_names_the_flag_that_limits_them()
    {
        string file = ModelWith("""{"type": "prospect", "curvature": 0.9, "weighting": 0.6, "lossAversion": 2}""");

        Run("solve", file, "--agent", "precommitted").Error.Should().Contain("every pure plan over times and states, 2 in all");
        Run("solve", file, "--agent", "naive", "--max-plans", "3").ShouldRefuse("more than 3", "--max-plans");
    }

    [Fact]
    public void The_console_gives_the_error_of_merging_and_warns_of_a_tie()
    {
        var merged = Run("solve", Repository.PathOf("samples/models/insurance.json"), "--max-outcomes", "3", "--json");
        var tied = Run("solve", new Case("tie").Path, "--json");

        merged.Error.Should().Contain("--max-outcomes");
        ((double)merged.Json["mergingError"]!).Should().BePositive();
        tied.Error.Should().Contain("depends on the order of the actions");
        tied.Json["warnings"]!.AsArray().Should().ContainSingle();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_report_of_a_criterion_of_risk_draws_each_agents_lottery()
    {
        Run("compare", ModelWith(MeanVariance), "--out", PathOf("report")).Status.Should().Be(0);

        File.ReadAllText(PathOf("report/report.html")).Should().Contain("The chance of each total");
        File.ReadAllLines(PathOf("report/lottery.csv")).Should().Contain(["sophisticated,9,0.5", "precommitted,4,0.5"]);
    }

    private string ModelWith(string criterion, string start = "\"a\"") =>
        Write(
            "model.json",
            Hedge.Replace("CRITERION", criterion, StringComparison.Ordinal).Replace("START", start, StringComparison.Ordinal)
        );
}
