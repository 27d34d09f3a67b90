using Sperl.Control;

namespace Sperl.Tests;

/// <summary>Policies that a smooth function cannot give: corners, fixed costs, and the higher of two peaks.</summary>
[Trait("Category", "Slow")]
public sealed class JumpTests : Sandbox
{
    private static readonly ActorCriticOptions Brief = new() { Episodes = 20_000, CheckDeviations = false };

    /// <summary>Any move costs 0.16, so it pays only where the target is more than 0.4 away.</summary>
    internal static IContinuousSimulator MenuCost(double reach = 2) =>
        OneChoice(-reach, reach, (x, u) => -(u - x) * (u - x) - (u == 0 ? 0 : 0.16));

    [Fact]
    public void A_shop_with_a_fixed_cost_orders_a_lot_or_nothing()
    {
        var shop = new Inventory(Horizon: 4, FixedCost: 3);

        var policy = ActorCritic.Train(shop.Simulator, shop.Criterion, Brief).Policy;

        shop.Value(policy).Should().BeApproximately(shop.Value(), 0.03 * shop.Value());
        policy.Act(1, 4.0)[0].Should().Be(0);
    }

    [Fact]
    public void A_corner_solution_lies_exactly_on_its_bound()
    {
        var policy = ActorCritic.Train(OneChoice(0, 0.5, (x, u) => -(u - x) * (u - x)), Lessons.Total, Brief).Policy;

        (policy.Act(0, -0.5)[0], policy.Act(0, 0.9)[0]).Should().Be((0, 0.5));
        policy.Act(0, 0.25)[0].Should().BeApproximately(0.25, 0.03);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(double.PositiveInfinity)]
    public void A_fixed_cost_of_moving_leaves_a_band_of_inaction(double reach)
    {
        var policy = ActorCritic.Train(MenuCost(reach), Lessons.Total, Brief).Policy;

        new[] { -0.3, 0.1, 0.3 }.Should().OnlyContain(x => policy.Act(0, x)[0] == 0);
        new[] { -0.8, 0.6 }.Should().OnlyContain(x => Math.Abs(policy.Act(0, x)[0] - x) < 0.05);
    }

    [Fact]
    public void A_fixed_cost_that_begins_at_a_small_threshold_is_saved_too()
    {
        var model = OneChoice(0, 2, (x, u) => -(u - x) * (u - x) - (u > 0.02 ? 0.16 : 0));

        var policy = ActorCritic.Train(model, Lessons.Total, Brief with { Episodes = 40_000 }).Policy;

        policy.Act(0, 0.2)[0].Should().BeLessThanOrEqualTo(0.02);
        policy.Act(0, 0.75)[0].Should().BeApproximately(0.75, 0.1);
    }

    [Fact]
    public void The_actor_leaves_a_lesser_peak_for_a_higher_one()
    {
        var hills = OneChoice(0, 1, (_, u) => Math.Max(1 - 8 * Math.Pow(u - 0.45, 2), 1.5 - 60 * Math.Pow(u - 0.87, 2)));

        // The smooth action needs some hundreds of updates to follow the jump.
        var policy = ActorCritic.Train(hills, Lessons.Total, Brief with { Episodes = 30_000, BatchSize = 64 }).Policy;

        policy.Act(0, 0.0)[0].Should().BeApproximately(0.87, 0.02);
    }

    [Fact]
    public void A_model_that_seldom_fails_at_its_best_bound_is_learned_just_inside_it_with_a_warning()
    {
        int atBound = 0;
        var fragile = OneChoice(0, 1, (_, u) => u == 1 && ++atBound > 3000 ? double.NaN : u);

        var training = ActorCritic.Train(fragile, Lessons.Total, Brief);

        training.Warnings.Should().ContainMatch("The policy gave up an action that paid*the reward NaN*");
        training.Policy.Act(0, 0.0)[0].Should().BeGreaterThan(0.99).And.BeLessThan(1);
    }

    [Fact]
    public void Jumps_come_back_from_a_checkpoint_and_from_a_saved_policy()
    {
        var model = MenuCost();
        var resumable = Brief with { Checkpoint = PathOf("run") };
        ActorCritic.Train(model, Lessons.Total, resumable with { Episodes = 16_000 });

        ActorCritic.Train(model, Lessons.Total, resumable).Policy.Save(PathOf("policy.json"));

        var loaded = ActorPolicy.Load(PathOf("policy.json"), model);
        var whole = ActorCritic.Train(model, Lessons.Total, Brief).Policy;
        new[] { -0.8, -0.41, 0.2, 0.39, 0.6 }.Should().OnlyContain(x => loaded.Act(0, x)[0] == whole.Act(0, x)[0]);
        loaded.Act(0, 0.2)[0].Should().Be(0);
    }

    // Two periods, each in a fresh state between −1 and 1.
    private static IContinuousSimulator OneChoice(double low, double high, Func<double, double, double> reward) =>
        Simulator.Continuous(
            horizon: 2,
            start: random => 2 * random.NextDouble() - 1,
            bounds: (_, _) => (low, high),
            step: (_, x, u, random) => (2 * random.NextDouble() - 1, reward(x[0], u[0]))
        );
}
