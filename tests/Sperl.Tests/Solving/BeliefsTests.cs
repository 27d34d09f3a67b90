namespace Sperl.Tests;

public sealed class BeliefsTests
{
    private static readonly Criterion HalfBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));

    [Theory]
    [InlineData(0.5, 0.8)]
    [InlineData(0.7, 0.3)]
    [InlineData(0.4, 1)]
    public void A_partly_naive_self_responds_best_to_the_equilibrium_that_it_imagines(double beta, double believed) =>
        Property.ForAll(
            World.Any,
            world =>
            {
                var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(beta, 0.9));
                var imagined = Enumerate(world, believed);

                var solution = DecisionMaker.Solve(world.Model, criterion, Beliefs.PartlyNaive(believed));

                foreach (var self in world.Selves)
                {
                    var (time, state) = self;
                    int action = Best(world, self, beta, imagined);
                    solution.Policy.Act(time, state).Should().Be(action);
                    solution
                        .PerceivedValue(time, state)
                        .Should()
                        .BeApproximately(Worth(world, self, action, beta, imagined), 1e-10);
                    solution
                        .Value(time, state)
                        .Should()
                        .BeApproximately(Worth(world, self, action, beta, solution.Policy), 1e-10);
                    Worth(world, self, action, beta, solution.Plan(time, state))
                        .Should()
                        .BeApproximately(solution.PerceivedValue(time, state), 1e-10);
                }
            },
            count: 30
        );

    [Fact]
    public void Any_criterion_can_be_believed_of_later_selves() =>
        Property.ForAll(
            World.Any,
            world =>
            {
                var imagined = BackwardPolicyIteration.Solve(world.Model, Criterion.MeanVariance(1)).Policy;

                var solution = DecisionMaker.Solve(world.Model, world.Custom(), Beliefs.PartlyNaive(Criterion.MeanVariance(1)));

                foreach (var self in world.Selves)
                {
                    solution
                        .PerceivedValue(self.Time, self.State)
                        .Should()
                        .BeApproximately(world.Actions(self).Max(action => world.BruteForceQ(self, action, imagined)), 1e-10);
                }
            },
            count: 20
        );

    [Fact]
    public void A_naive_selfs_plan_is_worth_what_it_expects() =>
        Property.ForAll(
            World.Any,
            world =>
            {
                var naive = NaiveAgent.Solve(world.Model, world.Custom(withG: false));

                foreach (var self in world.Selves)
                {
                    var plan = naive.Plan(self.Time, self.State);
                    world
                        .BruteForceQ(self, plan.Act(self.Time, self.State), plan, withG: false)
                        .Should()
                        .BeApproximately(naive.PerceivedValue(self.Time, self.State), 1e-10);
                }
            },
            count: 20
        );

    // O'Donoghue and Rabin's report costs 3, 5, 8 or 13. Week 3 is believed to write if 8 ≤ 13 β̂, that is from β̂ = 0.615.
    // Week 2 then waits, since 8/2 < 5; and it is believed to write if 5 ≤ 8 β̂, from β̂ = 0.625.
    [Theory]
    [InlineData(0.5, 1, 1)]
    [InlineData(0.61, 1, 1)]
    [InlineData(0.62, 0, 0)]
    [InlineData(0.63, 3, 1)]
    [InlineData(1, 3, 1)]
    public void A_little_naivety_is_enough_to_put_the_report_off_to_the_last_week(double believed, int written, int expected)
    {
        var model = new Case("procrastination").Model;

        var solution = DecisionMaker.Solve(model, HalfBias, Beliefs.PartlyNaive(believed));

        solution.Policy.Simulate(model, 1).Single().Steps[^1].Time.Should().Be(written);
        solution.Plan(0, model.Start).Simulate(model, 1).Single().Steps[^1].Time.Should().Be(expected);
    }

    // Their film is worth 3, 5, 8 or 13. Week 3 is believed to wait if 8 < 13 β̂, and week 2 then waits, as 5 < 13/2.
    [Theory]
    [InlineData(0.5, 0)]
    [InlineData(0.7, 2)]
    [InlineData(1, 2)]
    public void Naivety_helps_to_wait_for_a_better_film(double believed, int watched)
    {
        var model = new Case("indulgence").Model;

        DecisionMaker
            .Solve(model, HalfBias, Beliefs.PartlyNaive(believed))
            .Policy.Simulate(model, 1)
            .Single()
            .Steps[^1]
            .Time.Should()
            .Be(watched);
    }

    [Fact]
    public void A_believed_beta_is_refused_where_there_is_no_beta() =>
        FluentActions
            .Invoking(() =>
                DecisionMaker.Solve(
                    new Case("indulgence").Model,
                    Criterion.Discounted(Discount.Hyperbolic(1)),
                    Beliefs.PartlyNaive(0.8)
                )
            )
            .Should()
            .Throw<SperlException>()
            .WithMessage("A believed β needs*");

    [Fact]
    public void A_profile_has_the_mean_and_spread_over_all_paths_of_those_who_still_act() =>
        Property.ForAll(
            World.Any,
            world =>
            {
                var policy = world.ArbitraryPolicy;
                var steps = world
                    .Paths(new(0, 0), policy.Act(0, 0), policy)
                    .SelectMany(
                        path => path.Steps,
                        (path, step) => (path.Chance, step.Time, Value: step.State + 10.0 * step.Action)
                    )
                    .ToLookup(step => step.Time);

                var profile = policy.Profile(world.Model, (_, state, action) => state + 10 * action);

                profile.Select(point => point.Time).Should().Equal(steps.Select(period => period.Key).Order());
                foreach (var (time, mean, deviation, share) in profile)
                {
                    share.Should().BeApproximately(steps[time].Sum(step => step.Chance), 1e-12);
                    mean.Should().BeApproximately(steps[time].Sum(step => step.Chance * step.Value) / share, 1e-10);
                    (deviation * deviation)
                        .Should()
                        .BeApproximately(steps[time].Sum(step => step.Chance * Math.Pow(step.Value - mean, 2)) / share, 1e-9);
                }
            },
            count: 30
        );

    [Fact]
    public void The_naive_writer_would_pay_four_for_a_deadline_and_the_sophisticated_one_nothing()
    {
        // Week 4 is worth −13/2 to the first self, and week 2 −5/2.
        double[] cost = [3, 5, 8, 13];
        FiniteMdp<bool, bool> Paying(double fee) =>
            FiniteMdp.Explore(
                4,
                false,
                (time, _) => time < 3 ? new[] { true, false } : [true],
                (time, _, writes) => [new(writes, Reward: -(writes ? cost[time] : 0) - (time == 0 ? fee : 0))],
                absorbing: done => done
            );

        Commitment.Sum(Paying, HalfBias, Beliefs.Naive).Should().BeApproximately(4, 1e-8);
        Commitment.Sum(Paying, HalfBias, Beliefs.Sophisticated).Should().Be(0);
        FluentActions
            .Invoking(() => Commitment.Sum(_ => Paying(0), HalfBias, Beliefs.Naive))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*must take the price*");
    }

    [Fact]
    public void Under_log_utility_the_share_for_commitment_is_the_gain_over_the_sum_of_the_weights()
    {
        static FiniteMdp<int, int> Cake(double share) =>
            FiniteMdp.Explore(
                3,
                12,
                left => Enumerable.Range(0, left + 1),
                (left, eaten) => [new(left - eaten, Reward: Math.Log((1 - share) * eaten))]
            );

        // Committed, one eats 6, 3, 3. Naively, 6, 4, 2.
        Commitment
            .Share(Cake, HalfBias, Beliefs.Naive)
            .Should()
            .BeApproximately(1 - Math.Exp(-0.5 * Math.Log(9.0 / 8) / 2), 1e-9);
    }

    private static double Worth(World world, Self<int> self, int action, double beta, IPolicy<int, int> later)
    {
        double Weight(int time) => time == self.Time ? 1 : beta * Math.Pow(0.9, time - self.Time);
        return world
            .Paths(self, action, later)
            .Sum(path =>
                path.Chance
                * (path.Steps.Sum(step => Weight(step.Time) * step.Reward) + Weight(world.Horizon) * world.Payoffs[path.End])
            );
    }

    private static int Best(World world, Self<int> self, double beta, IPolicy<int, int> later)
    {
        double[] values = [.. world.Actions(self).Select(action => Worth(world, self, action, beta, later))];
        return Array.FindIndex(values, value => value > values.Max() - 1e-11);
    }

    /// <summary>The equilibrium, from its definition.</summary>
    private static IPolicy<int, int> Enumerate(World world, double beta)
    {
        var actions = new Dictionary<Self<int>, int>();
        var policy = Policy.From(world.Model, (time, state) => actions[new(time, state)]);
        foreach (var self in world.Selves.Reverse())
            actions[self] = Best(world, self, beta, policy);
        return policy;
    }
}
