namespace Sperl.Tests;

public sealed class QuantileWarningTests
{
    private static readonly IDiscreteSimulator<Vec, int> Drift = Simulator.Discrete<Vec, int>(
        horizon: 2,
        start: 0.0,
        actions: (_, _) => [0, 1],
        step: (_, _, action, random) => (random.NextDouble(), action + 0.1 * random.NextDouble())
    );

    [Fact]
    public void On_an_environment_unchecked_choices_under_mean_CVaR_are_said_to_rest_on_quantiles()
    {
        using var training = Train(Criterion.MeanCvar(0.5, 0.1));

        training.Unchecked.Should().NotBeNull();
        training.Warnings.Should().ContainMatch($"*{Messages.RestsOnQuantiles}*");
    }

    [Fact]
    public void Unchecked_choices_under_mean_variance_get_no_such_warning()
    {
        using var training = Train(Criterion.MeanVariance(1));

        training.Unchecked.Should().NotBeNull();
        training.Warnings.Should().NotContainMatch($"*{Messages.RestsOnQuantiles}*");
    }

    // The steps are too few for a check.
    private static Training<GreedyPolicy<int>> Train(Criterion criterion) =>
        FittedQLearning.Train(
            Drift.AsEnvironment(),
            criterion,
            new() { Steps = 300, Critic = Approximator.Network(width: 8, layers: 1) }
        );
}
