using Sperl.Control;

namespace Sperl.Tests;

/// <summary>
/// Checkpoints of format 3, after a few updates. They are never edited or written again. The expected actions are those of the
/// runs that wrote them, and need not be an equilibrium.
/// </summary>
public sealed class StoredCheckpointTests : Sandbox
{
    // Networks compute in single precision, whose rounding differs between processors.
    private const double Precision = 1e-4;

    private static readonly IApproximator Small = Approximator.Network(width: 8, layers: 1);
    private static readonly Criterion Cvar = Criterion.MeanCvar(weight: 0.2, level: 0.2);
    private static readonly double[] Stakes = [0, 1, 2];
    private static readonly Vec[] Wealths = [8, 9, 10, 11, 12];

    private static readonly IDiscreteSimulator<Vec, double> Casino = Simulator.Discrete(
        horizon: 3,
        start: random => Wealths[random.Next(Wealths.Length)],
        actions: (_, _) => Stakes,
        step: (_, wealth, stake, random) => (wealth[0] + (random.NextDouble() < wealth[0] / 15 ? stake : -stake), 0),
        terminal: wealth => wealth[0] - 10
    );

    private ActorCriticOptions ActorOptions =>
        new()
        {
            Actor = Small,
            Critic = Small,
            CheckDeviations = false,
            Checkpoint = PathOf("checkpoint"),
        };

    private FittedQOptions FittedOptions =>
        new()
        {
            Critic = Small,
            CheckDeviations = false,
            Checkpoint = PathOf("checkpoint"),
        };

    [Theory]
    [InlineData("actor-statistics", LearningAlgorithm.Shared, 335, 1.30475)]
    [InlineData("actor-paper", LearningAlgorithm.Paper, 300, 0.534593)]
    public void An_actor_critic_with_a_G_and_an_unbounded_action_resumes(
        string name,
        LearningAlgorithm algorithm,
        int episodes,
        double bet
    )
    {
        var bets = Bets(most: double.PositiveInfinity);
        var criterion = Criterion.Custom(
            bets,
            terminal: (_, wealth, _) => wealth[0],
            statistics: [wealth => wealth[0], wealth => wealth[0] * wealth[0]],
            nonlinear: (_, mean) => mean[0] * mean[0] - mean[1]
        );
        var options = ActorOptions with { Algorithm = algorithm, BatchSize = 50 };

        var policy = Resume(name, episodes, budget => ActorCritic.Train(bets, criterion, options with { Episodes = budget }));

        policy.Act(1, 10)[0].Should().BeApproximately(bet, Precision);
    }

    [Fact]
    public void An_actor_critic_with_quantiles_on_an_environment_resumes()
    {
        var policy = Resume("actor-environment", 165, budget =>
            ActorCritic.Train(() => new SimulatorEnvironment(Bets(most: 2)), Cvar, ActorOptions with { Episodes = budget })
        );

        policy.Act(1, 10)[0].Should().BeApproximately(0.801054, Precision);
    }

    [Fact]
    public void Fitted_Q_learning_under_prospect_theory_resumes()
    {
        var policy = Resume("greedy-lottery", 1082, budget =>
            FittedQLearning.Train(Casino, Criterion.Prospect(0.9, 0.7, 1.5), FittedOptions with { Episodes = budget })
        );

        StakesOf(policy).Should().Be("122221222212222");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_Q_learning_that_replays_a_log_resumes()
    {
        var random = new Random(1);
        Step<Vec, double> Draw(int time)
        {
            Vec wealth = Wealths[random.Next(Wealths.Length)];
            double stake = Stakes[random.Next(Stakes.Length)];
            return new(time, wealth, stake, stake * (wealth[0] - 9.5));
        }
        var log = new EpisodeLog<Vec, double>(
            3,
            Enumerable.Range(0, 60).Select(_ => new Episode<Vec, double>([Draw(0), Draw(1), Draw(2)], 0))
        );

        var policy = Resume("greedy-log", 13_654, budget =>
            FittedQLearning.Train(log, Lessons.Total, FittedOptions with { Episodes = budget })
        );

        StakesOf(policy).Should().Be("002220022200222");
    }

    [Fact]
    public void A_table_under_mean_CVaR_resumes()
    {
        var options = new QLearningOptions { CheckDeviations = false, Checkpoint = PathOf("checkpoint") };

        var policy = Resume("table-lottery", 600, budget => QLearning.Train(Casino, Cvar, options with { Episodes = budget }));

        StakesOf(policy).Should().Be("112210121220222");
    }

    private static IContinuousSimulator Bets(double most) =>
        Simulator.Continuous(
            horizon: 3,
            start: 10.0,
            bounds: (_, _) => (0, most),
            step: (_, wealth, bet, random) => (wealth[0] + bet[0] * (random.NextDouble() - 0.4), 0),
            terminal: wealth => wealth[0]
        );

    private static string StakesOf(IPolicy<Vec, double> policy) =>
        string.Concat(Enumerable.Range(0, 3).SelectMany(time => Wealths.Select(wealth => policy.Act(time, wealth))));

    /// <summary>The policy in a stored checkpoint, which must hold so many episodes and train on from them.</summary>
    private TPolicy Resume<TPolicy>(string name, int episodes, Func<int, Training<TPolicy>> train)
    {
        File.Copy(Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-3/{name}.checkpoint"), PathOf("checkpoint"));

        using var stored = train(episodes);
        using var longer = train(episodes + 1);

        (stored.ResumedFrom, stored.Episodes, longer.ResumedFrom).Should().Be((episodes, episodes, episodes));
        longer.Episodes.Should().BeGreaterThan(episodes);
        return stored.Policy;
    }
}
