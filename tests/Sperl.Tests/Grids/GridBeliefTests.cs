namespace Sperl.Tests;

/// <summary>Every kind of self on a grid, against the closed forms of savers with power utility.</summary>
public sealed class GridBeliefTests
{
    private static readonly Saver Biased = new(8, 0.6, 2);
    private static readonly Grid Wealth = Grid.Logarithmic(0.005, 2, 30);
    private static readonly ContinuousModel Model = Biased.Model(Wealth);

    [Theory]
    [InlineData(0.6)]
    [InlineData(0.8)]
    [InlineData(1)]
    public void A_self_responds_to_the_bias_that_it_believes_in_and_gets_less_than_it_expects(double believed)
    {
        double[] shares = Biased.Shares(believed);
        double[] imagined = [shares[0], .. (Biased with { Beta = believed }).Shares()[1..]];

        var solution = DecisionMaker.Solve(
            Model,
            Biased.Criterion,
            believed == 1 ? Beliefs.Naive : Beliefs.PartlyNaive(believed)
        );

        Biased.ErrorOf(solution.Policy, believedBeta: believed).Should().BeLessThan(1e-6);
        solution.StartValue.Should().BeApproximately(ValueOf(shares), 1e-6);
        solution.PerceivedStartValue.Should().BeApproximately(ValueOf(imagined), 1e-6);
        SharesOf(solution.Plan(0, 1.0)).Should().Equal(imagined, IsClose);
    }

    [Fact]
    public void A_believed_criterion_may_differ_in_any_way()
    {
        var sameWeights = Criterion.Discounted(Discount.From(delay => delay == 0 ? 1 : 0.8 * Math.Pow(0.95, delay)));

        var solution = DecisionMaker.Solve(Model, Biased.Criterion, Beliefs.PartlyNaive(sameWeights));

        Biased.ErrorOf(solution.Policy, believedBeta: 0.8).Should().BeLessThan(1e-6);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Commitment_is_worth_the_share_and_the_sum_that_close_the_gap_in_value()
    {
        // Under utility −1/c, giving up a share of consumption, or of wealth, divides the value by what is left.
        double[] plan = [Biased.Shares(believedBeta: 1)[0], .. (Biased with { Beta = 1 }).Shares()[1..]];
        double worth = 1 - ValueOf(plan) / ValueOf(Biased.Shares());
        static ContinuousModel WithFee(double fee) =>
            new(
                8,
                1.0,
                Wealth,
                Shock.None,
                (_, x) => (0, x[0]),
                (_, x, c, _) => (1.03 * (x[0] - c), -1 / ((1 - fee) * c)),
                x => -1 / ((1 - fee) * x[0])
            );

        SharesOf(DecisionMaker.Solve(Model, Biased.Criterion, Beliefs.Precommitted).Policy).Should().Equal(plan, IsClose);
        Commitment.Share(WithFee, Biased.Criterion, Beliefs.Sophisticated).Should().BeApproximately(worth, 1e-7);
        Commitment
            .Sum(sum => Biased.Model(Wealth, start: 1 - sum), Biased.Criterion, Beliefs.Sophisticated)
            .Should()
            .BeApproximately(worth, 1e-7);
    }

    [Fact]
    public void Commitment_is_not_priced_on_a_grid_whose_error_is_larger_than_its_gain()
    {
        // The bias is slight, and four lines cannot follow the reward along the second variable.
        static ContinuousModel Paying(double sum) =>
            new(
                2,
                [1 - sum, 0.17],
                Wealth.By(Grid.Uniform(0, 1, 4)),
                Shock.None,
                (_, x) => (0, x[0]),
                (_, x, spent, _) => ([x[0] - spent, x[1]], Math.Log(spent) + Math.Sin(9 * x[1])),
                x => Math.Log(x[0])
            );
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.9, 1));

        FluentActions
            .Invoking(() => Commitment.Sum(Paying, criterion, Beliefs.Sophisticated))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*known only to within*");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void Hyperbolic_selves_follow_their_own_plans_or_that_of_the_first(bool lambdas)
    {
        const int Horizon = 4;
        var model = (Biased with { Horizon = Horizon }).Model(Grid.Logarithmic(0.02, 2, 16));
        var criterion = lambdas
            ? Criterion.Custom(
                model,
                (self, step) => step.Reward / (1 + step.Time - self.Time),
                (self, _, payoff) => payoff / (1 + Horizon - self.Time)
            )
            : Criterion.Discounted(Discount.Hyperbolic(1));

        // A planner's spending, in present value, goes with the root of weight / interest.
        static double Planned(int planner, int time)
        {
            double Spending(int at) => Math.Sqrt(1.0 / (1 + at - planner) / Math.Pow(1.03, at));
            return Spending(time) / Enumerable.Range(time, Horizon + 1 - time).Sum(Spending);
        }
        var naive = DecisionMaker.Solve(model, criterion, Beliefs.Naive);
        var committed = DecisionMaker.Solve(model, criterion, Beliefs.Precommitted);

        for (int time = 0; time < Horizon; time++)
        {
            naive.Policy.Act(time, 1.0)[0].Should().BeApproximately(Planned(time, time), 1e-6);
            committed.Policy.Act(time, 1.0)[0].Should().BeApproximately(Planned(0, time), 1e-6);
        }
        naive.Plan(1, 0.5).Act(3, 1.0)[0].Should().BeApproximately(Planned(1, 3), 1e-6);
    }

    [Fact]
    public void A_naive_self_is_refused_under_mean_variance() =>
        FluentActions
            .Invoking(() => DecisionMaker.Solve(Model, Criterion.MeanVariance(1), Beliefs.Naive))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*no Bellman equation*");

    private static bool IsClose(double a, double b) => Math.Abs(a - b) < 1e-6;

    private static IEnumerable<double> SharesOf(GridPolicy policy) =>
        policy.Profile(Model, (_, wealth, spent) => spent[0] / wealth[0]).Select(point => point.Mean);

    /// <summary>What consuming these shares is worth to the first self.</summary>
    private static double ValueOf(double[] shares)
    {
        double wealth = 1;
        double value = 0;
        foreach (var (time, share) in shares.Append(1).Index())
        {
            value -= (time == 0 ? 1 : 0.6 * Math.Pow(0.95, time)) / (share * wealth);
            wealth *= 1.03 * (1 - share);
        }
        return value;
    }
}
