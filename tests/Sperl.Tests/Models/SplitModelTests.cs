using CsCheck;

namespace Sperl.Tests;

public sealed class SplitModelTests
{
    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.6, 0.9));

    [Theory]
    [InlineData("beta-delta")]
    [InlineData("myopic")]
    [InlineData("hyperbolic")]
    [InlineData("shocks")]
    [InlineData("mean-variance")]
    [InlineData("gamma by state")]
    [InlineData("lambdas")]
    [Trait("Category", "Slow")]
    public void A_split_model_gives_what_the_same_model_as_a_table_gives_ties_included(string name) =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                var (split, table) = Pair(5, seed);
                var criterion = name switch
                {
                    "beta-delta" => Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1)),
                    "myopic" => Criterion.Discounted(Discount.Exponential(0)),
                    "hyperbolic" => Criterion.Discounted(Discount.Hyperbolic(1)),
                    "shocks" => PresentBias.WithTasteShocks(0.3),
                    "mean-variance" => Criterion.MeanVariance(2),
                    "gamma by state" => Criterion.MeanVariance(table, self => 1 + self.State % 3),
                    _ => Criterion.Custom(table, World.R, World.F),
                };
                bool hasG = name is "mean-variance" or "gamma by state";

                foreach (
                    var beliefs in hasG
                        ? [Beliefs.Sophisticated]
                        : new[] { Beliefs.Sophisticated, Beliefs.Naive, Beliefs.Precommitted }
                )
                {
                    ShouldAgree(split, table, criterion, beliefs);
                }
            },
            count: 8
        );

    [Fact]
    public void Under_an_infinite_horizon_a_split_model_gives_what_its_table_gives() =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                var (split, table) = Pair(FiniteMdp.Infinite, seed);

                ShouldAgree(split, table, PresentBias.WithTasteShocks(1), Beliefs.PartlyNaive(0.9));
            },
            count: 5
        );

    [Theory]
    [InlineData(1)]
    [InlineData(0.6)]
    public void Without_shocks_a_split_models_stationary_equilibrium_is_one_of_its_table(double beta) =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                var (split, table) = Pair(FiniteMdp.Infinite, seed);
                var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(beta, 0.9));
                var solution = BackwardPolicyIteration.Solve(split, criterion);

                Equilibrium.Check(table, criterion, solution.Policy).IsEquilibrium.Should().BeTrue();
                PolicyEvaluation
                    .Evaluate(table, criterion, solution.Policy)
                    .StartValue.Should()
                    .BeApproximately(solution.StartValue, 1e-10);
            },
            count: 10
        );

    [Fact]
    [Trait("Category", "Slow")]
    public void An_infinite_horizon_with_a_pure_equilibrium_stores_nothing_for_each_action()
    {
        const int Levels = 1500;
        int[] savings = [.. Enumerable.Range(0, Levels)];
        var model = FiniteMdp.Split(
            FiniteMdp.Infinite,
            0,
            _ => savings,
            (_, saved) => saved,
            (_, cash, saved) => Math.Log(Math.Max(0, 1.04 * cash + 100 - saved)),
            (int saved) => [new(saved)],
            cost: (_, saved) => saved
        );

        long before = GC.GetAllocatedBytesForCurrentThread();
        BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Exponential(0.9)), new() { MaxThreads = 1 });

        (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(8L * Levels * Levels);
    }

    [Fact]
    public void Declared_costs_skip_most_reward_calls_and_change_no_answer()
    {
        int[] levels = [.. Enumerable.Range(0, 400)];
        long calls = 0;
        double Reward(int time, int cash, int saved)
        {
            calls++;
            return Math.Log(Math.Max(0, cash + 5 - saved));
        }
        (double Value, long Calls) Solve(Func<int, int, double>? cost)
        {
            var model = FiniteMdp.Split(
                6,
                200,
                _ => levels,
                (_, saved) => saved,
                Reward,
                (int saved) => [new(saved)],
                cost: cost
            );
            calls = 0;
            return (BackwardPolicyIteration.Solve(model, PresentBias, new() { MaxThreads = 1 }).StartValue, calls);
        }

        var plain = Solve(null);
        var pruned = Solve((_, saved) => saved);

        pruned.Value.Should().Be(plain.Value);
        pruned.Calls.Should().BeLessThan(plain.Calls / 4);
    }

    [Fact]
    public void Menus_that_all_differ_are_not_kept_beyond_a_multiple_of_the_states()
    {
        int[] all = [.. Enumerable.Range(0, 1601)];
        static int After(int state, int action) => (state * action + state + action) % 1601;
        static double Reward(int state, int action) => Math.Sin(state + 3.0 * action);

        var model = FiniteMdp.Split(1, 0, _ => all, After, (_, x, u) => Reward(x, u), (int x) => [new(x)], x => x / 1000.0);
        var solution = BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Exponential(1)));

        model.Split!.KeptMenus[^1].Should().BeNull();
        solution.Value(0, 1599).Should().BeApproximately(all.Max(u => Reward(1599, u) + After(1599, u) / 1000.0), 1e-12);
    }

    [Fact]
    public void A_faulty_split_model_is_refused_with_the_place_of_the_fault()
    {
        static void ShouldRefuse(
            string message,
            string actions = "ab",
            double reward = 0,
            double chance = 1,
            Func<int, char, double>? cost = null
        ) =>
            FluentActions
                .Invoking(() =>
                    BackwardPolicyIteration.Solve(
                        FiniteMdp.Split(
                            2,
                            0,
                            _ => actions,
                            (_, u) => u,
                            (_, _, u) => u == 'b' ? reward : 0,
                            (char _) => [new(0, chance)],
                            cost: cost
                        ),
                        PresentBias
                    )
                )
                .Should()
                .Throw<ModelException>()
                .WithMessage(message);

        ShouldRefuse("*action 'b' costs at least as much as 'a', but its reward is higher*", reward: 1, cost: (_, u) => u);
        ShouldRefuse("*action 'b' costs at least as much as 'a', but its reward is higher*", reward: 1e-20, cost: (_, u) => u);
        ShouldRefuse("At time 1, in state '0', action 'b': the reward is NaN*", reward: double.NaN);
        ShouldRefuse("*after 'a': the probabilities sum to 0.5*", chance: 0.5);
        ShouldRefuse("*action 'a' is listed twice*", actions: "aba");
        ShouldRefuse("State '0' has no actions*", actions: "");
        ShouldRefuse("*the cost is not a finite number*", cost: (_, _) => double.NaN);
    }

    /// <summary>Saving with lumpy utility, so that ties abound, random income and rewards, and death in state −1.</summary>
    private static (FiniteMdp<int, int> Split, FiniteMdp<int, int> Table) Pair(int horizon, int seed)
    {
        var random = new Random(seed);
        int[] savings = [.. Enumerable.Range(0, 8).OrderBy(_ => random.Next())];
        double[] steps = [.. Enumerable.Range(0, 20).Select(_ => random.Next(3) / 10.0)];
        double Reward(int time, int cash, int saved) =>
            saved > cash ? double.NegativeInfinity : steps[..(cash - saved + time)].Sum() - 0.5;
        Outcome<int>[] Chance(int time, int saved) =>
            [new(saved + 1, 0.5, 0.1), new(saved + 3, 0.5 - time / 16.0), new(-1, time / 16.0, saved / 10.0)];
        IEnumerable<Outcome<int>> Both(int time, int cash, int saved) =>
            Chance(time, saved).Select(outcome => outcome with { Reward = outcome.Reward + Reward(time, cash, saved) });

        if (horizon == FiniteMdp.Infinite)
        {
            return (
                FiniteMdp.Split(
                    horizon,
                    4,
                    _ => savings,
                    (_, u) => u,
                    Reward,
                    u => Chance(1, u),
                    absorbing: x => x < 0,
                    cost: (_, u) => u
                ),
                FiniteMdp.Explore(
                    horizon,
                    4,
                    _ => savings,
                    (x, u) => Chance(1, u).Select(o => o with { Reward = o.Reward + Reward(0, x, u) }),
                    absorbing: x => x < 0
                )
            );
        }
        return (
            FiniteMdp.Split(horizon, 4, _ => savings, (_, u) => u, Reward, Chance, x => x / 10.0, x => x < 0, (_, u) => u),
            FiniteMdp.Explore(horizon, 4, (_, _) => savings, Both, x => x / 10.0, x => x < 0)
        );
    }

    private static void ShouldAgree(FiniteMdp<int, int> split, FiniteMdp<int, int> table, Criterion criterion, Beliefs beliefs)
    {
        var ours = DecisionMaker.Solve(split, criterion, beliefs);
        var theirs = DecisionMaker.Solve(table, criterion, beliefs);
        for (int time = 0; time < 5; time++)
        {
            foreach (int state in table.States(time).Where(state => state >= 0))
            {
                int action = table.Actions(time, state)[0];
                Assert.Equal(table.Actions(time, state), split.Actions(time, state));
                Assert.Equal(theirs.Policy.Act(time, state), ours.Policy.Act(time, state));
                Assert.Equal(theirs.Value(time, state), ours.Value(time, state), 1e-10);
                Assert.Equal(theirs.PerceivedValue(time, state), ours.PerceivedValue(time, state), 1e-10);
                Assert.Equal(theirs.Q(time, state, action), ours.Q(time, state, action), 1e-10);
            }
        }
        Equilibrium
            .Check(split, criterion, ours.Policy)
            .ExpectedDeviationGain.Should()
            .BeApproximately(Equilibrium.Check(table, criterion, ours.Policy).ExpectedDeviationGain, 1e-10);
    }
}
