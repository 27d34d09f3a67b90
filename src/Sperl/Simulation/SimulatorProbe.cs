namespace Sperl;

/// <summary>
/// A quick check of a simulator's contract. It plays a few episodes, and takes their steps again in another order with the same
/// random numbers. A simulator that keeps state, or has a generator of its own, then answers differently.
/// </summary>
internal sealed class SimulatorProbe<TState, TAction>
{
    // By trial: the whole probe takes a few milliseconds on a common simulator.
    private const int Episodes = 4;
    private const int StepsPerEpisode = 32;
    private const int ConcurrentSteps = 4000;
    private const int MostMilliseconds = 100;

    private readonly ISimulator<TState, TAction> simulator;
    private readonly List<(Step<TState, TAction> Step, TState Next, string? Shown)> played = [];

    /// <param name="simulator">What to check.</param>
    /// <param name="act">Gives an allowed action for (time, state, random).</param>
    public SimulatorProbe(ISimulator<TState, TAction> simulator, Func<int, TState, Random, TAction> act)
    {
        this.simulator = simulator;
        var isAbsorbing = simulator.Absorption();
        var random = new SeededRandom(0);
        for (int episode = 0; episode < Episodes; episode++)
        {
            TState state = simulator.CheckedReset(random, episode);
            for (int time = 0; time < Math.Min(simulator.Horizon, StepsPerEpisode) && !isAbsorbing(time, state); time++)
            {
                TAction action = act(time, state, random);
                random.Restart(0, played.Count);
                var (next, reward) = simulator.CheckedStep(time, state, action, random, episode);
                played.Add((new(time, state, action, reward), next, next?.ToString()));
                state = next;
            }
        }

        int changed = FirstChange(backward: true, played.Count);
        if (changed >= 0)
        {
            var step = played[changed].Step;
            Complaint =
                "The simulator keeps state of its own, or draws from a generator other than the one that it is given: "
                + $"at time {step.Time} in state {step.State}, action {step.Action} gave two results for the same random numbers.";
        }
    }

    /// <summary>Null if the simulator kept its contract.</summary>
    public string? Complaint { get; }

    /// <summary>Whether two threads at once get the same answers, as they would not from a buffer that all steps share.</summary>
    public bool SuitsThreads()
    {
        if (Complaint is not null || played.Count == 0)
            return false;
        using var together = new Barrier(2);
        int Replay(bool backward)
        {
            together.SignalAndWait();
            return FirstChange(backward, ConcurrentSteps);
        }
        var other = Task.Factory.StartNew(() => Replay(true), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return Math.Max(Replay(false), other.Result) < 0;
    }

    private int FirstChange(bool backward, int steps)
    {
        var random = new SeededRandom(0);
        long began = Environment.TickCount64;
        for (int i = 0; i < steps && (i < played.Count || Environment.TickCount64 - began < MostMilliseconds); i++)
        {
            int index = backward ? played.Count - 1 - i % played.Count : i % played.Count;
            var (step, next, shown) = played[index];
            random.Restart(0, index);
            try
            {
                // A state of a class without equality is compared by how it prints.
                var again = simulator.Step(step.Time, step.State, step.Action, random);
                bool isSame = Equals(again.Next, next) || (next is not ValueType && again.Next?.ToString() == shown);
                if (again.Reward != step.Reward || !isSame)
                    return index;
            }
            catch (SystemException failure) when (failure is not (OutOfMemoryException or OperationCanceledException))
            {
                return index;
            }
        }
        return -1;
    }
}
