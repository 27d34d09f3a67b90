using System.Diagnostics;
using Sperl.Control;

namespace Sperl.Tests;

public sealed class CheckpointTests : Sandbox
{
    private static readonly Regulator Regulator = new(size: 2, horizon: 5);
    private static readonly Case Betting = new("betting");

    private string CheckpointFile => PathOf("training.checkpoint");

    [Theory]
    [InlineData("table", 700)]
    [InlineData("paper's table", 700)]
    [InlineData("actor-critic", 5000)]
    [InlineData("actor-critic on an environment", 100)]
    [InlineData("paper's actor-critic", 500)]
    [InlineData("fitted Q", 4000)]
    [InlineData("fitted Q on an environment", 100)]
    [InlineData("fitted Q on a log", 5000)]
    [InlineData("paper's fitted Q", 2000)]
    [Trait("Category", "Slow")]
    public void Resuming_gives_exactly_what_one_longer_run_gives(string learner, int half)
    {
        var first = Train(learner, half, CheckpointFile);

        var resumed = Train(learner, 2 * half, CheckpointFile);

        var whole = Train(learner, 2 * half, checkpoint: null);
        resumed.Should().Be(whole with { ResumedFrom = first.Last.Episodes });
        resumed.Last.StartValue.Should().NotBe(first.Last.StartValue);
    }

    [Fact]
    public void A_checkpoint_of_another_model_criterion_seed_or_method_is_refused_and_left_alone()
    {
        var options = new ActorCriticOptions { Episodes = 200, Checkpoint = CheckpointFile };
        ActorCritic.Train(Regulator.Simulator, Regulator.Criterion, options);
        byte[] saved = File.ReadAllBytes(CheckpointFile);
        void Refuses(string what, Action train) => train.Should().Throw<SperlException>().WithMessage($"*from another {what}*");

        Refuses("model", () => ActorCritic.Train(new Regulator(2, 5, persistence: 0.86).Simulator, Regulator.Criterion, options));
        Refuses("criterion", () => ActorCritic.Train(Regulator.Simulator, new Regulator(2, 5, beta: 0.61).Criterion, options));
        Refuses("seed", () => ActorCritic.Train(Regulator.Simulator, Regulator.Criterion, options with { Seed = 2 }));
        Refuses("method", () =>
            ActorCritic.Train(Regulator.Simulator, Regulator.Criterion, options with { Algorithm = LearningAlgorithm.Paper })
        );

        File.ReadAllBytes(CheckpointFile).Should().Equal(saved);
    }

    [Fact]
    public void A_change_that_shows_only_under_a_large_action_is_another_model_too()
    {
        var market = new Control.Portfolio(Horizon: 5, Wealth: 1e6);
        var options = new ActorCriticOptions { Episodes = 200, Checkpoint = CheckpointFile };
        ActorCritic.Train(market.Simulator, market.Criterion, options);

        var resume = () => ActorCritic.Train((market with { Drift = 0.21 }).Simulator, market.Criterion, options);

        resume.Should().Throw<SperlException>().WithMessage("*another model*");
    }

    [Fact]
    public void A_damaged_checkpoint_or_another_kind_of_file_is_refused()
    {
        Train("table", 100, CheckpointFile);
        File.WriteAllBytes(CheckpointFile, File.ReadAllBytes(CheckpointFile)[..^40]);

        Run("learn", Betting.Path, "--checkpoint", CheckpointFile).ShouldRefuse("damaged");
        Run("learn", Betting.Path, "--checkpoint", Write("notes.txt", "mine")).ShouldRefuse("not a checkpoint");
        File.ReadAllText(PathOf("notes.txt")).Should().Be("mine");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Whenever_the_process_is_killed_the_last_checkpoint_is_whole()
    {
        string[] learn = ["learn", Betting.Path, "--json", "--episodes"];
        var random = new Random(1);
        long reached = 0;
        for (int kill = 0; kill < 4; kill++)
        {
            using var process = Process.Start(
                "dotnet",
                [typeof(Cli.App).Assembly.Location, .. learn, "2000000000", "--checkpoint", CheckpointFile]
            );
            var stamp = File.GetLastWriteTimeUtc(CheckpointFile);
            while (File.GetLastWriteTimeUtc(CheckpointFile) == stamp && !process.HasExited)
                Thread.Sleep(10);
            Thread.Sleep(random.Next(300));
            process.Kill();
            process.WaitForExit();

            long held = (long)Run([.. learn, "1", "--checkpoint", CheckpointFile]).Json["resumedFrom"]!;
            held.Should().BeGreaterThanOrEqualTo(reached + Math.Min(kill, 1));
            reached = held;
        }

        var resumed = Run([.. learn, $"{reached + 1000}", "--checkpoint", CheckpointFile]).Json;
        double expected = QLearning
            .Train(Betting.Model, Betting.Criterion, new() { Episodes = (int)reached + 1000 })
            .Curve[^1]
            .StartValue;
        ((long)resumed["resumedFrom"]!).Should().Be(reached);
        Train("table", 1, CheckpointFile).Last.Should().Be(new LearningPoint(reached + 1000, expected));
    }

    private Outcome Train(string learner, int episodes, string? checkpoint)
    {
        var algorithm = learner.StartsWith("paper", StringComparison.Ordinal)
            ? LearningAlgorithm.Paper
            : LearningAlgorithm.Automatic;
        T With<T>(T options)
            where T : LearningOptions => options with { Episodes = episodes, Checkpoint = checkpoint, Algorithm = algorithm };
        var continuous = With(
            algorithm == LearningAlgorithm.Paper
                ? new ActorCriticOptions { BatchSize = 100, Replay = 1 }
                : new ActorCriticOptions()
        );
        var finite = With(new FittedQOptions());
        return learner switch
        {
            "table" or "paper's table" => Of(
                QLearning.Train(Betting.Model, Betting.Criterion, With(new QLearningOptions())),
                policy => policy.Save
            ),
            "actor-critic" or "paper's actor-critic" => Of(
                ActorCritic.Train(Regulator.Simulator, Regulator.Criterion, continuous),
                policy => policy.Save
            ),
            "actor-critic on an environment" => Of(
                ActorCritic.Train(() => new SimulatorEnvironment(Regulator.Simulator), Regulator.Criterion, continuous),
                policy => policy.Save
            ),
            "fitted Q on an environment" => Of(
                FittedQLearning.Train(Harvest.Simulator.AsEnvironment(), Harvest.Criterion, finite),
                policy => policy.Save
            ),
            "fitted Q on a log" => Of(FittedQLearning.Train(Harvest.Simulator.Log(100), Harvest.Criterion, finite), policy =>
                policy.Save
            ),
            _ => Of(FittedQLearning.Train(Harvest.Simulator, Harvest.Criterion, finite), policy => policy.Save),
        };
    }

    private Outcome Of<TPolicy>(Training<TPolicy> training, Func<TPolicy, Action<string>> saver)
    {
        saver(training.Policy)(PathOf("policy.json"));
        return new(
            File.ReadAllText(PathOf("policy.json")),
            training.Curve[^1],
            training.Value?.Value,
            training.Steps,
            training.ResumedFrom
        );
    }

    private sealed record Outcome(string Policy, LearningPoint Last, double? Value, long Steps, long ResumedFrom);
}
