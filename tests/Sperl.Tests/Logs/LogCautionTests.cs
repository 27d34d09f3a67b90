namespace Sperl.Tests;

/// <summary>One or a few seeds of the studies in the benchmarks, and logs of the same kinds in other shapes.</summary>
public sealed class LogCautionTests
{
    [Theory]
    [InlineData(10, 10, 1)]
    [InlineData(40, 3, 1e-6)]
    [InlineData(3, 25, 1e6)]
    public void Lucky_rare_actions_do_not_displace_the_loggers_usual_one(int actions, int horizon, double unit)
    {
        var problem = Logs.RareActions(0.05, actions, horizon, unit).AsTable("", 2000);

        problem.Learn(problem.Episodes, 1).Truth.Should().BeGreaterThanOrEqualTo(problem.Logger);
    }

    [Fact]
    public void Rare_actions_that_have_not_yet_slipped_off_the_cliff_are_not_taken_for_safe()
    {
        var problem = Logs.Cliff().AsTable("", 2000);

        var lesson = problem.Learn(problem.Episodes, 1);

        problem.Equilibrium.Should().BeApproximately(-23.3, 0.05);
        lesson.Truth.Should().BeApproximately(problem.Equilibrium, 0.02 * 23.3);
        lesson.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void An_inventory_with_vector_states_comes_within_two_percent_of_its_equilibrium()
    {
        var problem = Logs.Inventory().AsVectors("", 1000, Logs.AsVector);

        problem.Learn(problem.Episodes, 1).Truth.Should().BeApproximately(problem.Equilibrium, 0.02 * problem.Equilibrium);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void Caution_keeps_a_poor_habit_in_a_small_log_and_vanishes_in_a_large_one(bool vectors)
    {
        // The rare action is better by 1. Its standard error is 5 / √10 = 1.6 in the small log, and 0.16 in the large one.
        static IEnumerable<Episode<Vec, string>> Draws(string action, double mean, int count) =>
            Enumerable.Range(0, count).Select(i => new Episode<Vec, string>([new(0, 0, action, mean + (i % 2 * 10 - 5))], 0));
        string Chosen(int scale) =>
            Learn<string>(new(1, [.. Draws("habit", 0, 190 * scale), .. Draws("rare", 1, 10 * scale)]), Lessons.Total, vectors)
                .Policy.Act(0, 0);

        (Chosen(1), Chosen(100)).Should().Be(("habit", "rare"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_earlier_self_foresees_the_plain_worth_of_what_a_cautious_later_self_really_does(bool vectors)
    {
        // Going left, the next self keeps its habit, worth 0, although a rare action looks worth 3. Going right, it leaves its habit
        // for a rare action worth 10, whose lower bound is near 7. So left is worth 0 and not 3, and right 10 and not 7.
        static IEnumerable<Episode<Vec, string>> Paths(string way, string action, double mean, int count) =>
            Enumerable
                .Range(0, count)
                .Select(i => new Episode<Vec, string>(
                    [new(0, 0, way, 0), new(1, way == "left" ? -1 : 1, action, mean + (i % 2 * 10 - 5))],
                    0
                ));
        static IEnumerable<Episode<Vec, string>> Stays(double reward) =>
            Enumerable.Repeat(new Episode<Vec, string>([new(0, 0, "stay", reward)], 0), 400);
        Episode<Vec, string>[] left = [.. Paths("left", "habit", 0, 396), .. Paths("left", "rare", 3, 4), .. Stays(1)];
        Episode<Vec, string>[] right = [.. Paths("right", "habit", 0, 384), .. Paths("right", "rare", 10, 16), .. Stays(9)];

        var (timid, bold) = (
            Learn<string>(new(2, left), Lessons.Total, vectors),
            Learn<string>(new(2, right), Lessons.Total, vectors)
        );

        (timid.Policy.Act(1, -1), timid.Policy.Act(0, 0)).Should().Be(("habit", "stay"));
        (bold.Policy.Act(1, 1), bold.Policy.Act(0, 0)).Should().Be(("rare", "right"));
        bold.Forecast.Should().BeApproximately(10, 1e-9);
    }

    [Fact]
    public void Random_play_gets_no_caution_however_large_a_rare_loss_elsewhere_is()
    {
        var model = FiniteMdp.Explore<int, string>(
            1,
            0,
            _ => ["ruin", "fair", "good"],
            (_, action) => action == "ruin" ? [new(1, 0.5, -1e9), new(1, 0.5, 0)] : [new(1, 1, action == "good" ? 1 : 0.99)]
        );

        foreach (int episodes in new[] { 50, 101, 333 })
            QLearning.Train(model.Log(episodes), Lessons.Total).Policy.Act(0, 0).Should().Be("good");
    }

    [Theory]
    [InlineData("mean-variance")]
    [InlineData("hyperbolic")]
    [InlineData("lambdas")]
    [InlineData("mean-CVaR")]
    [Trait("Category", "Slow")]
    public void Every_kind_of_criterion_gets_its_equilibrium_and_an_honest_value_from_random_play(string kind)
    {
        var model = FiniteMdp.Explore<Vec, int>(
            3,
            2,
            _ => [0, 1],
            (wealth, stake) => [new(wealth[0] + stake, 0.7, 0.1 * stake), new(wealth[0] - stake, 0.3, 0.1 * stake)],
            wealth => wealth[0]
        );
        var criterion = kind switch
        {
            "mean-variance" => Criterion.MeanVariance(model, self => self.State[0] < 3 ? 0.3 : 3),
            "hyperbolic" => Criterion.Discounted(Discount.Hyperbolic(1)),
            "mean-CVaR" => Criterion.MeanCvar(0.2, 0.2),
            _ => Criterion.Custom(
                model,
                (self, step) => step.Reward * (step.Time - self.Time),
                (self, end, _) => end[0] - (self.State[0] < 3 ? 0 : 6) * Math.Max(0, self.State[0] - end[0]),
                [end => end[0]],
                (_, mean) => 0.05 * mean[0] * mean[0]
            ),
        };
        var log = model.Log(6000);

        foreach (bool vectors in kind == "mean-CVaR" ? [false] : new[] { false, true })
        {
            var (policy, value, _) = Learn(log, criterion, vectors);

            Equilibrium.Check(model, criterion, policy).ExpectedDeviationGain.Should().BeLessThan(0.01);
            value!
                .Value.Should()
                .BeApproximately(PolicyEvaluation.Evaluate(model, criterion, policy).StartValue, 4 * value.StandardError);
            value.StandardError.Should().BeLessThan(0.15);
        }
    }

    internal static (IPolicy<Vec, TAction> Policy, ValueEstimate? Value, double Forecast) Learn<TAction>(
        EpisodeLog<Vec, TAction> log,
        Criterion criterion,
        bool vectors
    )
        where TAction : notnull
    {
        static (IPolicy<Vec, TAction>, ValueEstimate?, double) Of<TPolicy>(Training<TPolicy> training)
            where TPolicy : IPolicy<Vec, TAction> => (training.Policy, training.Value, training.Curve[^1].StartValue);
        return vectors ? Of(FittedQLearning.Train(log, criterion)) : Of(QLearning.Train(log, criterion));
    }
}
