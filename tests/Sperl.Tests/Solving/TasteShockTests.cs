namespace Sperl.Tests;

public sealed class TasteShockTests : Sandbox
{
    private static readonly FiniteMdp<int, string> Bus = BusEngines.Model(4, 300, states: 10, horizon: 12);
    private static readonly Criterion Biased = Criterion.Discounted(Discount.QuasiHyperbolic(0.6, 0.95));

    [Theory]
    [InlineData(0.6, 0.228006)]
    [InlineData(0.8, 0.177104)]
    [InlineData(1, 0.164740)]
    public void The_chance_of_replacing_an_engine_is_that_of_an_independent_program(double believed, double chance) =>
        DecisionMaker
            .Solve(Bus, Biased.WithTasteShocks(0.5), Beliefs.PartlyNaive(believed))
            .Policy.Chance(0, 5, "replace")
            .Should()
            .BeApproximately(chance, 5e-7);

    [Fact]
    public void Any_discount_function_takes_shocks_for_every_kind_of_self()
    {
        // Twice the weights of β-δ, which doubles the values and changes no choice.
        var table = Criterion
            .Discounted(Discount.From(delay => delay == 0 ? 2 : 1.2 * Math.Pow(0.95, delay)))
            .WithTasteShocks(0.5);

        foreach (var beliefs in new[] { Beliefs.Sophisticated, Beliefs.Naive, Beliefs.Precommitted })
        {
            var expected = DecisionMaker.Solve(Bus, Biased.WithTasteShocks(0.5), beliefs);
            var actual = DecisionMaker.Solve(Bus, table, beliefs);

            actual.Policy.Chance(3, 5, "replace").Should().BeApproximately(expected.Policy.Chance(3, 5, "replace"), 1e-12);
            actual.StartValue.Should().BeApproximately(2 * expected.StartValue, 1e-11);
        }
    }

    [Fact]
    public void The_value_is_what_people_get_who_see_their_Gumbel_shocks()
    {
        var solution = BackwardPolicyIteration.Solve(Bus, Biased.WithTasteShocks(2));
        var random = new Random(1);
        double Life()
        {
            int state = 0;
            double total = 0;
            for (int time = 0; time < 12; time++)
            {
                var (action, shock) = Bus.Actions(time, state)
                    .Select(action => (action, Shock: -2 * (Math.Log(-Math.Log(random.NextDouble())) + 0.5772156649)))
                    .MaxBy(item => solution.Q(time, state, item.action) + item.Shock);
                (state, double reward) = ((ISimulator<int, string>)Bus).Step(time, state, action, random);
                total += (time == 0 ? 1 : 0.6 * Math.Pow(0.95, time)) * (reward + shock);
            }
            return total;
        }

        double[] lives = [.. Enumerable.Range(0, 10_000).Select(_ => Life())];

        double mean = lives.Average();
        solution
            .StartValue.Should()
            .BeApproximately(mean, 4 * Math.Sqrt(lives.Average(life => Math.Pow(life - mean, 2)) / lives.Length));
    }

    [Theory]
    [InlineData(1e-6, 12)]
    [InlineData(1e-300, 12)]
    [InlineData(double.Epsilon, 12)]
    [InlineData(1e-6, FiniteMdp.Infinite)]
    [InlineData(1e-300, FiniteMdp.Infinite)]
    public void Vanishing_taste_shocks_give_the_answer_without_them(double scale, int horizon)
    {
        var model = BusEngines.Model(4, 300, states: 10, horizon);
        var plain = BackwardPolicyIteration.Solve(model, Biased);

        var shocked = BackwardPolicyIteration.Solve(model, Biased.WithTasteShocks(scale));

        shocked.StartValue.Should().BeApproximately(plain.StartValue, 1e-4);
        foreach (int state in model.States(0))
            shocked.Policy.Chance(0, state, "keep").Should().BeApproximately(plain.Policy.Chance(0, state, "keep"), 1e-4);
        Equilibrium.Check(model, Biased.WithTasteShocks(scale), shocked.Policy).IsEquilibrium.Should().BeTrue();
    }

    [Fact]
    public void Huge_shocks_and_huge_penalties_overflow_nothing()
    {
        var model = FiniteMdp.FromRows<int, int>(
            3,
            0,
            [new(0, 0, 0, Reward: double.MinValue), new(0, 1, 0), new(0, 2, 0, Reward: 1)]
        );

        BackwardPolicyIteration.Solve(model, Biased.WithTasteShocks(0.01)).Policy.Chance(0, 0, 0).Should().Be(0);
        BackwardPolicyIteration
            .Solve(model, Biased.WithTasteShocks(1e300))
            .Policy.Chance(0, 0, 1)
            .Should()
            .BeApproximately(0.5, 1e-12);
    }

