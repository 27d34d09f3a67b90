namespace Sperl.Tests;

public sealed class TieWarningTests
{
    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));

    [Fact]
    public void A_tie_that_an_earlier_self_cares_about_is_named_with_both_values()
    {
        foreach (var beliefs in new[] { Beliefs.Sophisticated, Beliefs.Naive })
        {
            DecisionMaker
                .Solve(Cake(outside: null), PresentBias, beliefs)
                .Warnings.Should()
                .ContainSingle()
                .Which.Should()
                .Match("*order of the actions*'now' and 'later', at time 1 in state 'in'*state 'out' gets 1 and not 0.5.");
        }
    }

    [Fact]
    public void A_tie_that_keeps_the_first_self_away_is_reported_though_it_is_never_reached()
    {
        var solution = BackwardPolicyIteration.Solve(Cake(outside: 0.75), PresentBias);

        solution.Policy.Act(0, "out").Should().Be("skip");
        solution.ToString().Should().Contain("gets 1 and not 0.75");
    }

    [Fact]
    public void Ties_that_change_nothing_on_the_way_from_the_start_are_not_reported()
    {
        BackwardPolicyIteration.Solve(Cake(outside: 5), PresentBias).Warnings.Should().BeEmpty();
        PrecommittedAgent.Solve(Cake(outside: null), PresentBias).Warnings.Should().BeEmpty();
        var twins = FiniteMdp.FromRows<int, string>(9, 0, [new(0, "a", 0, Reward: 0.3), new(0, "b", 0, Reward: 0.1 + 0.2)]);
        BackwardPolicyIteration.Solve(twins, PresentBias).Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_tie_between_a_sure_and_a_risky_total_is_reported_under_criteria_of_risk()
    {
        // After a coin, a sure 1 ties with a fair coin between 0 and 4 under each of these.
        Criterion[] criteria = [Criterion.MeanVariance(0.5), Criterion.MeanDeviation(0.5), Criterion.MeanCvar(0.5, 0.5)];
        var model = FiniteMdp.FromRows<string, string>(
            2,
            "first",
            [
                new("first", "toss", "second", 0.5, Time: 0),
                new("first", "toss", "over", 0.5, Reward: 10, Time: 0),
                new("second", "sure", "over", Reward: 1),
                new("second", "risky", "over", 0.5),
                new("second", "risky", "over", 0.5, Reward: 4),
            ],
            absorbing: state => state == "over"
        );

        foreach (var criterion in criteria)
        {
            foreach (var beliefs in new[] { Beliefs.Sophisticated, Beliefs.Naive })
            {
                DecisionMaker
                    .Solve(model, criterion, beliefs)
                    .Warnings.Should()
                    .ContainSingle()
                    .Which.Should()
                    .Contain("'sure' and 'risky'");
            }
        }
    }

    /// <summary>
    /// The second self is torn between 1 now and 2 later. The first prefers the 2, and may have an outside option.
    /// </summary>
    private static FiniteMdp<string, string> Cake(double? outside) =>
        FiniteMdp.Explore<string, string>(
            2,
            "out",
            state =>
                state == "in" ? ["now", "later"]
                : outside is null ? ["enter"]
                : ["enter", "skip"],
            (_, action) =>
                action switch
                {
                    "enter" => [new("in")],
                    "skip" => [new("eaten", Reward: outside!.Value)],
                    "now" => [new("eaten", Reward: 1)],
                    _ => [new("kept")],
                },
            state => state == "kept" ? 2 : 0,
            state => state is "eaten" or "kept"
        );
}
