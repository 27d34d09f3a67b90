namespace Sperl.Tests;

public sealed class BackwardPolicyIterationTests
{
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));

    [Theory]
    [InlineData(Improvement.Best, false)]
    [InlineData(Improvement.FirstBetter, false)]
    [InlineData(Improvement.Best, true)]
    [InlineData(Improvement.FirstBetter, true)]
    public void Every_sweep_rises_lexicographically_and_the_last_is_an_equilibrium(Improvement rule, bool local) =>
        Property.ForAll(World.Any, world =>
        {
            bool Near(int incumbent, int candidate) => !local || Math.Abs(incumbent - candidate) <= 1;
            List<Solution<int, int>> steps = [PolicyEvaluation.Evaluate(world.Model, world.Custom(), world.ArbitraryPolicy)];

            var policy = BackwardPolicyIteration
                .Solve(
                    world.Model,
                    world.Custom(),
                    new()
                    {
                        InitialPolicy = world.ArbitraryPolicy,
                        Improvement = rule,
                        Neighbourhood = local ? Near : null,
                        OnSweep = steps.Add,
                    }
                )
                .Policy;

            foreach (var (before, after) in steps.Zip(steps.Skip(1)))
            {
                double Rise(Self<int> self) => after.Value(self.Time, self.State) - before.Value(self.Time, self.State);
                var latestChange = world
                    .Selves.GroupBy(self => self.Time)
                    .LastOrDefault(period => period.Any(self => Rise(self) != 0));
                if (latestChange is null)
                    after.Should().BeSameAs(steps[^1]);
                else
                    latestChange.Min(Rise).Should().BeGreaterThanOrEqualTo(0);
            }
            foreach (var self in world.Selves)
            {
                int played = policy.Act(self.Time, self.State);
                world
                    .Actions(self)
                    .Where(action => Near(played, action))
                    .Max(action => world.BruteForceQ(self, action, policy))
                    .Should()
                    .BeApproximately(world.BruteForceQ(self, played, policy), 1e-10);
            }
        });

    [Fact]
    public void A_full_sweep_is_final_after_one_pass() => Property.ForAll(World.Any, world =>
        {
            var first = BackwardPolicyIteration.Solve(
                world.Model,
                world.Custom(),
                new() { InitialPolicy = world.ArbitraryPolicy }
            );
            var again = BackwardPolicyIteration.Solve(
                world.Model,
                world.Custom(),
                new() { InitialPolicy = first.Policy, Improvement = Improvement.FirstBetter }
            );

            (first.Sweeps, again.Sweeps).Should().Be((1, 1));
            Equilibrium.Check(world.Model, world.Custom(), first.Policy).IsEquilibrium.Should().BeTrue();
        });

    [Fact]
    public void A_local_sweep_stops_on_the_nearer_hill()
    {
        var hills = OneChoice(1, 2, 1, 0, 9);

        BackwardPolicyIteration
            .Solve(hills, Sum, new() { Neighbourhood = (a, b) => Math.Abs(a - b) <= 1 })
            .Policy.Act(0, 0)
            .Should()
            .Be(1);
        BackwardPolicyIteration.Solve(hills, Sum).Policy.Act(0, 0).Should().Be(4);
    }

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1)]
    [InlineData(1e30)]
    public void Rounding_error_breaks_no_tie_whatever_the_unit(double unit)
    {
        var model = OneChoice(0, 0.3 * unit, (0.1 + 0.2) * unit * (1 + 2e-16), 0, 0.3 * unit);

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, 0).Should().Be(1);
        BackwardPolicyIteration
            .Solve(model, Sum, new() { InitialPolicy = Policy.From(model, (_, _) => 4) })
            .Policy.Act(0, 0)
            .Should()
            .Be(4);
        Equilibrium.Check(model, Sum, Policy.From(model, (_, _) => 1)).IsEquilibrium.Should().BeTrue();
    }

    [Fact]
    public void Later_rewards_that_cancel_break_no_tie()
    {
        var model = FiniteMdp.FromRows<string, string>(
            4,
            "start",
            [
                new("start", "rest", "end"),
                new("start", "work", "a"),
                new("a", "go", "b", Reward: 0.1),
                new("b", "go", "c", Reward: 0.2),
                new("c", "go", "end", Reward: -0.3),
            ],
            absorbing: state => state == "end"
        );

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, "start").Should().Be("rest");
    }

    [Fact]
    public void A_fair_bet_with_large_stakes_ties_with_doing_nothing()
    {
        var model = FiniteMdp.FromRows<string, string>(
            1,
            "s",
            [
                new("s", "stay", "s"),
                new("s", "bet", "won", 0.07),
                new("s", "bet", "lost", 0.93),
                new("other", "earn", "s", Reward: 1),
            ],
            state =>
                state switch
                {
                    "won" => 9300,
                    "lost" => -700,
                    _ => 0,
                }
        );

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, "s").Should().Be("stay");
    }

    [Fact]
    public void A_reward_discounted_to_almost_nothing_still_beats_nothing()
    {
        var corridor = FiniteMdp.Explore(
            65,
            0,
            _ => new[] { 0, 1 },
            (x, move) => [new(x + move, Reward: x + move == 60 ? 1 : 0)],
            absorbing: x => x == 60
        );

        BackwardPolicyIteration
            .Solve(corridor, Criterion.Discounted(Discount.Exponential(0.5)))
            .StartValue.Should()
            .Be(Math.Pow(0.5, 59));
    }

    [Fact]
    public void A_huge_penalty_on_one_action_does_not_hide_a_small_gain_on_another() =>
        BackwardPolicyIteration.Solve(OneChoice(1, -1e18, 1 + 1e-9, 0), Sum).Policy.Act(0, 0).Should().Be(2);

    [Fact]
    public void Values_that_overflow_are_refused()
    {
        var model = FiniteMdp.FromRows<int, int>(3, 0, [new(0, 0, 0, Reward: 1e308)]);

        model
            .Invoking(m => BackwardPolicyIteration.Solve(m, Sum))
            .Should()
            .Throw<ModelException>()
            .WithMessage("At time 1*overflows*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_criterion_that_depends_on_the_selfs_state_is_refused_on_too_many_states_with_the_estimate()
    {
        var ring = FiniteMdp.FromRows(
            100,
            0,
            Enumerable.Range(0, 200_000).Select(state => new Transition<int, int>(state, 0, (state + 1) % 200_000))
        );

        ring.Invoking(model => BackwardPolicyIteration.Solve(model, Criterion.Custom(model, (self, _) => self.State)))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*20,000,000 selves*64.0 TB*built-in*");
    }

    [Fact]
    public void Solving_reports_progress_and_can_be_cancelled()
    {
        var grid = new Case("temptation-grid");
        var shares = new List<double>();
        using var stop = new CancellationTokenSource();
        var progress = new Cli.Relay<double>(share =>
        {
            shares.Add(share);
            if (share >= 0.25)
                stop.Cancel();
        });

        grid.Invoking(_ => BackwardPolicyIteration.Solve(grid.Model, grid.Criterion, new() { Progress = progress }, stop.Token))
            .Should()
            .Throw<OperationCanceledException>();
        shares.Should().Equal(1 / 12.0, 2 / 12.0, 3 / 12.0);
    }

    private static FiniteMdp<int, int> OneChoice(params double[] rewards) =>
        FiniteMdp.FromRows(1, 0, rewards.Select((reward, action) => new Transition<int, int>(0, action, 0, Reward: reward)));
}
