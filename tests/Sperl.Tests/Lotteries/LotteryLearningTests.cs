using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Sperl.Tests;

public sealed class LotteryLearningTests
{
    private static readonly Criterion[] Criteria =
    [
        Criterion.MeanDeviation(0.3),
        Criterion.MeanCvar(0.4, 0.2),
        Criterion.Prospect(0.88, 0.65, 2.25, reference: 4),
    ];

    [Fact]
    public void Rollouts_estimate_the_exact_value_within_their_standard_error()
    {
        var model = Gambles.Betting(4);
        var policy = Policy.From(model, (_, held) => Math.Min(held, 2));

        foreach (var criterion in Criteria)
        {
            var estimate = PolicyEvaluation.Estimate(model, criterion, policy, episodes: 4000);

            estimate.StandardError.Should().BeInRange(0.01, 0.2);
            estimate
                .Value.Should()
                .BeApproximately(PolicyEvaluation.Evaluate(model, criterion, policy).StartValue, 4 * estimate.StandardError);
        }
    }

    [Fact]
    public void The_standard_error_of_a_normal_tail_is_the_spread_of_its_estimates()
    {
        var normal = Simulator.Discrete<int, int>(
            1,
            0,
            (_, _) => [0],
            (_, _, _, random) => (0, 1e6 + Normal.Sample(random, 0, 1))
        );
        var policy = Policy.From(normal, (_, _) => 0);
        double cvar = 1e6 - Normal.PDF(0, 1, Normal.InvCDF(0, 1, 0.1)) / 0.1;

        double[] scores =
        [
            .. Enumerable
                .Range(1, 50)
                .Select(seed => PolicyEvaluation.Estimate(normal, Criterion.MeanCvar(1, 0.1), policy, episodes: 1000, seed))
                .Select(estimate => (estimate.Value - cvar) / estimate.StandardError),
        ];

        // Four standard errors of the mean, and of the deviation, of 50 normal scores.
        scores.Mean().Should().BeApproximately(0, 4 / Math.Sqrt(50));
        scores.StandardDeviation().Should().BeApproximately(1, 4 / Math.Sqrt(100));
    }

    [Fact]
    public void With_several_starts_each_first_self_is_scored_by_its_own_tail()
    {
        var model = FiniteMdp.Explore<int, int>(
            1,
            [(0, 0.5), (1, 0.5)],
            _ => [0],
            (x, _) => [new(x, 0.995, x), new(x, 0.005, x - 100)]
        );

        var estimate = PolicyEvaluation.Estimate(model, Criterion.MeanCvar(1, 0.002), Policy.From(model, (_, _) => 0));

        estimate.Value.Should().BeApproximately(0.5 - 100, 0.25);
    }

    [Fact]
    public void Rollouts_find_the_gain_of_a_self_that_gives_up_its_coin()
    {
        var model = Gambles.OneChoice([(0, 1)], [(10, 1)]);
        var coin = Policy.Mixed(model, (_, _) => [(0, 0.5), (1, 0.5)]);

        var gain = Equilibrium.Estimate(model, Criterion.MeanCvar(0.4, 0.25), coin, new() { Selves = 30, Rollouts = 200 });

        gain.ExpectedDeviationGain.Should().BeApproximately(10 - 0.6 * 5, 4 * gain.StandardError + 1e-9);
        gain.StandardError.Should().BeLessThan(0.1);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_table_learner_and_a_log_tell_a_rare_loss_from_a_rare_gain_of_equal_mean_and_variance()
    {
        var model = Gambles.OneChoice([(1.2, 0.9), (-8.8, 0.1)], [(-1, 0.9), (9, 0.1)]);

        foreach (var criterion in new[] { Criterion.MeanCvar(0.5, 0.05), Criterion.Prospect(0.88, 0.65, 2.25) })
        {
            QLearning.Train(model, criterion, new() { Episodes = 4000 }).Policy.Act(0, 0).Should().Be(1);
            QLearning.Train(model.Log(4000), criterion).Policy.Act(0, 0).Should().Be(1);
        }
    }

    [Fact]
    public void The_papers_learners_and_logs_of_vectors_refuse_a_criterion_of_the_whole_lottery()
    {
        var continuous = Simulator.Continuous(
            2,
            (Vec)0,
            (_, _) => (0, 1),
            (_, x, u, random) => (x[0] + u[0] * random.NextDouble(), 0)
        );

        foreach (var criterion in Criteria)
        {
            Action[] learners =
            [
                () => FittedQLearning.Train(Lessons.Report.Log(50), criterion),
                () => FittedQLearning.Train(Lessons.Report, criterion, new() { Algorithm = LearningAlgorithm.Paper }),
                () => QLearning.Train(Lessons.Report, criterion, new() { Algorithm = LearningAlgorithm.Paper }),
                () => ActorCritic.Train(continuous, criterion, new() { Algorithm = LearningAlgorithm.Paper }),
            ];
            foreach (var learner in learners)
                learner.Should().Throw<SperlException>().WithMessage("*cannot learn*whole lottery*");
        }
    }
}
