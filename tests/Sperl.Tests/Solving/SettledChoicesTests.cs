using CsCheck;

namespace Sperl.Tests;

/// <summary>
/// Under β-δ, a sweep skips actions that cannot be best. The same weights as a table take the path that skips none.
/// </summary>
public sealed class SettledChoicesTests
{
    [Theory]
    [InlineData(0.7, 0.9)]
    [InlineData(1, 1)]
    [InlineData(1.5, 1.02)]
    [Trait("Category", "Slow")]
    public void Skipping_actions_changes_no_choice_and_no_value(double beta, double delta) =>
        Property.ForAll(
            Gen.Select(Gen.Int[1, 70], Gen.Int[1, 4], Gen.Int),
            sample =>
            {
                var (states, successors, seed) = sample;
                var rows = RandomRows.Of(states, 4, successors, seed);

                // One period with other rules, and a payoff whose pull fades slowly.
                var model = FiniteMdp.FromRows(90, 0, rows.Append(new(0, 0, 0, Reward: 9, Time: 30)), state => state % 3);
                ShouldAgree(model, Discount.QuasiHyperbolic(beta, delta));
            },
            count: 12
        );

    [Fact]
    public void An_action_that_gains_a_little_in_every_period_is_taken_up_when_it_draws_ahead()
    {
        // Investing costs 1 and pays 0.013 in each later period, so it is worth it with 77 or more to go.
        var model = FiniteMdp.FromRows<int, int>(
            200,
            0,
            [
                new(0, 0, 0),
                new(0, 1, 1, Reward: -1),
                new(0, 2, 0, Reward: -5),
                .. Enumerable.Range(0, 3).Select(u => new Transition<int, int>(1, u, 1, Reward: 0.013 - u)),
            ]
        );

        var policy = BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Exponential(1))).Policy;

        Enumerable.Range(0, 200).Where(time => policy.Act(time, 0) == 1).Should().Equal(Enumerable.Range(0, 200 - 77));
    }

    private static void ShouldAgree(FiniteMdp<int, int> model, Discount discount)
    {
        foreach (var beliefs in new[] { Beliefs.Sophisticated, Beliefs.Precommitted })
        {
            var skipping = DecisionMaker.Solve(model, Criterion.Discounted(discount), beliefs);
            var plain = DecisionMaker.Solve(model, Criterion.Discounted(Discount.From(discount.Weight)), beliefs);
            for (int time = 0; time < model.Horizon; time++)
            {
                foreach (int state in model.States(time))
                {
                    Assert.Equal(plain.Policy.Act(time, state), skipping.Policy.Act(time, state));
                    Assert.Equal(plain.Value(time, state), skipping.Value(time, state), 1e-9);
                }
            }
        }
    }
}
