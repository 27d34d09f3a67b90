namespace Sperl.Tests;

public sealed class PolicyEvaluationTests
{
    [Fact]
    public void Q_equals_an_enumeration_of_all_paths() => Property.ForAll(World.Any, world =>
        {
            var values = PolicyEvaluation.Evaluate(world.Model, world.Custom(), world.ArbitraryPolicy);

            foreach (var self in world.Selves)
            {
                foreach (int action in world.Actions(self))
                {
                    values
                        .Q(self.Time, self.State, action)
                        .Should()
                        .BeApproximately(world.BruteForceQ(self, action, world.ArbitraryPolicy), 1e-10);
                }

                values
                    .Value(self.Time, self.State)
                    .Should()
                    .Be(values.Q(self.Time, self.State, world.ArbitraryPolicy.Act(self.Time, self.State)));
            }
        });

    [Fact]
    public void The_papers_recursion_holds_with_its_three_adjustments() => Property.ForAll(World.Any, any =>
        {
            var world = new World(any.Outcomes, any.Payoffs, Absorbs: false, any.Seed);
            var policy = world.ArbitraryPolicy;
            var last = world.Horizon - 1;
            var values = PolicyEvaluation.Evaluate(world.Model, world.Custom(), policy);
            var adjust = values.Adjustments;

            foreach (var (self, u) in world.Selves.SelectMany(world.Actions, (self, u) => (self, u)))
            {
                var (t, x) = self;
                double Next(Func<Self<int>, int, double> value) =>
                    world
                        .Lottery(t, x, u)
                        .Sum(outcome => outcome.Probability * value(new(t + 1, outcome.Next), policy.Act(t + 1, outcome.Next)));
                double r = adjust.Reward(t, x, u, self, t);
                double f = adjust.Terminal(t, x, u, self);
                double g = World.G(self, [.. adjust.Statistics(t, x, u)]);
                double recursion = r + f + g;
                if (t < last)
                {
                    double deltaR = Enumerable
                        .Range(t + 1, last - t)
                        .Sum(m => Next((y, v) => adjust.Reward(y.Time, y.State, v, y, m)) - adjust.Reward(t, x, u, self, m));
                    double deltaF = Next((y, v) => adjust.Terminal(y.Time, y.State, v, y)) - f;
                    double deltaG = Next((y, v) => World.G(y, [.. adjust.Statistics(y.Time, y.State, v)])) - g;
                    recursion = r + Next((y, v) => values.Q(y.Time, y.State, v)) - deltaR - deltaF - deltaG;
                }
                values.Q(t, x, u).Should().BeApproximately(recursion, 1e-10);
            }
        });

    [Fact]
    public void The_adjustment_functions_serve_every_earlier_self() => Property.ForAll(World.Any, world =>
        {
            var adjust = PolicyEvaluation.Evaluate(world.Model, world.Custom(), world.ArbitraryPolicy).Adjustments;
            var actor = new Self<int>(world.Horizon / 2, 0);
            var last = world.Horizon - 1;
            var paths = world.Paths(actor, 0, world.ArbitraryPolicy).ToList();

            foreach (var self in world.Selves.Where(self => self.Time <= actor.Time))
            {
                adjust
                    .Reward(actor.Time, 0, 0, self, last)
                    .Should()
                    .BeApproximately(
                        paths.Sum(path =>
                            path.Chance * path.Steps.Where(step => step.Time == last).Sum(step => World.R(self, step))
                        ),
                        1e-10
                    );
                adjust
                    .Terminal(actor.Time, 0, 0, self)
                    .Should()
                    .BeApproximately(paths.Sum(path => path.Chance * World.F(self, path.End, world.Payoffs[path.End])), 1e-10);
            }
            adjust.Statistics(actor.Time, 0, 0)[0].Should().BeApproximately(paths.Sum(path => path.Chance * path.End), 1e-10);
        });

    [Fact]
    public void The_check_finds_the_gains_that_an_enumeration_finds() => Property.ForAll(World.Any, world =>
        {
            var policy = world.ArbitraryPolicy;
            double Gain(Self<int> self) =>
                world.Actions(self).Max(action => world.BruteForceQ(self, action, policy))
                - world.BruteForceQ(self, policy.Act(self.Time, self.State), policy);
            var gains = world.Selves.ToDictionary(self => self, Gain);

            var check = Equilibrium.Check(world.Model, world.Custom(), policy);

            check.LargestDeviationGain.Should().BeApproximately(gains.Values.Max(), 1e-10);
            check
                .ExpectedDeviationGain.Should()
                .BeApproximately(
                    world
                        .Paths(new(0, 0), policy.Act(0, 0), policy)
                        .Sum(path => path.Chance * path.Steps.Sum(step => gains[new(step.Time, step.State)])),
                    1e-10
                );
            check.DeviationCount.Should().Be(gains.Values.Count(gain => gain > 1e-10));
            foreach (var (time, state, prescribed, preferred, gain) in check.Deviations)
            {
                (world.BruteForceQ(new(time, state), preferred, policy) - world.BruteForceQ(new(time, state), prescribed, policy))
                    .Should()
                    .BeApproximately(gain, 1e-10);
            }
        });

    [Fact]
    public void An_absorbing_state_is_worth_its_discounted_payoff()
    {
        var model = FiniteMdp.FromRows<string, string>(3, "in", [new("in", "leave", "out")], _ => 8, state => state == "out");

        BackwardPolicyIteration
            .Solve(model, Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.5)))
            .Value(1, "out")
            .Should()
            .Be(1);
    }

    [Fact]
    public void A_policy_that_plays_an_unknown_action_is_refused_with_the_place()
    {
        var report = new Case("procrastination");

        var check = () => Equilibrium.Check(report.Model, report.Criterion, Policy.From(report.Model, (_, _) => "wait"));

        check.Should().Throw<ModelException>().WithMessage("At time 3, state 'pending' has no action 'wait'. It offers do.");
    }
}
