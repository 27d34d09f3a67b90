namespace Sperl.Tests;

public sealed class FiniteMdpTests
{
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));

    [Fact]
    public void Exploring_and_listing_rows_give_the_same_model_wherever_the_start_can_lead() =>
        Property.ForAll(World.Any, world =>
        {
            var explored = FiniteMdp.Explore(
                world.Horizon,
                0,
                (time, state) => world.Actions(new(time, state)),
                world.Lottery,
                state => world.Payoffs[state],
                world.IsAbsorbing
            );

            BackwardPolicyIteration
                .Solve(explored, world.Custom())
                .StartValue.Should()
                .BeApproximately(BackwardPolicyIteration.Solve(world.Model, world.Custom()).StartValue, 1e-12);
            foreach (var (time, state) in world.Selves.Where(self => explored.States(self.Time).Contains(self.State)))
                explored.Outcomes(time, state, 0).Should().Equal(world.Model.Outcomes(time, state, 0));
        });

    [Fact]
    public void Exploring_finds_just_the_states_that_each_time_can_reach()
    {
        var walk = FiniteMdp.Explore(3, 0, _ => new[] { -1, 1 }, (x, step) => [new(x + step)]);

        walk.States(2).Should().BeEquivalentTo([-2, 0, 2]);
        walk.States(3).Should().BeEquivalentTo([-3, -1, 1, 3]);
    }

    [Fact]
    public void Periods_that_are_alike_share_their_storage()
    {
        var timed = FiniteMdp.Explore(
            1000,
            0,
            (_, _) => new[] { 0, 1 },
            (time, x, step) => [new((x + step) % 5, Reward: time == 500 && x == 0 ? 1 : 0)]
        );

        timed.Table.Action.Length.Should().BeLessThanOrEqualTo(2 * (5 + 2));
        timed.Periods.Distinct().Count().Should().BeLessThan(10);
        BackwardPolicyIteration.Solve(timed, Sum).StartValue.Should().Be(1);
    }

    [Fact]
    public void Dense_arrays_may_rule_actions_out_and_change_with_time()
    {
        double[,,] stayOrSwap =
        {
            {
                { 1, 0 },
                { 0, 1 },
            },
            {
                { 0, 1 },
                { 1, 0 },
            },
        };
        var steady = FiniteMdp.FromArrays(
            3,
            0,
            stayOrSwap,
            new[,]
            {
                { 1, 0 },
                { 2, double.NegativeInfinity },
            }
        );
        var changing = FiniteMdp.FromArrays(
            3,
            0,
            _ => stayOrSwap,
            time =>
                new double[,]
                {
                    { time, 0 },
                    { 0, 0 },
                },
            state => state
        );

        steady.Actions(0, 1).Should().Equal(0);
        BackwardPolicyIteration.Solve(steady, Sum).StartValue.Should().Be(0 + 2 + 2);
        BackwardPolicyIteration.Solve(changing, Sum).StartValue.Should().Be(0 + 1 + 2);
    }

    [Fact]
    public void Timed_rows_replace_the_untimed_rows_of_their_action_and_keep_its_place()
    {
        var model = FiniteMdp.FromRows<string, string>(
            2,
            "s",
            [
                new("s", "a", "s", 0.5, 1),
                new("s", "b", "s"),
                new("s", "a", "s", 0.5, 3),
                new("s", "c", "s", Time: 1),
                new("s", "a", "s", Reward: 7, Time: 1),
            ]
        );

        model.Actions(0, "s").Should().Equal("a", "b");
        model.Actions(1, "s").Should().Equal("a", "b", "c");
        model.Outcomes(0, "s", "a").Select(outcome => outcome.Reward).Should().Equal(1, 3);
        model.Outcomes(1, "s", "a").Should().Equal(new Outcome<string>("s", 1, 7));
    }

    [Fact]
    public void Probabilities_that_nearly_sum_to_one_are_normalised() =>
        FiniteMdp
            .FromRows(1, 0, Enumerable.Range(0, 3).Select(next => new Transition<int, int>(0, 0, next, 0.33333)))
            .Outcomes(0, 0, 0)
            .Should()
            .OnlyContain(outcome => Math.Abs(outcome.Probability - 1.0 / 3) < 1e-15);

    [Theory]
    [InlineData("s", -0.5, 0, "the probability of 's' is -0.5")]
    [InlineData("s", 0.9, 0, "the probabilities sum to 0.9, not 1")]
    [InlineData("s", double.NaN, 0, "the probability of 's' is NaN")]
    [InlineData("s", 1, double.NaN, "the reward is NaN")]
    [InlineData("typo", 1, 0, "the next state 'typo' has no actions at time 2")]
    public void An_invalid_row_is_refused_naming_time_state_and_action(
        string next,
        double probability,
        double reward,
        string cause
    )
    {
        var build = () =>
            FiniteMdp.FromRows<string, string>(
                3,
                "s",
                [new("s", "stay", "s"), new("s", "go", next, probability, reward, Time: 1)]
            );

        build
            .Should()
            .Throw<ModelException>()
            .WithMessage($"At time 1, in state 's', action 'go': {cause}*")
            .Which.Row.Should()
            .Be(1);
    }

    [Fact]
    public void A_model_that_is_invalid_as_a_whole_is_refused_with_the_cause()
    {
        static void ShouldRefuse(Func<object> build, string message) =>
            build.Should().Throw<ModelException>().WithMessage(message);

        ShouldRefuse(
            () => FiniteMdp.Explore(3, 0, x => Enumerable.Range(0, 1 - x), (x, _) => [new(x + 1)]),
            "At time 1, state '1' has no actions*"
        );
        ShouldRefuse(() => FiniteMdp.Explore(1, 0, _ => "aa", (x, _) => [new(x)]), "*action 'a': the action is listed twice*");
        ShouldRefuse(() => FiniteMdp.Explore(1, 0, _ => "a", (_, _) => []), "*sum to 0*");
        ShouldRefuse(() => FiniteMdp.FromRows<int, int>(1, 5, [new(0, 0, 0)]), "The start state '5' has no actions*");
        ShouldRefuse(() => FiniteMdp.FromRows<int, int>(1, 0, [new(0, 0, 0, Time: 1)]), "At time 1*outside the horizon*");
        ShouldRefuse(
            () => FiniteMdp.FromRows<int, int>(1, 0, [new(0, 0, 0)], absorbing: _ => true),
            "*absorbing, so it cannot have actions*"
        );
        ShouldRefuse(
            () => FiniteMdp.FromRows<int, int>(1, 0, [new(0, 0, 0)], _ => double.NaN),
            "The terminal payoff of state '0' is NaN*"
        );
        ShouldRefuse(() => FiniteMdp.FromArrays(1, 0, new double[2, 1, 2], new double[1, 1]), "*rewards are 1 × 1*2 states*");
    }

    [Fact]
    public void A_state_space_that_never_stops_growing_is_refused_with_the_remedy() =>
        FluentActions
            .Invoking(() => FiniteMdp.Explore(100, "", _ => "ab", (word, letter) => [new(word + letter)], maxStates: 1000))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*more than 1,000 states by time 9*Round or bound*");
}
