using Sperl.Control;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>What it costs to keep a user's simulator on one thread, and what the final check of deviations costs.</summary>
internal static class LearnerThreads
{
    [Suite("learner-threads")]
    public static void Run()
    {
        var regulator = new Regulator(size: 4, horizon: 10);
        var put = new AmericanPut();
        Header("Time, as a multiple of the default's", "Seconds", "`MaxThreads = 2`", "`MaxThreads = 1`", "No check");
        Report("Regulator", new ActorCriticOptions { Episodes = 30_000 }, options =>
            ActorCritic.Train(regulator.Simulator, regulator.Criterion, options)
        );
        Report("American put", new FittedQOptions { Episodes = 4000 }, options =>
            FittedQLearning.Train(put.Simulator, put.Criterion, options)
        );
    }

    private static void Report<TOptions>(string name, TOptions options, Action<TOptions> train)
        where TOptions : LearningOptions
    {
        TOptions[] variants =
        [
            options with
            {
                MaxThreads = 2,
            },
            options with
            {
                MaxThreads = 1,
            },
            options with
            {
                CheckDeviations = false,
            },
        ];
        var times = Array.ConvertAll(variants, variant =>
            InTurn(() => Seconds(() => train(variant)), () => Seconds(() => train(options)), rounds: 3)
        );
        Row([name, $"{times[^1].Theirs:0.0}", .. times.Select(pair => $"{pair.Ours / pair.Theirs:0.00}")]);
    }
}
