using Sperl.Gymnasium;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>What a step through the adapter costs beyond the same step in Python.</summary>
internal static class GymnasiumSteps
{
    private const int Steps = 10_000;

    private const string InPython = """
        import sys, time, gymnasium, numpy
        env, steps = gymnasium.make(sys.argv[1]), int(sys.argv[2])
        action = numpy.zeros(env.action_space.shape, "float32") if env.action_space.shape else 0
        env.reset(seed=0)
        start = time.perf_counter()
        for step in range(steps):
            if any(env.step(action)[2:4]):
                env.reset(seed=step)
        print(time.perf_counter() - start)
        """;

    [Suite("gymnasium")]
    public static void Run()
    {
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        Header("µs for each step", "In Python", "Through the adapter", "Difference");
        foreach (string id in new[] { "FrozenLake-v1", "Taxi", "CartPole-v1", "Pendulum-v1" })
        {
            using var gym = GymEnvironment.Make(id, new() { Python = python });
            var (ours, theirs) = InTurn(
                () => Seconds(() => Play(gym)),
                () => (double)JsonOf(python, "-c", InPython, id, $"{Steps}"),
                rounds: 3
            );
            Row([id, .. new[] { theirs, ours, ours - theirs }.Select(seconds => $"{1e6 * seconds / Steps:0}")]);
        }
    }

    private static void Play(GymEnvironment gym)
    {
        gym.Reset(0);
        for (int step = 0; step < Steps; step++)
        {
            if (gym.Step(0) is { Terminated: true } or { Truncated: true })
                gym.Reset(step);
        }
    }
}
