using Sperl.Files;

namespace Sperl.Tests;

public sealed class CriterionPartTests : Sandbox
{
    // A reward of 3, and then a reward of 1 and a fair coin between the payoffs 2 and 6.
    private static readonly FiniteMdp<int, string> Coin = FiniteMdp.FromRows<int, string>(
        horizon: 2,
        start: 0,
        [new(0, "go", 1, Reward: 3), new(1, "go", 2, 0.5, Reward: 1), new(1, "go", 6, 0.5, Reward: 1)],
        terminal: state => state,
        absorbing: state => state > 1
    );

    private static readonly Self<int> First = new(0, 0);

    [Fact]
    public void Under_discounting_r_and_f_are_weighed_by_their_delay_and_there_is_no_g()
    {
        var parts = BackwardPolicyIteration.Solve(Coin, Criterion.Discounted(Discount.Hyperbolic(1))).Adjustments;

        parts.Reward(0, 0, "go", First, rewardTime: 1).Should().Be(1 / 2.0);
        parts.Terminal(0, 0, "go", First).Should().BeApproximately(4 / 3.0, 1e-15);
        parts.Statistics(0, 0, "go").Should().BeEmpty();
    }

    [Fact]
    public void Under_mean_variance_r_and_f_are_raw_and_g_is_the_payoffs_first_two_moments()
    {
        var parts = BackwardPolicyIteration.Solve(Coin, Criterion.MeanVariance(1)).Adjustments;

        parts.Reward(0, 0, "go", First, rewardTime: 0).Should().Be(3);
        parts.Terminal(0, 0, "go", First).Should().Be(4);
        parts.Statistics(0, 0, "go").Should().Equal(4, 20);
    }

    [Fact]
    public void An_environment_or_a_log_lends_its_types_to_a_criterion_as_a_model_does()
    {
        var environment = Coin.AsEnvironment()();
        var log = Coin.Log(episodes: 1);
        Criterion[] risks =
        [
            Criterion.MeanVariance(environment, self => 3 - self.Time),
            Criterion.MeanVariance(log, self => 3 - self.Time),
        ];
        Criterion[] customs =
        [
            Criterion.Custom(
                environment,
                (_, step) => 2 * step.Reward,
                (_, _, payoff) => -payoff,
                [x => x],
                (_, g) => g[0] * g[0]
            ),
            Criterion.Custom(log, (_, step) => 2 * step.Reward, (_, _, payoff) => -payoff, [x => x], (_, g) => g[0] * g[0]),
        ];

        risks.Select(StartValue).Should().Equal(8 - 1.5 * 4, 8 - 1.5 * 4);
        customs.Select(StartValue).Should().Equal(8 - 4 + 16, 8 - 4 + 16);
        $"{risks[0]}; {customs[0]}".Should().Be("mean-variance with each self's own γ; a criterion of lambdas");
    }

    [Fact]
    public void A_model_file_may_give_each_state_its_own_risk_aversion()
    {
        const string Model = """
            {"horizon": 2, "start": "a", "criterion": {"type": "mean-variance", "gamma": {"a": 1, "b": 3}},
             "absorbing": ["low", "high"], "terminal": {"low": 2, "high": 6},
             "transitions": [{"state": "a", "action": "go", "next": "b"},
                {"state": "b", "action": "go", "next": "low", "probability": 0.5},
                {"state": "b", "action": "go", "next": "high", "probability": 0.5}]}
            """;
        var file = ModelFile.Read(Write("m.json", Model));

        var solution = BackwardPolicyIteration.Solve(file.Model, file.Criterion);

        (solution.Value(0, "a"), solution.Value(1, "b")).Should().Be((4 - 0.5 * 4, 4 - 1.5 * 4));
    }

    private static double StartValue(Criterion criterion) => BackwardPolicyIteration.Solve(Coin, criterion).StartValue;
}
