using CsCheck;

namespace Sperl.Tests;

/// <summary>
/// Over a long horizon, hyperbolic weights are carried as a mixture of exponential ones. No answer may show it.
/// </summary>
public sealed class LongHorizonTests
{
    [Theory]
    [InlineData(0.5, 1, 200, true)]
    [InlineData(0.5, 1, 5000, true)]
    [InlineData(1.0 / 8192, 1, 200, true)]
    [InlineData(1000, 1, 200, true)]
    [InlineData(4, 0.5, 200, true)]
    [InlineData(4, 0.05, 300, true)]
    [InlineData(0.5, 4, 300, true)]
    [InlineData(0.5, 1, 70, false)]
    [InlineData(1.0 / 65536, 4096, 300, false)]
    public void A_payoff_at_the_horizon_is_worth_its_weight_to_every_self(double alpha, double power, int horizon, bool mixed)
    {
        var model = FiniteMdp.FromRows(horizon, 0, [new Transition<int, int>(0, 0, 0, 1, 0)], _ => 1);
        double[] weights = [.. Enumerable.Range(0, horizon + 1).Select(delay => Math.Pow(1 + alpha * delay, -power))];

        var solution = BackwardPolicyIteration.Solve(
            model,
            Criterion.Discounted(Discount.GeneralisedHyperbolic(alpha, alpha * power))
        );

        (ExponentialMixture.For(alpha, power, weights, default) is not null).Should().Be(mixed);
        for (int time = 0; time < horizon; time++)
            (solution.Value(time, 0) / weights[horizon - time]).Should().BeApproximately(1, Rounding.Relative / 2);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-12)]
    public void Rewards_that_make_up_for_their_delay_tie_and_a_little_more_wins(double extra) =>
        Property.ForAll(
            Gen.Select(Gen.Int[1, 199], Gen.Int[1, 199]),
            delays =>
            {
                // Under 1 / (1 + d), a reward of 1 + d at delay d is worth 1. The first action decides which one comes.
                var (first, second) = delays;
                var rows =
                    from time in Enumerable.Range(0, 200)
                    from state in time == 0 ? [0] : new[] { 1, 2 }
                    from action in time == 0 ? [1, 2] : new[] { state }
                    let reward = time == (action == 1 ? first : second) ? (1 + time) * (action == 1 ? 1 : 1 + extra) : 0
                    select new Transition<int, int>(state, action, action, 1, reward) { Time = time };

                var solution = BackwardPolicyIteration.Solve(
                    FiniteMdp.FromRows(200, 0, rows),
                    Criterion.Discounted(Discount.Hyperbolic(1))
                );

                solution.Policy.Act(0, 0).Should().Be(extra > 0 ? 2 : 1);
            },
            count: 30
        );

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    [InlineData(1)]
    public void The_formula_and_a_table_of_its_weights_give_one_equilibrium(double k)
    {
        var model = FiniteMdp.FromRows(150, 0, RandomRows.Of(300, 4, 3));
        var table = Criterion.Discounted(Discount.Table(Enumerable.Range(0, 151).Select(delay => 1 / (1 + k * delay))));

        var solution = BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Hyperbolic(k)));
        var plain = BackwardPolicyIteration.Solve(model, table);

        var selves = Enumerable.Range(0, 150).SelectMany(time => model.States(time).Select(state => (time, state))).ToList();
        selves
            .Select(self => solution.Policy.Act(self.time, self.state))
            .Should()
            .Equal(selves.Select(self => plain.Policy.Act(self.time, self.state)));
        selves
            .Max(self => Math.Abs(solution.Value(self.time, self.state) - plain.Value(self.time, self.state)))
            .Should()
            .BeLessThan(1e-11);
    }
}
