using System.Text.Json.Nodes;

namespace Sperl.Tests;

/// <summary>
/// Stored models, results and plans under criteria of the whole lottery. They are never edited or written again. In each, a coin
/// pays 0 or 4, and then the self adds 0 or 5. A committed self who dislikes risk enough adds the 5 only to the 0.
/// </summary>
public sealed class StoredLotteryTests : Sandbox
{
    [Theory]
    [InlineData("mean-deviation", 7 - 2 * 2)]
    [InlineData("mean-cvar", 0.75 * 7 + 0.25 * 5)]
    [InlineData("prospect", 1 - 3 * 4 * 0.35355339059327373)]
    public void A_stored_model_of_each_criterion_has_its_value(string criterion, double value)
    {
        var solved = Run("solve", Stored($"{criterion}-model.json"), "--json").Json;

        ((double)solved["startValue"]!).Should().BeApproximately(value, 1e-12);
    }

    [Theory]
    [InlineData("sophisticated", 7 - 2 * 2, 0)]
    [InlineData("precommitted", 4.5 - 2 * 0.5, 5)]
    public void A_stored_result_opens_with_its_model_and_has_lost_no_field(string agent, double value, double gain)
    {
        string model = Stored("mean-deviation-model.json");
        string result = Stored($"{agent}-result.json");

        var check = Run("check", model, result, "--json").Json;

        ((double)check["startValue"]!, (double)check["largestDeviationGain"]!).Should().Be((value, gain));
        Fields(JsonNode.Parse(File.ReadAllText(result))!)
            .Should()
            .BeSubsetOf(Fields(Run("solve", model, "--agent", agent, "--json").Json));
    }

    [Fact]
    public void A_stored_plan_over_the_reward_so_far_opens()
    {
        var model = FiniteMdp.Explore<int, int>(
            2,
            0,
            (time, _) => time == 0 ? [0] : [0, 5],
            (time, _, action) => time == 0 ? [new(0, 0.5, 0), new(0, 0.5, 4)] : [new(0, 1, action)]
        );

        var plan = TabularPolicy.Load(Stored("plan.json"), model.WithRewardSoFar());

        (plan.Act(1, (0, 0)), plan.Act(1, (0, 4))).Should().Be((5, 0));
    }

    private static IEnumerable<string> Fields(JsonNode result) => result.AsObject().Select(field => field.Key);

    private static string Stored(string name) => Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-3/{name}");
}
