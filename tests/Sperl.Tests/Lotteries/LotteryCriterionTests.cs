namespace Sperl.Tests;

public sealed class LotteryCriterionTests
{
    private static readonly Criterion TverskyKahneman = Criterion.Prospect(0.88, 0.65, 2.25);

    [Theory]
    [InlineData(5, 3.644442166)]
    [InlineData(20, 28.816888113)]
    [InlineData(50, 76.661935916)]
    public void The_favourable_casino_is_worth_what_rational_arithmetic_gives(int horizon, double value) =>
        BackwardPolicyIteration
            .Solve(Gambles.Casino(horizon, 0.66), TverskyKahneman)
            .StartValue.Should()
            .BeApproximately(value, 1e-9);

    [Fact]
    [Trait("Category", "Slow")]
    public void Every_q_is_the_criterion_of_the_listed_paths_and_the_solution_takes_the_best() =>
        Property.ForAll(
            World.Any,
            world =>
            {
                foreach (var (criterion, score) in BruteForce.Searchable(world.Seed).Append(BruteForce.Prospect(world.Seed)))
                {
                    var solution = BackwardPolicyIteration.Solve(world.Model, criterion);

                    foreach (var self in world.Selves)
                    {
                        double[] q = [.. world.Actions(self).Select(action => score(world.After(self, action, solution.Policy)))];
                        world
                            .Actions(self)
                            .Select(action => solution.Q(self.Time, self.State, action))
                            .Should()
                            .Equal(q, IsClose);
                        solution
                            .Policy.Act(self.Time, self.State)
                            .Should()
                            .Be(Array.FindIndex(q, value => IsClose(value, q.Max())));
                    }
                    Equilibrium.Check(world.Model, criterion, solution.Policy).IsEquilibrium.Should().BeTrue();
                }
            },
            count: 30
        );

    [Fact]
    public void A_policys_lottery_has_the_moments_and_tail_of_its_listed_paths() => Property.ForAll(World.Any, world =>
        {
            var paths = world.After(new(0, 0), world.ArbitraryPolicy.Act(0, 0), world.ArbitraryPolicy);

            var lottery = world.ArbitraryPolicy.Lottery(world.Model);

            lottery.Outcomes.Should().HaveCount(paths.DistinctBy(path => path.Total).Count());
            lottery.Mean.Should().BeApproximately(BruteForce.Mean(paths), 1e-12);
            lottery.Variance.Should().BeApproximately(BruteForce.Variance(paths), 1e-11);
            lottery.Cvar(0.3).Should().BeApproximately(BruteForce.Cvar(paths, 0.3), 1e-11);
        });

    [Fact]
    public void A_skewness_criterion_gives_the_same_answer_around_a_million_as_around_zero()
    {
        var criterion = Criterion.OfLottery(x =>
            x.Mean - 0.25 * x.Variance + 0.02 * x.Expect(total => Math.Pow(total - x.Mean, 3))
        );
        var small = BackwardPolicyIteration.Solve(Gambles.Betting(6), criterion);

        var large = BackwardPolicyIteration.Solve(Gambles.Betting(6, level: 1e6), criterion);

        small.StartValue.Should().BeGreaterThan(4);
        (large.StartValue - 1e6).Should().BeApproximately(small.StartValue, 1e-8);
        large.Policy.At(3).Should().Equal(small.Policy.At(3));
    }

    [Fact]
    public void Each_self_may_measure_gains_from_its_own_wealth()
    {
        var wealth = Gambles.Betting(4);
        var winnings = FiniteMdp.Explore<int, int>(
            4,
            4,
            held => Enumerable.Range(0, Math.Min(held, 2) + 1),
            (held, stake) =>
                [new(held + 3 * stake, 0.25, 3 * stake), new(held + stake, 0.375, stake), new(held - stake, 0.375, -stake)]
        );

        var own = BackwardPolicyIteration.Solve(wealth, Criterion.Prospect(wealth, self => self.State, 0.88, 0.65, 2.25));

        var fromRewards = BackwardPolicyIteration.Solve(winnings, TverskyKahneman);
        own.StartValue.Should().BeGreaterThan(0).And.BeApproximately(fromRewards.StartValue, 1e-12);
    }

