namespace Sperl.Tests;

public sealed class SolveOptionsTests
{
    private static readonly Beliefs[] Selves =
    [
        Beliefs.Sophisticated,
        Beliefs.Naive,
        Beliefs.Precommitted,
        Beliefs.PartlyNaive(Criterion.Discounted(Discount.Exponential(0.9))),
    ];

    private static readonly Criterion[] Criteria =
    [
        Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.9)),
        Criterion.Discounted(Discount.Hyperbolic(1)),
    ];

    private static IEnumerable<(Criterion, Beliefs)> Cases => Criteria.SelectMany(_ => Selves, (one, other) => (one, other));

    [Fact]
    public void Every_kind_of_self_keeps_an_initial_action_that_ties_with_the_best()
    {
        var model = Menu(3, 1, 0, 1);
        var options = new SolveOptions<int, int> { InitialPolicy = Policy.From(model, (_, _) => 2) };

        foreach (var (criterion, beliefs) in Cases)
        {
            Actions(DecisionMaker.Solve(model, criterion, beliefs)).Should().Equal(0, 0, 0);
            Actions(DecisionMaker.Solve(model, criterion, beliefs, options)).Should().Equal(2, 2, 2);
        }
    }

    [Fact]
    public void Every_kind_of_self_climbs_only_to_the_nearest_peak_within_a_neighbourhood()
    {
        var options = new SolveOptions<int, int> { Neighbourhood = (one, other) => Math.Abs(one - other) == 1 };

        foreach (var (criterion, beliefs) in Cases)
            Actions(DecisionMaker.Solve(Menu(3, 1, 2, 3, 0, 9), criterion, beliefs, options)).Should().Equal(2, 2, 2);
    }

    [Fact]
    public void OnSweep_is_last_shown_the_solution_for_every_kind_of_self()
    {
        foreach (var (criterion, beliefs) in Cases)
        {
            var shown = new List<Solution<int, int>>();
            var options = new SolveOptions<int, int> { OnSweep = shown.Add, Improvement = Improvement.FirstBetter };

            var solution = DecisionMaker.Solve(Menu(3, 1, 2, 3), criterion, beliefs, options);

            // The sophisticated sweeps choose the actions 1, 2 and again 2.
            shown.Should().HaveCount(beliefs == Beliefs.Sophisticated ? 3 : 1).And.EndWith(solution);
            Actions(solution).Should().Equal(2, 2, 2);
        }
    }

    [Fact]
    public void An_infinite_horizon_keeps_a_tied_initial_action_and_refuses_a_neighbourhood()
    {
        var model = Menu(FiniteMdp.Infinite, 1, 0, 1);
        var initial = new SolveOptions<int, int> { InitialPolicy = Policy.From(model, (_, _) => 2) };
        var local = new SolveOptions<int, int> { Neighbourhood = (_, _) => true };

        foreach (Beliefs beliefs in Selves)
        {
            Actions(DecisionMaker.Solve(model, Criteria[0], beliefs, initial)).Should().Equal(2, 2, 2);
            FluentActions
                .Invoking(() => DecisionMaker.Solve(model, Criteria[0], beliefs, local))
                .Should()
                .Throw<SperlException>()
                .WithMessage("*need a finite horizon*");
        }
    }

    /// <summary>One state, with an action for each reward.</summary>
    private static FiniteMdp<int, int> Menu(int horizon, params double[] rewards) =>
        FiniteMdp.FromRows(horizon, 0, rewards.Select((reward, action) => new Transition<int, int>(0, action, 0, 1, reward)));

    private static int[] Actions(Solution<int, int> solution) =>
        [.. Enumerable.Range(0, 3).Select(time => solution.Policy.Act(time, 0))];
}
