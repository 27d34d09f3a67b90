using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The outer loop of the paper's Algorithms 3 and 5, for every learner that fits each period apart: generate trajectories,
/// replay, then update each period from the last to the first. The agent supplies the updates.
/// </summary>
internal sealed class TrainingLoop<TPolicy> : ILearner<TPolicy>
{
    // Five evenly spaced cosines have the same first four moments, whatever their common phase.
    private const int SharedGroupSize = 5;

    private readonly IContinuousSimulator simulator;
    private readonly IActorCriticAgent<TPolicy> agent;
    private readonly BatchOptions options;
    private readonly int horizon;
    private readonly int stateSize;
    private readonly int groupSize;
    private readonly int groups;
    private readonly int replayed;
    private readonly SeededRandom shocks = new(0);
    private readonly SeededRandom exploration;
    private readonly double[] noise;
    private readonly Batch batch;
    private readonly ReplayBuffer buffer;

    public TrainingLoop(IContinuousSimulator simulator, IActorCriticAgent<TPolicy> agent, BatchOptions options)
    {
        this.simulator = simulator;
        this.agent = agent;
        this.options = options;
        horizon = Require.Horizon(simulator.Horizon);
        exploration = new(options.Seed, Streams.Choices);
        Vec start = simulator.CheckedReset(shocks, 0);
        int actionSize = simulator.CheckedBounds(0, start).Low.Length;
        stateSize = start.Length > 0 ? start.Length : throw SimulatorChecks.Fault(0, 0, "a start state of dimension 0");
        batch = new(horizon, stateSize, actionSize);
        noise = new double[horizon * actionSize];

        groupSize = options.SharedLuck ? SharedGroupSize : 1;
        groups = (options.BatchSize - 1) / groupSize + 1;
        replayed = (int)Math.Ceiling(options.Replay * groups);
        MemoryBudget.Reserve(
            (double)sizeof(double) * batch.PathLength * options.BatchSize,
            $"A batch of {options.BatchSize:N0} episodes",
            "Lower BatchSize."
        );
        int capacity = (int)Math.Min(int.MaxValue, (long)groups + (replayed > 0 ? options.ReplayCapacity / groupSize : 0));
        buffer = new(checked((int)batch.PathLength), groupSize, capacity);
    }

    public LearningAlgorithm Algorithm => LearningAlgorithm.Paper;

    public long Episodes { get; private set; }

    public long Steps => Episodes * horizon;

    public long MostStepsInBatch => (long)groups * groupSize * horizon;

    public double Spent => (double)Episodes / options.Episodes;

    public double StartValue => agent.StartValue;

    public IEnumerable<string> Warnings => agent.Warnings;

    public string Settings =>
        FormattableString.Invariant($"batches of {groups} × {groupSize}, replay {replayed} of {options.ReplayCapacity}");

    /// <summary>One iteration l.</summary>
    public void Advance()
    {
        batch.Paths.Clear();
        batch.Iteration++;

        // The mini-batch: B fresh trajectories, and κB from the replay memory.
        for (int group = 0; group < groups; group++)
            GenerateGroup();
        buffer.Replay(replayed, groups, exploration, batch);

        // Backward, so that each period is evaluated under the later periods' new policy π′.
        for (int time = horizon - 1; time >= 0; time--)
        {
            agent.UpdateCritic(time, batch);
            agent.UpdateActor(time, batch);
        }
    }

    public TPolicy Snapshot() => agent.Snapshot();

    public void Serialise(Archive archive)
    {
        Episodes = archive.Value(Episodes);
        batch.Iteration = archive.Value(batch.Iteration);
        exploration.Serialise(archive);
        buffer.Serialise(archive, withEpisodes: replayed > 0);
        if (agent is IArchived own)
            own.Serialise(archive);
        else if (archive.IsReading)
            agent.Restore(archive.Array<double>(null));
        else
            archive.Array(agent.GetState());
    }

    /// <summary>The members of a group meet common random numbers, and their exploration is evenly spread.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GenerateGroup()
    {
        buffer.Open(batch);
        for (int member = 0; member < groupSize; member++, Episodes++)
        {
            // The first member draws its noise. Each later one shifts it by an equal step, around the circle from −1 to 1.
            foreach (ref double component in noise.AsSpan())
                component = member == 0 ? 2 * exploration.NextDouble() - 1 : (component + 1 + 2.0 / groupSize) % 2 - 1;
            shocks.Restart(options.Seed, Episodes - member);
            GenerateTrajectory(batch.Paths[^(groupSize - member)]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GenerateTrajectory(Span<double> path)
    {
        Vec state = simulator.CheckedReset(shocks, Episodes);
        if (state.Length != stateSize)
            throw SimulatorChecks.Fault(Episodes, 0, $"a start state of dimension {state.Length} instead of {stateSize}");
        int actionSize = noise.Length / horizon;
        bool isAbsorbed = false;
        for (int time = 0; time < horizon; time++)
        {
            Vec action = agent.Explore(time, state, noise.AsSpan(time * actionSize, actionSize));
            if (action.Length != actionSize || !action.IsFinite)
                throw Unplayable(time, action, actionSize);
            state.CopyTo(path);
            action.CopyTo(path[stateSize..]);
            isAbsorbed = isAbsorbed || simulator.IsAbsorbing(time, state);
            double reward = 0;
            if (!isAbsorbed)
                (state, reward) = simulator.CheckedStep(time, state, action, shocks, Episodes);
            path[stateSize + actionSize] = reward;
            path = path[(stateSize + actionSize + 1)..];
        }
        state.CopyTo(path);
        path[stateSize] = simulator.CheckedTerminal(state, Episodes);
    }

    private SperlException Unplayable(int time, Vec action, int actionSize) =>
        action.IsFinite
            ? new ModelException(
                $"In episode {Episodes + 1}, period {time}, the action has dimension {action.Length} instead of {actionSize}."
            )
            : new DivergenceException($"Training diverged: in episode {Episodes + 1}, period {time}, the action is {action}.");
}

/// <summary>A built-in agent, whose state holds more than numbers.</summary>
internal interface IArchived
{
    void Serialise(Archive archive);
}
