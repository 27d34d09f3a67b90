using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class GridLotteryTests
{
    private static readonly Shock Return = Shock.From(new Normal(0.08, 0.2));

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    [Trait("Category", "Slow")]
    public void Normal_bets_meet_their_closed_form_under_mean_deviation_and_mean_cvar(double wealth)
    {
        var bets = new NormalBets(Horizon: 3, wealth, Points: 16);
        (Criterion, double)[] cases =
        [
            (Criterion.MeanDeviation(1.2), 1.2),
            (Criterion.MeanCvar(0.6, 0.05), NormalBets.DeviationsOf(0.6, 0.05)),
        ];

        foreach (var (criterion, k) in cases)
        {
            var solution = BackwardPolicyIteration.Solve(bets.Model, criterion);

            bets.ErrorOf(solution.Policy, k).Should().BeLessThan(0.002);
            solution.Warnings.Should().BeEmpty();
        }
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_estimate_covers_the_error_of_bets_that_compound()
    {
        var bets = new NormalBets(Horizon: 5, Wealth: 1, Points: 16);

        var solution = BackwardPolicyIteration.Solve(bets.Model, Criterion.MeanCvar(0.4, 0.2));

        bets.ErrorOf(solution.Policy, NormalBets.DeviationsOf(0.4, 0.2))
            .Should()
            .BeLessThan(Math.Min(1e-3, solution.ErrorEstimate));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_skewed_lottery_on_a_grid_gives_the_actions_that_its_moments_give()
    {
        var model = new ContinuousModel(
            3,
            1.0,
            Grid.Logarithmic(0.1, 10, 30),
            Shock.From(new LogNormal(0.06, 0.18)),
            (_, _) => (0, 2),
            (_, x, share, gross) => (x[0] * (1 + share * (gross[0] - 1) / 2), 0.01 * share),
            x => x[0]
        );
        var moments = BackwardPolicyIteration.Solve(model, Criterion.MeanVariance(6));

        var whole = BackwardPolicyIteration.Solve(model, Criterion.OfLottery(lottery => lottery.Mean - 3 * lottery.Variance));

        whole.StartValue.Should().BeApproximately(moments.StartValue, 2e-4);
        whole.Policy.Act(0, 1.0)[0].Should().BeInRange(0.1, 1.9).And.BeApproximately(moments.Policy.Act(0, 1.0)[0], 0.005);
    }

    [Fact]
    public void A_jump_in_a_later_action_leaves_a_lotterys_value_right()
    {
        var model = new ContinuousModel(
            2,
            1.0,
            Grid.Uniform(-1, 3, 21),
            Return,
            (_, _) => (0, 2),
            (_, x, bet, z) => (x[0] + bet * z[0], 0),
            x => x[0]
        );
        var policy = Policy.From(model, (time, x) => (Vec)(time == 0 || x[0] < 1.13 ? 1 : 2));

        var solution = PolicyEvaluation.Evaluate(model, Criterion.OfLottery(lottery => lottery.Mean), policy);

        solution.StartValue.Should().BeApproximately(1.08 + 0.08 * (2 - Normal.CDF(1.08, 0.2, 1.13)), 2e-4);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void With_a_finite_shock_a_grid_values_a_policy_as_the_finite_model_does()
    {
        var grid = new ContinuousModel(
            4,
            4.0,
            Grid.Uniform(-10, 30, 41),
            Shock.Finite((3, 0.25), (1, 0.375), (-1, 0.375)),
            (_, _) => (0, 2),
            (_, x, stake, gain) => (x[0] + stake * gain[0], 0),
            x => x[0]
        );
        var finite = Gambles.Betting(4);

        foreach (var criterion in new[] { Criterion.MeanCvar(0.8, 0.2), Criterion.Prospect(0.88, 0.65, 2.25, reference: 4) })
        {
            double exact = PolicyEvaluation
                .Evaluate(finite, criterion, Policy.From(finite, (_, held) => Math.Min(held, 1)))
                .StartValue;
            PolicyEvaluation
                .Evaluate(grid, criterion, Policy.From(grid, (_, _) => (Vec)1))
                .StartValue.Should()
                .BeApproximately(exact, 0.002 * exact);
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, -1)]
    [InlineData(1000, 0)]
    [Trait("Category", "Slow")]
    public void A_root_of_raw_moments_finds_the_riskless_action_without_a_warning(double wealth, double least)
    {
        var model = new ContinuousModel(
            3,
            wealth,
            Grid.Uniform(wealth / 10, 3 * wealth, 20),
            Return,
            (_, _) => (least, 1),
            (_, x, bet, z) => (1.02 * x[0] + bet * z[0], 0)
        );
        var criterion = Criterion.Custom(model, statistics: [x => x[0], x => x[0] * x[0]], nonlinear: (_, g) =>
            g[0] - 1.2 * Math.Sqrt(Math.Max(0, g[1] - g[0] * g[0]))
        );

        var solution = BackwardPolicyIteration.Solve(model, criterion);

        Enumerable.Range(0, 3).Select(time => solution.Policy.Act(time, wealth)[0]).Should().Equal(0, 0, 0);
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_chance_of_reaching_a_goal_is_right_as_a_payoff_as_an_f_and_as_a_statistic()
    {
        static double Reached(Vec x) => x[0] >= 1.1 ? 1 : 0;
        static double Q(double bet) => Normal.CDF(0, 1, (0.08 * bet - 0.1) / (0.2 * bet)) - 0.1 * bet * bet;
        double best = Enumerable.Range(1000, 19_000).Select(i => i * 1e-4).MaxBy(Q);
        var model = new ContinuousModel(
            1,
            1.0,
            Grid.Uniform(0.9, 1.05, 16),
            Return,
            (_, _) => (0.1, 2),
            (_, x, bet, z) => (x[0] + bet * z[0], -0.1 * bet * bet),
            Reached
        );
        Criterion[] criteria =
        [
            Lessons.Total,
            Criterion.Custom(model, (_, step) => step.Reward, (_, _, payoff) => payoff),
            Criterion.Custom(model, (_, step) => step.Reward, (self, x, _) => x[0] >= self.State[0] + 0.1 ? 1 : 0),
            Criterion.Custom(model, (_, step) => step.Reward, statistics: [Reached], nonlinear: (_, chance) => chance[0]),
        ];

        foreach (var criterion in criteria)
        {
            var solution = BackwardPolicyIteration.Solve(model, criterion);

            solution.StartValue.Should().BeApproximately(Q(best), 1e-5);
            solution.Policy.Act(0, 1.0)[0].Should().BeApproximately(best, 1e-3 * best);
        }
    }

    [Fact]
    public void The_strata_of_a_mixture_keep_points_sharp_and_its_mean_exact()
    {
        var strata = new Strata(step: 0.25, reach: 4);
        var mixture = new TrapezoidMixture();
        mixture.Add(new(Chance: 0.5, Mean: 1e6, Deviation: 0, Tilt: 0));
        mixture.Add(new(Chance: 0.5, Mean: 1e6 + 2, Deviation: 1 / Math.Sqrt(3), Tilt: 0));
        double[] means = new double[strata.Count];

        mixture.Slice(strata, means);

        // The upper half is uniform from 1 to 3, and its first stratum holds the chance Φ(0.25) − 1/2.
        means[..(strata.Count / 2)].Should().AllSatisfy(mean => mean.Should().BeApproximately(1e6, 1e-9));
        means[strata.Count / 2].Should().BeApproximately(1e6 + 1 + 2 * (Normal.CDF(0, 1, 0.25) - 0.5), 1e-9);
        means.Zip(strata.Chances, (mean, chance) => (mean - 1e6) * chance).Sum().Should().BeApproximately(1, 1e-9);
    }

    [Fact]
    public void The_bucket_sort_orders_numbers_that_crowd_into_one_bucket()
    {
        var random = new Random(1);
        double[] numbers = [.. Enumerable.Range(0, 500).Select(_ => Math.Round(Math.Exp(8 * Normal.Sample(random, 0, 1)), 2))];

        new BucketSort().Order(numbers).ToArray().Select(index => numbers[index]).Should().Equal(numbers.Order());
    }
}