    [Fact]
    public void The_check_accepts_the_logit_chances_and_measures_what_others_lose()
    {
        var model = FiniteMdp.FromRows<int, string>(1, 0, [new(0, "tea", 0), new(0, "coffee", 0, Reward: 1)]);
        var criterion = Biased.WithTasteShocks(0.5);
        double best = 0.5 * Math.Log(1 + Math.Exp(2));
        var even = Policy.Mixed(model, (_, _) => [("coffee", 0.5), ("tea", 0.5)]);

        Equilibrium.Check(Bus, criterion, BackwardPolicyIteration.Solve(Bus, criterion).Policy).IsEquilibrium.Should().BeTrue();
        Equilibrium.Check(Bus, criterion, NaiveAgent.Solve(Bus, criterion).Policy).IsEquilibrium.Should().BeFalse();
        Equilibrium
            .Check(model, criterion, Policy.From(model, (_, _) => "coffee"))
            .LargestDeviationGain.Should()
            .BeApproximately(best - 1, 1e-12);
        var deviation = Equilibrium.Check(model, criterion, even).Deviations.Single();
        deviation.Gain.Should().BeApproximately(best - 0.5 - 0.5 * Math.Log(2), 1e-12);
        deviation.Preferred.Should().Be("coffee");
        Equilibrium.Check(model, Biased, even).LargestDeviationGain.Should().Be(0.5);
    }

    [Theory]
    [InlineData("hyperbolic")]
    [InlineData("mean-variance")]
    [InlineData("lambdas")]
    public void Later_selves_who_toss_a_coin_are_worth_the_same_as_a_model_that_tosses_it(string name)
    {
        var bus = FiniteMdp.Explore(5, 0, _ => "kr", (x, u) => [new(u == 'k' ? x + 1 : 0, Reward: u == 'k' ? -x : -2)], x => -x);
        var tossing = FiniteMdp.Explore(
            5,
            0,
            (_, _) => "k",
            (t, x, _) => [new(x + 1, t == 0 ? 1 : 0.7, -x), new(0, t == 0 ? 0 : 0.3, -2)],
            x => -x
        );
        var criterion = name switch
        {
            "hyperbolic" => Criterion.Discounted(Discount.Hyperbolic(1)),
            "mean-variance" => Criterion.MeanVariance(1),
            _ => Criterion.Custom(
                bus,
                (self, step) => Math.Sin(step.Reward + self.Time),
                statistics: [x => x],
                nonlinear: (_, mean) => mean[0] * mean[0]
            ),
        };

        PolicyEvaluation
            .Evaluate(bus, criterion, Policy.Mixed(bus, (_, _) => [('k', 0.7), ('r', 0.3)]))
            .Q(0, 0, 'k')
            .Should()
            .BeApproximately(BackwardPolicyIteration.Solve(tossing, criterion).StartValue, 1e-12);
    }

    [Fact]
    public void A_panel_replaces_as_often_as_the_exact_profile_says()
    {
        var policy = BackwardPolicyIteration.Solve(Bus, Biased.WithTasteShocks(2)).Policy;

        var panel = policy.Panel(Bus, people: 4000).ToLookup(row => row.Time);

        panel[3].Select(row => row.Id).Should().Equal(Enumerable.Range(0, 4000));
        foreach (var (time, mean, deviation, _) in policy.Profile(Bus, (_, _, action) => action == "replace" ? 1 : 0))
        {
            (panel[time].Count(row => row.Action == "replace") / 4000.0)
                .Should()
                .BeApproximately(mean, 4 * deviation / Math.Sqrt(4000));
        }
    }

    [Theory]
    [InlineData(12)]
    [InlineData(FiniteMdp.Infinite)]
    public void Chances_come_back_from_a_file_to_the_last_bit(int horizon)
    {
        var model = BusEngines.Model(4, 300, states: 10, horizon);
        var policy = PrecommittedAgent.Solve(model, Biased.WithTasteShocks(0.5)).Policy;

        policy.Save(PathOf("policy.json"));
        var loaded = TabularPolicy.Load(PathOf("policy.json"), model);

        loaded.Horizon.Should().Be(horizon);
        foreach (int time in new[] { 0, 1, 11 })
            loaded.Chances(time, 5).Should().Equal(policy.Chances(time, 5));
        FluentActions
            .Invoking(() => TabularPolicy.Load(PathOf("policy.json"), BusEngines.Model(4, 300, 10, 2)))
            .Should()
            .Throw<SperlException>();
    }

    [Fact]
    public void A_stored_policy_of_chances_over_an_infinite_horizon_opens() =>
        TabularPolicy
            .Load(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-2/chances.json"), InfiniteHorizonTests.Report())
            .Chance(1000, "pending", "write")
            .Should()
            .BeApproximately(11.0 / 76, 1e-15);

    [Fact]
    public void Shocks_are_refused_with_the_reason_where_they_would_be_ignored()
    {
        FluentActions
            .Invoking(() => Criterion.MeanVariance(1).WithTasteShocks(1))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*discounted criterion*");
        FluentActions
            .Invoking(() => QLearning.Train(Bus, Biased.WithTasteShocks(1)))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*exact methods on finite models*");
    }
}
