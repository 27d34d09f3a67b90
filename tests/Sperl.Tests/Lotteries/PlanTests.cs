namespace Sperl.Tests;

public sealed class PlanTests : Sandbox
{
    private static readonly Criterion Gambler = Criterion.Prospect(0.95, 0.5, 1.5);
    private static readonly Beliefs[] Selves = [Beliefs.Precommitted, Beliefs.Naive, Beliefs.Sophisticated];

    [Fact]
    public void In_the_fair_casino_the_three_gamblers_get_what_listing_all_802_plans_gives()
    {
        var solutions = Array.ConvertAll(Selves, beliefs => DecisionMaker.Solve(Gambles.Casino(5), Gambler, beliefs));

        solutions.Select(solution => solution.StartValue).Should().Equal([3.002979451, -6.328578931, 0], IsClose);
        solutions[0].Warnings.Should().ContainSingle().Which.Should().Contain("over times and states, 802 in all");
        solutions[1].PerceivedStartValue.Should().BeApproximately(3.002979451, 1e-9);
        PolicyEvaluation
            .Evaluate(Gambles.Casino(5), Gambler, solutions[1].Plan(0, (0, false)))
            .StartValue.Should()
            .BeApproximately(3.002979451, 1e-9);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1e6, 1)]
    [InlineData(0, 1e-9)]
    [InlineData(-3e7, 1e6)]
    [Trait("Category", "Slow")]
    public void The_three_bettors_get_what_rational_arithmetic_gives_at_any_level_and_in_any_unit(double level, double unit)
    {
        (Criterion Criterion, double[] Values)[] table =
        [
            (Criterion.MeanVariance(0.5 / unit), [5.746337428, 4.723463688, 4.5625]),
            (Criterion.MeanDeviation(0.9), [5.415785667, 2.821912748, 4]),
            (Criterion.MeanCvar(0.4, 0.2), [7.748178101, 7.600480652, 7.600480652]),
        ];
        var model = Gambles.Betting(6, level, unit);

        foreach (var (criterion, values) in table)
        {
            Selves
                .Select(beliefs => (DecisionMaker.Solve(model, criterion, beliefs).StartValue - level) / unit)
                .Should()
                .Equal(values, IsClose);
        }
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_searches_for_a_target_find_the_best_of_all_plans_over_whole_histories() =>
        Property.ForAll(BruteForce.SmallWorlds, world =>
        {
            var plans = world.Selves.ToDictionary(
                self => self,
                self => world.Actions(self).Select(action => world.HistoryPlans(self, action).ToList()).ToList()
            );
            foreach (var (criterion, score) in BruteForce.Searchable(world.Seed))
            {
                var naive = NaiveAgent.Solve(world.Model, criterion);
                var committed = PrecommittedAgent.Solve(world.Model.WithRewardSoFar(), criterion);

                foreach (var self in world.Selves.Where(self => self.Time > 0 || self.State == 0))
                {
                    double[] best = [.. plans[self].Select(withAction => withAction.Max(score))];
                    naive.PerceivedValue(self.Time, self.State).Should().BeApproximately(best.Max(), 1e-9);
                    naive
                        .Policy.Act(self.Time, self.State)
                        .Should()
                        .Be(Array.FindIndex(best, value => IsClose(value, best.Max())));
                    if (self.Time == 0)
                        committed.StartValue.Should().BeApproximately(best.Max(), 1e-9);
                }
            }
        });

    [Fact]
    [Trait("Category", "Slow")]
    public void Under_any_other_criterion_a_self_plans_the_best_pure_policy_over_times_and_states() =>
        Property.ForAll(
            BruteForce.SmallWorlds,
            world =>
            {
                var (prospect, score) = BruteForce.Prospect(world.Seed);
                (Criterion, Func<Self<int>, int, IPolicy<int, int>, double>)[] cases =
                [
                    (prospect, (self, action, policy) => score(world.After(self, action, policy))),
                    (world.Custom(), (self, action, policy) => world.BruteForceQ(self, action, policy)),
                ];
                foreach (var (criterion, q) in cases)
                {
                    var naive = NaiveAgent.Solve(world.Model, criterion);

                    foreach (var self in world.Selves.Where(self => self.Time > 0 || self.State == 0))
                    {
                        double[] best =
                        [
                            .. world
                                .Actions(self)
                                .Select(action => world.LaterPolicies(self).Max(policy => q(self, action, policy))),
                        ];
                        naive.PerceivedValue(self.Time, self.State).Should().BeApproximately(best.Max(), 1e-9);
                        best[naive.Policy.Act(self.Time, self.State)].Should().BeApproximately(best.Max(), 1e-9);
                        if (self.Time == 0)
                            PrecommittedAgent.Solve(world.Model, criterion).StartValue.Should().BeApproximately(best.Max(), 1e-9);
                    }
                }
            },
            count: 15
        );

    [Fact]
    public void Too_many_plans_are_refused_before_any_is_scored()
    {
        int scored = 0;
        var counting = Criterion.OfLottery(_ => scored++);

        foreach (var (horizon, most) in new[] { (6, 10_564L), (60, 1_000_000) })
        {
            FluentActions
                .Invoking(() => PrecommittedAgent.Solve(Gambles.Casino(horizon), counting, new() { MaxPlans = most }))
                .Should()
                .Throw<SperlException>()
                .WithMessage($"*more than {most:N0} to try*");
        }

        scored.Should().Be(0);
        PrecommittedAgent
            .Solve(Gambles.Casino(6), Gambler, new() { MaxPlans = 10_565 })
            .ToString()
            .Should()
            .Contain($"{10_565:N0} in all");
    }

    [Fact]
    public void A_plan_that_depends_on_the_reward_so_far_needs_it_in_the_state_but_its_price_does_not()
    {
        // A coin pays 0 or 4. A committed self adds 5 to the 0 and nothing to the 4, but each later self takes the 5.
        static FiniteMdp<int, int> Hedge(double fee) =>
            FiniteMdp.Explore<int, int>(
                2,
                0,
                (time, _) => time == 0 ? [0] : [0, 4, 5],
                (time, _, action) => time == 0 ? [new(0, 0.5, -fee), new(0, 0.5, 4 - fee)] : [new(0, 1, action)]
            );
        var criterion = Criterion.MeanVariance(3);

        FluentActions
            .Invoking(() => PrecommittedAgent.Solve(Hedge(0), criterion))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*takes '5' after earning 0, and '0' after 4*WithRewardSoFar*");
        var plan = PrecommittedAgent.Solve(Hedge(0).WithRewardSoFar(), criterion);
        (plan.Policy.Act(1, (0, 0)), plan.Policy.Act(1, (0, 4)), plan.StartValue).Should().Be((5, 0, 4.5 - 1.5 * 0.25));
        Commitment.Sum(Hedge, criterion, Beliefs.Sophisticated).Should().BeApproximately(4.125 - (7 - 1.5 * 4), 1e-8);
    }

    [Fact]
    public void Rewards_that_come_in_another_order_lead_to_the_same_state()
    {
        double[] rewards = [0.1, 0.2, 1 / 3.0, -Math.PI];
        var model = FiniteMdp.Explore<int, int>(
            6,
            0,
            _ => [0],
            (_, _) => rewards.Select(reward => new Outcome<int>(0, 0.25, reward))
        );

        var states = model.WithRewardSoFar().States(6);

        states.Should().HaveCount(9 * 8 * 7 / 6).And.Contain((0, 0.7));
        model
            .Invoking(many => many.WithRewardSoFar(maxStates: 50))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*more than 50 states*Round the rewards*");
    }

    [Fact]
    public void A_saved_plan_over_the_reward_so_far_is_worth_the_same_when_it_is_loaded()
    {
        var model = FiniteMdp
            .Explore<int, int>(4, 0, _ => [0, 1, 2], (_, stake) => [new(0, 0.6, stake / 3.0), new(0, 0.4, -0.1 * stake)])
            .WithRewardSoFar();
        var criterion = Criterion.MeanCvar(0.8, 0.1);
        var solution = PrecommittedAgent.Solve(model, criterion);

        solution.Policy.Save(PathOf("plan.json"));

        var loaded = TabularPolicy.Load(PathOf("plan.json"), model);
        loaded.At(3).Values.Distinct().Should().HaveCountGreaterThan(1);
        PolicyEvaluation.Evaluate(model, criterion, loaded).StartValue.Should().Be(solution.StartValue);
    }

    [Fact]
    public void First_selves_whose_plans_disagree_are_refused()
    {
        var model = FiniteMdp.Explore<int, int>(
            6,
            [(4, 0.5), (8, 0.5)],
            held => Enumerable.Range(0, Math.Min(held, 2) + 1),
            (held, stake) => [new(held + 3 * stake, 0.25), new(held + stake, 0.375), new(held - stake, 0.375)],
            held => held
        );

        FluentActions
            .Invoking(() => PrecommittedAgent.Solve(model, Criterion.MeanVariance(0.5)))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*Solve each start apart*");
    }

    private static bool IsClose(double one, double other) => Math.Abs(one - other) < 1e-9;
}
