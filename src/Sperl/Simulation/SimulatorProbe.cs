using System.Runtime.ExceptionServices;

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

    private static readonly bool HasPlainStates = StateContents.AreValues<TState>();

    private readonly ISimulator<TState, TAction> simulator;
    private readonly List<Played> played = [];
    private ExceptionDispatchInfo? thrown;

    /// <param name="simulator">What to check.</param>
    /// <param name="act">Gives an allowed action for (time, state, random).</param>
    public SimulatorProbe(ISimulator<TState, TAction> simulator, Func<int, TState, Random, TAction> act)
    {
        this.simulator = simulator;
        for (int episode = 0; episode < Episodes; episode++)
            Play(episode, act);
        if (!HasPlainStates && played.Exists(one => one.Lists != StateContents.OfLists(one.Step.State)))
        {
            Complaint = $"The simulator changes a state of type {typeof(TState).Name} in place, so it keeps state of its own.";
            ChangesStates = true;
        }
        else if (FirstChange(backward: true, played.Count) is { Step: var step })
        {
            string where = $"at time {step.Time} in state {step.State}, action {step.Action}";
            Complaint = thrown is null
                ? "The simulator keeps state of its own, or draws from a generator other than the one that it is given: "
                    + $"{where} gave two results for the same random numbers."
                : $"The simulator failed when a step was taken again: {where} threw \"{thrown.SourceException.Message}\".";
        }
    }

    /// <summary>Null if the simulator kept its contract.</summary>
    public string? Complaint { get; }

    private bool ChangesStates { get; }

    /// <summary>Throws the simulator's own exception, if it failed when a step was taken again.</summary>
    public void Rethrow() => thrown?.Throw();

    /// <summary>
    /// Whether even whole episodes differ when they are played again in order. That is the mark of a generator of its own, as
    /// state that <c>Reset</c> clears would repeat.
    /// </summary>
    public bool SeemsToHaveOwnGenerator()
    {
        if (ChangesStates)
            return false;
        var random = new SeededRandom(0);
        return played.Exists(one =>
        {
            if (one.Step.Time == 0)
                Start(one.Episode);
            return !Repeats(one, random);
        });
    }

    /// <summary>Whether two threads at once get the same answers, as they would not from a buffer that all steps share.</summary>
    public bool SuitsThreads()
    {
        if (Complaint is not null || played.Count == 0)
            return false;
        using var together = new Barrier(2);
        bool Replay(bool backward)
        {
            together.SignalAndWait();
            return FirstChange(backward, ConcurrentSteps) is null;
        }
        var other = Task.Factory.StartNew(() => Replay(true), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return Replay(false) & other.GetAwaiter().GetResult();
    }

    private TState Start(int episode) => simulator.CheckedReset(new SeededRandom(0, Streams.ChoicesIn(episode)), episode);

    private void Play(int episode, Func<int, TState, Random, TAction> act)
    {
        var isAbsorbing = simulator.Absorption();
        var choices = new SeededRandom(0, Streams.ExplorationIn(episode));
        var shocks = new SeededRandom(0);
        TState state = Start(episode);
        for (int time = 0; time < Math.Min(simulator.Horizon, StepsPerEpisode) && !isAbsorbing(time, state); time++)
        {
            TAction action = act(time, state, choices);
            string lists = HasPlainStates ? "" : StateContents.OfLists(state);
            shocks.Restart(0, played.Count);
            var (next, reward) = simulator.CheckedStep(time, state, action, shocks, episode);
            string? shown = HasPlainStates ? null : next?.ToString();
            played.Add(new(episode, played.Count, new(time, state, action, reward), lists, next, shown));
            state = next;
        }
    }

    private Played? FirstChange(bool backward, int steps)
    {
        var random = new SeededRandom(0);
        long began = Environment.TickCount64;
        for (int i = 0; i < steps && (i < played.Count || Environment.TickCount64 - began < MostMilliseconds); i++)
        {
            var one = played[backward ? played.Count - 1 - i % played.Count : i % played.Count];
            if (!Repeats(one, random))
                return one;
        }
        return null;
    }

    private bool Repeats(Played one, SeededRandom random)
    {
        random.Restart(0, one.Stream);
        try
        {
            // A state that is or holds an object without equality is compared by how it prints.
            var (next, reward) = simulator.Step(one.Step.Time, one.Step.State, one.Step.Action, random);
            return reward == one.Step.Reward && (Equals(next, one.Next) || (!HasPlainStates && next?.ToString() == one.Shown));
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            thrown = ExceptionDispatchInfo.Capture(failure);
            return false;
        }
    }

    /// <summary>A step, with the lists in its state and the text of its next state as they were then.</summary>
    private sealed record Played(int Episode, int Stream, Step<TState, TAction> Step, string Lists, TState Next, string? Shown);
}
