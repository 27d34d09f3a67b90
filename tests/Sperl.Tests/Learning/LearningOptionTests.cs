using Sperl.Control;

namespace Sperl.Tests;

public sealed class LearningOptionTests
{
    private static readonly LogSaving Saving = new(Horizon: 2);

    [Theory]
    [InlineData("log", "Exploration")]
    [InlineData("log", "BatchSize")]
    [InlineData("log", "ReplayCapacity")]
    [InlineData("simulator", "Exploration")]
    [InlineData("simulator", "ReplayCapacity")]
    [InlineData("environment", "ReplayCapacity")]
    [Trait("Category", "Slow")]
    public void An_option_that_fitted_Q_does_not_read_earns_a_warning(string source, string option)
    {
        Fit(source, option)
            .Warnings.Should()
            .ContainSingle(warning => warning.Contains("had no effect"))
            .Which.Should()
            .StartWith(option);
    }

    [Theory]
    [InlineData("environment", "Exploration")]
    [InlineData("environment", "BatchSize")]
    [InlineData("simulator", "BatchSize")]
    public void An_option_that_fitted_Q_reads_earns_no_warning(string source, string option) =>
        Fit(source, option).Warnings.Should().NotContainMatch("*had no effect*");

    [Fact]
    public void Options_of_the_built_in_agents_earn_a_warning_with_your_own()
    {
        var options = new ActorCriticOptions
        {
            Episodes = 5,
            BatchSize = 5,
            Algorithm = LearningAlgorithm.Shared,
            Radius = 1,
            Critic = Approximator.Polynomial(1),
        };

        var warnings = ActorCritic.Run(Saving.Simulator, new Idle(), options).Warnings;

        warnings.Select(warning => warning.Split(" had no effect")[0]).Should().Equal("Algorithm", "Critic", "Radius");
    }

    [Fact]
    public void A_result_says_which_algorithm_ran()
    {
        var options = new ActorCriticOptions { Episodes = 100, BatchSize = 100 };

        var paper = ActorCritic.Train(Saving.Simulator, Saving.Criterion, options with { Actor = Approximator.Polynomial(1) });

        paper.Algorithm.Should().Be(LearningAlgorithm.Paper);
        paper.ToString().Should().StartWith("Learned from 100 episodes by the paper's algorithm.");
        ActorCritic.Train(Saving.Simulator, Saving.Criterion, options).Algorithm.Should().Be(LearningAlgorithm.Shared);
    }

    [Fact]
    public void Copying_approximators_that_were_never_set_changes_nothing()
    {
        var options = new ActorCriticOptions { Episodes = 100 };

        (options with { Actor = options.Actor, Critic = options.Critic }).Should().Be(options);
        new FittedQOptions { Critic = new FittedQOptions().Critic }
            .Should()
            .Be(new FittedQOptions());
    }

    [Fact]
    public void A_budget_that_was_not_set_can_be_told_from_one_that_was()
    {
        var unset = new ActorCriticOptions();
        var set = unset with { Episodes = unset.Episodes / 10, BatchSize = 500 };

        (unset.ChosenEpisodes, unset.ChosenBatchSize).Should().Be((null, null));
        (set.ChosenEpisodes, set.ChosenBatchSize).Should().Be((200_000, 500));
    }

    [Fact]
    public void Options_print_only_what_was_set() =>
        new ActorCriticOptions { Radius = 0.5 }
            .ToString()
            .Should()
            .Be("ActorCriticOptions { Algorithm = Automatic, Seed = 1, Radius = 0.5 }");

    private static Training<GreedyPolicy<string>> Fit(string source, string option)
    {
        var plain = new FittedQOptions { Episodes = 5, Algorithm = LearningAlgorithm.Shared };
        var options = option switch
        {
            "Exploration" => plain with { Exploration = _ => 0.5 },
            "BatchSize" => plain with { BatchSize = 3 },
            _ => plain with { ReplayCapacity = 10 },
        };
        return source switch
        {
            "log" => FittedQLearning.Train(Lessons.Report.Log(20), Lessons.Total, options),
            "simulator" => FittedQLearning.Train(Lessons.Report, Lessons.Total, options),
            _ => FittedQLearning.Train(Lessons.Report.AsEnvironment(), Lessons.Total, options),
        };
    }

    private sealed class Idle : IActorCriticAgent<int>
    {
        public double StartValue => 0;

        public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise) => state[0] / 2;

        public void UpdateCritic(int time, Batch batch) { }

        public void UpdateActor(int time, Batch batch) { }

        public int Snapshot() => 0;
    }
}
