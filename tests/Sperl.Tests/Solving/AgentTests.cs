namespace Sperl.Tests;

public sealed class AgentTests
{
    [Fact]
    public void Under_exponential_discounting_all_three_agents_do_ordinary_backward_induction() =>
        Property.ForAll(World.Any, world =>
        {
            var criterion = Criterion.Discounted(Discount.Exponential(0.8));
            Solution<int, int>[] agents =
            [
                BackwardPolicyIteration.Solve(world.Model, criterion),
                NaiveAgent.Solve(world.Model, criterion),
                PrecommittedAgent.Solve(world.Model, criterion),
            ];

            foreach (var (time, state) in world.Selves)
            {
                double[] q =
                [
                    .. world
                        .Actions(new(time, state))
                        .Select(action =>
                            world.Optimum(
                                time,
                                state,
                                action,
                                step => Math.Pow(0.8, step.Time - time) * step.Reward,
                                end => Math.Pow(0.8, world.Horizon - time) * world.Payoffs[end]
                            )
                        ),
                ];
                agents
                    .Should()
                    .AllSatisfy(agent =>
                    {
                        agent.Value(time, state).Should().BeApproximately(q.Max(), 1e-10);
                        agent.Policy.Act(time, state).Should().Be(Array.FindIndex(q, value => value > q.Max() - 1e-10));
                    });
            }
        });

    [Fact]
    public void Each_naive_self_plays_the_first_step_of_its_own_best_plan() => Property.ForAll(World.Any, world =>
        {
            var naive = NaiveAgent.Solve(world.Model, world.Custom(withG: false)).Policy;

            foreach (var self in world.Selves)
            {
                Plan(world, self, naive.Act(self.Time, self.State))
                    .Should()
                    .BeApproximately(world.Actions(self).Max(action => Plan(world, self, action)), 1e-10);
            }
        });

    [Fact]
    public void The_precommitted_first_self_gets_the_value_of_its_best_plan() =>
        Property.ForAll(World.Any, world =>
            PrecommittedAgent
                .Solve(world.Model, world.Custom(withG: false))
                .StartValue.Should()
                .BeApproximately(world.Actions(new(0, 0)).Max(action => Plan(world, new(0, 0), action)), 1e-10)
        );

    [Fact]
    public void Commitment_survives_weights_too_small_for_a_double()
    {
        var model = FiniteMdp.FromRows<int, string>(1200, 0, [new(0, "idle", 0), new(0, "earn", 0, Reward: 1)]);

        PrecommittedAgent
            .Solve(model, Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.5)))
            .Policy.Act(1199, 0)
            .Should()
            .Be("earn");
    }

    private static double Plan(World world, Self<int> self, int action) =>
        world.Optimum(self.Time, self.State, action, step => World.R(self, step), end => World.F(self, end, world.Payoffs[end]));
}
