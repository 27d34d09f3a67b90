namespace Sperl.Tests;

/// <summary>The two kinds of equilibrium under an infinite horizon, and the time that the search for a mixed one may take.</summary>
public sealed class LongHorizonLimitTests
{
    private static readonly SolveOptions<string, string> Limit = new() { LimitOfFiniteHorizons = true };
    private static readonly FiniteMdp<string, string> Report = InfiniteHorizonTests.Report();

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void A_limit_that_exists_is_stationary_and_says_that_it_is_the_limit(double shocks)
    {
        // Waiting forever costs 1 + 0.25 / 0.5, which is less than the 5 of writing.
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.5));
        criterion = shocks > 0 ? criterion.WithTasteShocks(shocks) : criterion;

        var solution = BackwardPolicyIteration.Solve(Report, criterion, Limit);

        solution.Selection.Should().Contain("limit of long finite horizons");
        solution.Warnings.Should().BeEmpty();
        solution.Value(123_456, "pending").Should().BeApproximately(-1.5, shocks / 100 + 1e-12);
    }

    [Fact]
    public void Writers_who_take_turns_have_no_limit_and_get_a_warning()
    {
        // A self writes if waiting costs more than 5. Waiting n days costs 1 + ½ Σ δᵏ + 2.5 δⁿ, for k from 1 to n − 1.
        static double CostOfWaiting(int days) => 1 + 0.5 * (0.95 - Math.Pow(0.95, days)) / 0.05 + 2.5 * Math.Pow(0.95, days);
        int cycle = Enumerable.Range(1, 100).First(days => CostOfWaiting(days) > 5);

        var solution = BackwardPolicyIteration.Solve(Report, PresentBias(0.5, 0.95), Limit);

        int[] writers = [.. Enumerable.Range(0, 400).Where(time => solution.Policy.Act(time, "pending") == "write")];
        writers.Zip(writers.Skip(1), (one, next) => next - one).Distinct().Should().Equal(cycle);
        solution.Warnings.Should().ContainMatch("*have not settled: 1 states*");
        solution.Value(writers[0] + 1, "pending").Should().BeApproximately(-CostOfWaiting(cycle - 1), 1e-9);
    }

    [Fact]
    public void A_partly_naive_self_responds_to_the_long_game_that_it_believes_in()
    {
        var beliefs = Beliefs.PartlyNaive(0.5);

        var solution = DecisionMaker.Solve(Report, PresentBias(0.9, 0.95), beliefs, Limit);

        // It writes where 5 is less than 1 + 0.9 δ · (the long-run cost of what it expects), which is at least 1 + 0.855 · 5.
        Enumerable.Range(0, 400).Select(time => solution.Policy.Act(time, "pending")).Distinct().Should().Equal("write");
        solution.PerceivedStartValue.Should().Be(-5);
        solution.Warnings.Should().ContainSingle();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_long_run_of_an_unsettled_saver_is_its_average_over_a_long_finite_life()
    {
        // An Aiyagari household, whose assets go in steps of a third and whose income is 0.1 or 1.
        static double Spent((int Assets, double Income) state, int saved) => (1.03 * state.Assets - saved) / 3 + state.Income;
        var saver = FiniteMdp.Explore(
            FiniteMdp.Infinite,
            (Assets: 0, Income: 1.0),
            state => Enumerable.Range(0, 40).Where(saved => Spent(state, saved) > 0),
            (state, saved) =>
                [
                    new((saved, state.Income), 0.9, Math.Log(Spent(state, saved))),
                    new((saved, state.Income == 1 ? 0.1 : 1), 0.1, Math.Log(Spent(state, saved))),
                ]
        );
        var criterion = PresentBias(0.7, 0.94);
        var life = saver.WithHorizon(1000);
        var lived = BackwardPolicyIteration.Solve(life, criterion).Policy.Profile(life, (_, state, _) => state.Assets);

        var solution = BackwardPolicyIteration.Solve(saver, criterion, new() { LimitOfFiniteHorizons = true });

        solution.Warnings.Should().ContainMatch("*have not settled*");
        double mean = solution.Policy.StationaryDistribution(saver).Sum(share => share.Key.Assets * share.Value);
        mean.Should().BeApproximately(lived.Take(250..500).Average(year => year.Mean), 1e-9);
    }

    [Fact]
    public void A_search_that_runs_out_of_time_says_how_to_go_on()
    {
        var options = new SolveOptions<string, string> { MaxSearchTime = TimeSpan.FromTicks(1) };

        var solve = () => BackwardPolicyIteration.Solve(Report, PresentBias(0.5, 0.95), options);

        solve.Should().Throw<SperlException>().WithMessage("*Raise MaxSearchTime*often another equilibrium*");
    }

    private static Criterion PresentBias(double beta, double delta) =>
        Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta));
}