    [Fact]
    public void A_score_in_small_units_decides_between_large_totals_and_rounding_error_decides_nothing()
    {
        var utility = Criterion.OfLottery(lottery => lottery.Expect(total => -Math.Pow(total, -4)));
        var mean = Criterion.OfLottery(lottery => lottery.Expect(total => total));

        BackwardPolicyIteration.Solve(Gambles.OneChoice([(1e6, 1)], [(1e6 + 1, 1)]), utility).Policy.Act(0, 0).Should().Be(1);
        var fair = Gambles.OneChoice([(0, 1)], [(-0.3, 0.25), (0.1, 0.75)]);
        BackwardPolicyIteration.Solve(fair, mean).Q(0, 0, 1).Should().BePositive("the sum is rounded up");
        BackwardPolicyIteration.Solve(fair, mean).Policy.Act(0, 0).Should().Be(0);
    }

    [Fact]
    public void Merged_lotteries_warn_and_stay_within_the_error_that_they_give()
    {
        var model = FiniteMdp.Explore<int, int>(
            11,
            0,
            (_, _) => [0, 1],
            (time, _, action) =>
                [new(0, 0.7, (1 + action) * Math.Sqrt(time + 2.5)), new(0, 0.3, -(1 + 2 * action) * Math.Log(time + 2.3))]
        );
        var few = new SolveOptions<int, int> { MaxOutcomes = 64 };

        foreach (var criterion in new[] { Criterion.MeanCvar(0.5, 0.05), TverskyKahneman })
        {
            var merged = BackwardPolicyIteration.Solve(model, criterion, few);

            var exact = PolicyEvaluation.Evaluate(model, criterion, merged.Policy);
            (exact.MergingError, exact.Warnings.Count).Should().Be((0, 0));
            Math.Abs(merged.StartValue - exact.StartValue).Should().BePositive().And.BeLessThan(merged.MergingError);
            merged.Warnings.Should().ContainSingle().Which.Should().Contain("past 64 outcomes");
            Equilibrium.Check(model, criterion, merged.Policy, few).ToString().Should().Contain("merged");
            var lottery = merged.Policy.Lottery(model, few);
            lottery.Outcomes.Count.Should().BeInRange(32, 64);
            lottery.Mean.Should().BeApproximately(merged.Policy.Lottery(model).Mean, 1e-12);
        }
    }

    [Fact]
    public void A_criterion_that_is_not_finite_is_refused_with_its_self_and_lottery() =>
        FluentActions
            .Invoking(() =>
                BackwardPolicyIteration.Solve(Gambles.OneChoice([(3, 1)]), Criterion.OfLottery(x => x.Mean / x.Variance))
            )
            .Should()
            .Throw<ModelException>()
            .WithMessage("*at time 0 in state '0'*A sure 3*");

    [Fact]
    public void A_selfs_own_coin_is_part_of_its_lottery_under_every_nonlinear_criterion()
    {
        var table = FiniteMdp.Explore<int, int>(1, 0, _ => [0, 10], (_, action) => [new(action)], state => state);
        var split = FiniteMdp.Split<int, int, int>(
            1,
            0,
            _ => [0, 10],
            (_, action) => action,
            (_, _, _) => 0,
            (_, after) => [new(after)],
            state => state
        );
        (Criterion Criterion, double Value)[] cases =
        [
            (Criterion.MeanVariance(1), 5 - 25 / 2.0),
            (Criterion.MeanDeviation(0.5), 2.5),
            (Criterion.MeanCvar(0.4, 0.5), 3),
            (
                Criterion.Custom(table, terminal: (_, x, _) => x, statistics: [x => x], nonlinear: (_, g) => g[0] * (g[0] - 10)),
                -20
            ),
        ];

        foreach (var model in new[] { table, split })
        {
            var coin = Policy.Mixed(model, (_, _) => [(0, 0.5), (10, 0.5)]);
            foreach (var (criterion, value) in cases)
            {
                PolicyEvaluation.Evaluate(model, criterion, coin).StartValue.Should().BeApproximately(value, 1e-12);
                var deviation = Equilibrium.Check(model, criterion, coin).Deviations.Single(self => self.State == 0);
                (deviation.Prescribed, deviation.Preferred).Should().Be((0, 10));
                deviation.Gain.Should().BeApproximately(10 - value, 1e-12);
            }
        }
    }

    [Fact]
    public void A_coin_that_beats_both_of_its_actions_passes_the_check_with_a_remark()
    {
        var model = Gambles.OneChoice([(0, 1)], [(1, 1)]);
        var coin = Policy.Mixed(model, (_, _) => [(0, 0.5), (1, 0.5)]);

        var check = Equilibrium.Check(model, Criterion.OfLottery(lottery => lottery.Mean + 4 * lottery.Variance), coin);

        check.ToString().Should().StartWith("An equilibrium").And.Contain("single actions");
    }

    private static bool IsClose(double one, double other) => Math.Abs(one - other) < 1e-10;
}
