namespace Sperl.Tests;

/// <summary>A user's own policy under an infinite horizon.</summary>
public sealed class StationarityTests
{
    private static readonly FiniteMdp<string, string> Report = InfiniteHorizonTests.Report();
    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.9));

    [Theory]
    [InlineData(3, int.MaxValue)]
    [InlineData(65, 66)]
    [InlineData(780, 781)]
    [InlineData(1_000_000, int.MaxValue)]
    public void A_policy_that_changes_for_a_while_or_for_good_is_refused(int from, int until)
    {
        var policy = Policy.From(Report, (time, _) => time >= from && time < until ? "write" : "wait");

        Action[] uses =
        [
            () => PolicyEvaluation.Evaluate(Report, PresentBias, policy),
            () => Equilibrium.Check(Report, PresentBias, policy),
            () => policy.StationaryDistribution(Report),
        ];

        uses.Should().AllSatisfy(use => use.Should().Throw<ModelException>().WithMessage("*same at every time*"));
    }

    [Fact]
    public void The_check_says_what_it_assumed_of_a_lambda_and_nothing_of_a_table()
    {
        string[] plan = ["wait", "wait", "wait", "wait", "wait"];
        var table = NaiveAgent.Solve(Report, PresentBias).Policy;

        var ofLambda = Equilibrium.Check(Report, PresentBias, Policy.From(Report, (time, _) => plan[time]));

        ofLambda.ToString().Should().EndWith("assumed never to change after time 1. It was tried at every time up to 4.");
        PolicyEvaluation
            .Evaluate(Report, PresentBias, Policy.From(Report, (_, _) => "wait"))
            .Warnings.Should()
            .ContainMatch("*assumed*");
        Equilibrium.Check(Report, PresentBias, table).ToString().Should().NotContain("assumed");
    }

    [Fact]
    public void A_mixed_policy_acts_by_its_likeliest_action()
    {
        var policy = Policy.Mixed(Report, (_, _) => [("write", 0.3), ("wait", 0.7)]);

        policy.Act(0, "pending").Should().Be("wait");
    }

    [Fact]
    public void A_long_run_value_that_overflows_is_refused()
    {
        var rich = FiniteMdp.FromRows<int, int>(FiniteMdp.Infinite, 0, [new(0, 0, 0, Reward: 1e308)]);

        var solve = () => BackwardPolicyIteration.Solve(rich, PresentBias);

        solve.Should().Throw<ModelException>().WithMessage("*overflows*");
    }
}
