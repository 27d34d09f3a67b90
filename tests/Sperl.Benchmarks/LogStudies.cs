using System.Diagnostics;
using System.Globalization;
using Sperl.Tests;

namespace Sperl.Benchmarks;

/// <summary>What is learned from logs, against exact answers.</summary>
internal static class LogStudies
{
    private const int MillionSteps = 1_000_000;

    private static readonly Dictionary<string, Func<LoggedProblem>> Problems = new()
    {
        ["rare"] = () => Logs.RareActions().AsTable("Rare actions", 4000),
        ["deadline"] = () => new Deadline().AsVectors("Deadline", 5000),
        ["cliff"] = () => Logs.Cliff().AsTable("Cliff", 2000),
        ["inventory"] = () => Logs.Inventory().AsVectors("Inventory", 2000, Logs.AsVector),
        ["random-rare"] = () => Logs.RareActions(randomShare: 1).AsTable("Rare actions, random play", 4000),
        ["random-deadline"] = () => new Deadline(RandomShare: 1, Waits: 0.85).AsVectors("Deadline, random play", 5000),
        ["random-inventory"] = () => Logs.Inventory(randomShare: 1).AsVectors("Inventory, random play", 2000, Logs.AsVector),
        ["cliff-cvar"] = () => Logs.Cliff(criterion: Criterion.MeanCvar(0.5, 0.1)).AsTable("Cliff, mean-CVaR", 2000),
        ["cliff-variance"] = () => Logs.Cliff(criterion: Criterion.MeanVariance(0.1)).AsTable("Cliff, mean-variance", 2000),
        ["inventory-variance"] = () =>
            Logs.Inventory(criterion: Criterion.MeanVariance(0.1)).AsVectors("Inventory, mean-variance", 2000, Logs.AsVector),
    };

    /// <summary>Takes the number of seeds, a factor on each log's size, and the names of some logs: by default 100, 1 and all.</summary>
    [Suite("logs")]
    public static void Quality(string[] arguments)
    {
        int seeds = arguments.Length > 0 ? int.Parse(arguments[0], CultureInfo.InvariantCulture) : 100;
        int factor = arguments.Length > 1 ? int.Parse(arguments[1], CultureInfo.InvariantCulture) : 1;
        Measure.Header(
            "Log",
            "Episodes",
            "Equilibrium",
            "Logger",
            "Learned: mean",
            "Worst",
            "No worse than the logger",
            "Within 2 %",
            "Interval covers",
            "Half-width",
            "Warned"
        );
        foreach (string name in arguments.Length > 2 ? arguments[2..] : [.. Problems.Keys])
        {
            var problem = Problems[name]();
            var lessons = Enumerable.Range(1, seeds).Select(seed => problem.Learn(factor * problem.Episodes, seed)).ToList();
            string Share(Func<Lesson, bool> holds) => $"{lessons.Count(holds)} of {seeds}";
            Measure.Row(
                problem.Name,
                $"{factor * problem.Episodes:N0}",
                $"{problem.Equilibrium:G4}",
                $"{problem.Logger:G4}",
                $"{lessons.Average(lesson => lesson.Truth):G4}",
                $"{lessons.Min(lesson => lesson.Truth):G4}",
                Share(lesson => lesson.Truth >= problem.Logger),
                Share(lesson => Math.Abs(lesson.Truth / problem.Equilibrium - 1) <= 0.02 + 1e-9),
                Share(lesson => lesson.IsCovered),
                $"{lessons.Average(lesson => lesson.Value?.Interval.High - lesson.Value?.Value):G2}",
                Share(lesson => lesson.Warnings.Count > 0)
            );
        }
    }

    /// <summary>Takes the name of one shape of log, or times them all. The peak memory is the process's, so it needs a name.</summary>
    [Suite("log-speed")]
    public static void Speed(string[] arguments)
    {
        var bias = Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.98));
        Dictionary<string, Func<Action>> shapes = new()
        {
            ["table"] = () => Table(Logs.RareActions().Log(MillionSteps / 10, 1, state => state), bias),
            ["table-wide"] = () => Table(Wandering(states: 2000, reach: 10, horizon: 100), bias),
            ["table-dense"] = () => Table(Wandering(states: 1000, reach: 1000, horizon: 50), bias),
            ["table-variance"] = () => Table(Wandering(states: 200, reach: 5, horizon: 50), Criterion.MeanVariance(0.1)),
            ["vectors"] = () => Vectors(Logs.Inventory().Log(MillionSteps / 15, 1, Logs.AsVector), bias),
            ["vectors-wide"] = () => Vectors(Drifting(dimensions: 8, horizon: 50), bias),
            ["vectors-long"] = () => Vectors(Drifting(dimensions: 2, horizon: 1000), bias),
        };
        Measure.Header("A million steps", "Seconds", "CPU seconds", "Peak MB");
        foreach (string name in arguments.Length > 0 ? arguments : [.. shapes.Keys])
        {
            var learn = shapes[name]();
            var before = Environment.CpuUsage.TotalTime;
            double seconds = Measure.Seconds(learn);
            double processor = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
            using var process = Process.GetCurrentProcess();
            Measure.Row(name, $"{seconds:F1}", $"{processor:F1}", $"{process.PeakWorkingSet64 / 1e6:F0}");
        }
    }

    private static Action Table(EpisodeLog<int, int> log, Criterion criterion) => () => QLearning.Train(log, criterion);

    private static Action Vectors(EpisodeLog<Vec, int> log, Criterion criterion) => () => FittedQLearning.Train(log, criterion);

    private static EpisodeLog<int, int> Wandering(int states, int reach, int horizon) =>
        MostlyFirstAction(
            Simulator.Discrete(
                horizon,
                random => random.Next(states),
                (_, _) => new[] { 0, 1, 2, 3 },
                (_, state, action, random) =>
                    ((state + action + random.Next(reach)) % states, Math.Sin(state + action) + random.NextDouble())
            )
        );

    private static EpisodeLog<Vec, int> Drifting(int dimensions, int horizon) =>
        MostlyFirstAction(
            Simulator.Discrete(
                horizon,
                random => Vec.Of([.. Enumerable.Range(0, dimensions).Select(_ => random.NextDouble())]),
                (_, _) => new[] { 0, 1, 2, 3 },
                (_, state, action, random) =>
                    (
                        Vec.Of([.. state.Select(x => 0.8 * x + 0.1 * action + random.NextDouble() - 0.5)]),
                        -Math.Abs(state.Sum() - 1)
                    )
            )
        );

    private static EpisodeLog<TState, int> MostlyFirstAction<TState>(IDiscreteSimulator<TState, int> simulator)
        where TState : notnull
    {
        var random = new Random(1);
        var logger = Policy.From(simulator, (_, _) => random.Next(2) * random.Next(4));
        return new(simulator.Horizon, logger.Simulate(simulator, MillionSteps / simulator.Horizon));
    }
}
