using Sperl.Households;

namespace Sperl.Tests;

/// <summary>A large model with a table of expectations values many selves at once. Nothing may be lost by that.</summary>
public sealed class BatchTests
{
    private const int Points = 301;

    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));
    private static readonly GridOptions Sparse = new() { ScanInterval = 32 };

    public static TheoryData<int> Places => [101, 102, 103, 104, 117, 130];

    [Fact]
    public void Selves_at_a_bound_and_within_their_bounds_take_the_closed_form()
    {
        var policy = BackwardPolicyIteration.Solve(Investor((_, _) => 0), Sum, Sparse).Policy;

        foreach (double x in Enumerable.Range(0, 1000).Select(i => 1 + i / 999.0))
            policy.Act(0, new(0, x)).Amount.Should().BeApproximately(Smooth(x), 1e-4);
    }

    [Theory]
    [MemberData(nameof(Places))]
    public void A_second_peak_that_twelve_selves_have_is_found_wherever_they_stand(int first)
    {
        // The prize makes a fifth of all amounts better than the first peak, and leaves no trace on the selves beside them.
        var (from, to) = (PlaceOf(first) - 0.001, PlaceOf(first + 11) + 0.001);
        var model = Investor((x, u) => x > from && x < to && u > 3.2 ? 20 : 0);

        var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse).Policy;

        foreach (int point in Enumerable.Range(first, 12))
            policy.Act(0, new(0, PlaceOf(point))).Amount.Should().BeApproximately(3.2, 1e-3);
        policy.Act(0, new(0, from - 0.01)).Amount.Should().BeApproximately(Smooth(from - 0.01), 1e-4);
    }

    [Fact]
    public void A_second_peak_that_only_skipped_selves_have_is_found()
    {
        int[] points = [.. Enumerable.Range(25, 25).Select(cell => 4 * cell + 2)];
        var model = Investor((x, u) => u > 3.2 && points.Any(point => IsAt(point, x)) ? 20 : 0);

        var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse).Policy;

        foreach (int point in points)
            policy.Act(0, new(0, PlaceOf(point))).Amount.Should().BeApproximately(3.2, 1e-3);
    }

    [Fact]
    public void A_prize_beyond_the_table_is_found()
    {
        // The selves whose choices set the table's range all have a bound of 4.
        var model = Investor((_, u) => u is > 5 and < 6 ? 100 : 0, most: x => x is > 1.4 and < 1.45 ? 8 : 4, breaksAbove: 3);

        var policy = BackwardPolicyIteration.Solve(model, Sum).Policy;

        policy.Act(0, new(0, 1.42)).Amount.Should().BeApproximately(5, 1e-3);
    }

    [Theory]
    [MemberData(nameof(Places))]
    public void A_subsidy_at_a_single_point_is_found(int point)
    {
        double place = PlaceOf(point);
        var model = Investor((x, u) => Math.Abs(x - place) < 0.001 ? u : 0);

        var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse).Policy;

        policy.Act(0, new(0, place)).Amount.Should().BeApproximately(Smooth(place) + 0.25, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Places))]
    public void A_reward_that_is_no_number_at_a_single_point_is_reported(int point) =>
        FluentActions
            .Invoking(() => BackwardPolicyIteration.Solve(Investor((x, _) => IsAt(point, x) ? double.NaN : 0), Sum, Sparse))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*the reward NaN*");

    [Theory]
    [MemberData(nameof(Places))]
    public void A_bound_that_is_no_number_at_a_single_point_is_reported(int point) =>
        FluentActions
            .Invoking(() =>
                BackwardPolicyIteration.Solve(Investor((_, _) => 0, x => IsAt(point, x) ? double.NaN : 4), Sum, Sparse)
            )
            .Should()
            .Throw<ModelException>()
            .WithMessage("*the bounds are (0, NaN)*");

    [Fact]
    public void A_chance_move_that_is_no_number_is_reported() =>
        FluentActions
            .Invoking(() => BackwardPolicyIteration.Solve(Investor((_, _) => 0, breaksAbove: 1.9), Sum, Sparse))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*give the next position [NaN]*");

    [Fact]
    [Trait("Category", "Slow")]
    public void A_large_model_has_the_same_answer_on_any_number_of_threads()
    {
        // Five statuses are shared out whole among two threads, and each is cut into ranges among eight.
        double[] Answer(int threads)
        {
            var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.85, MarkovIncome.Delta));
            var solution = DecisionMaker.Solve(
                MarkovIncome.Model(states: 5),
                criterion,
                Beliefs.Naive,
                Sparse with
                {
                    MaxThreads = threads,
                }
            );
            return
            [
                solution.StartValue,
                solution.ErrorEstimate,
                .. Enumerable.Range(0, 81).Select(year => solution.Policy.Act(year, new(year % 5, 0.5 + year / 10.0)).Amount),
            ];
        }

        double[] alone = Answer(1);

        Answer(2).Should().Equal(alone);
        Answer(8).Should().Equal(alone);
    }

    [Fact]
    public void Values_that_follow_a_power_law_do_not_depend_on_how_many_are_looked_up_together()
    {
        var axis = Grid.Logarithmic(0.1, 10, 30).Along;
        var spline = new Spline(axis, Array.ConvertAll(axis.Points, x => -Math.Pow(x, -1.5)), Interpolation.Straightened);
        double[] places = [.. Enumerable.Range(0, 203).Select(i => i == 50 ? -1 : 0.05 + i / 17.0)];
        double[] alone = [.. places];

        spline.AtEach(places);
        for (int i = 0; i < alone.Length; i++)
            spline.AtEach(alone.AsSpan(i, 1));

        places.Should().Equal(alone);
        places[17].Should().BeApproximately(-Math.Pow(1.05, -1.5), 1e-12);
    }

    [Fact]
    public void An_option_with_two_post_decision_variables_does_not_take_the_table_of_one_with_one()
    {
        // Under option 1 the amount is the second variable, and adds to the next position, which is paid at the end.
        var model = new GridModel<int, int>(
            horizon: 1,
            statuses: Enumerable.Range(0, 8),
            start: new(0, 1.5),
            Grid.Uniform(1, 2, 21),
            options: (_, _) => [0, 1],
            bounds: (_, _, _) => (0, 1),
            choice: (_, x, u) => (u.Option == 0 ? x[0] : [x[0], u.Amount], -u.Amount * u.Amount),
            risk: (_, _, _) => Enumerable.Range(0, 8).Select(next => new Branch<int>(next, 0.125)),
            chance: (_, after, _, _) => after.Sum(),
            terminal: x => x[0]
        );

        GridAction<int> action = BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, new(0, 1.5));

        action.Option.Should().Be(1);
        action.Amount.Should().BeApproximately(0.5, 1e-6);
    }

    [Fact]
    public void A_self_who_is_left_out_of_a_batch_gets_no_reward_from_what_the_room_held()
    {
        StepSplit split = Investor((_, _) => 0).Dynamics.Split(time: 0, status: 0, option: 0);
        double[] after = [1, 1];
        double[] rewards = [double.NegativeInfinity, double.NegativeInfinity];

        split.ChooseEach(1.0, places: [1.5, 1.5], amounts: [double.NaN, 2], after, rewards);

        after.Should().Equal(double.NaN, 1.5);
        rewards.Should().Equal(double.NaN, -1);
    }

    private static double PlaceOf(int point) => 1 + point / (Points - 1.0);

    private static bool IsAt(int point, double x) => Math.Abs(x - PlaceOf(point)) < 1e-9;

    /// <summary>Where −(u − 4x + 5)² − u² peaks, for u of at least 0.</summary>
    private static double Smooth(double x) => Math.Max(0, 2 * x - 2.5);

    /// <summary>
    /// An amount u pays −(u − 4x + 5)² and a bonus now, and −u² in the next period, in whichever of eight statuses follows.
    /// </summary>
    private static GridModel<int, NoOption> Investor(
        Func<double, double, double> bonus,
        Func<double, double>? most = null,
        double breaksAbove = 2
    ) =>
        new(
            horizon: 2,
            statuses: Enumerable.Range(0, 8),
            start: new(0, 1.5),
            Grid.Uniform(1, 2, Points),
            bounds: (time, x, _) => (0, time == 0 ? most?.Invoke(x[0]) ?? 4 : 4),
            choice: (time, x, u) =>
                (
                    1 + u.Amount / 4,
                    time == 0
                        ? bonus(x[0], u.Amount) - Math.Pow(u.Amount - 4 * x[0] + 5, 2)
                        : -Math.Pow(4 * (x[0] - 1), 2) - Math.Pow(u.Amount - 1, 2)
                ),
            risk: (_, _, _) => Enumerable.Range(0, 8).Select(next => new Branch<int>(next, 0.125)),
            chance: (time, after, _, _) => time == 0 && after[0] > breaksAbove ? double.NaN : after[0]
        );
}
