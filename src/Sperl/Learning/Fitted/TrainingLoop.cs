namespace Sperl;

/// <summary>
/// The one loop of every learner that fits functions: explore, replay, then update each period from the last to the first.
/// </summary>
internal sealed class TrainingLoop<TPolicy> : ILearner<TPolicy>
{
    private readonly IContinuousSimulator simulator;
    private readonly IActorCriticAgent<TPolicy> agent;
    private readonly int seed,
        horizon,
        stateSize,
        groupSize,
        groups,
        replayed;
    private readonly SeededRandom luck = new(0),
        dice;
    private readonly double[] noise;
    private readonly Batch batch;
    private readonly ReplayBuffer buffer;

    public TrainingLoop(IContinuousSimulator simulator, IActorCriticAgent<TPolicy> agent, BatchOptions options)
    {
        (this.simulator, this.agent, seed, horizon) = (simulator, agent, options.Seed, Require.Horizon(simulator.Horizon));
        dice = new(seed, stream: -1);
        Vec start = simulator.CheckedReset(luck, 0);
        int actionSize = simulator.CheckedBounds(0, start).Low.Length;
        stateSize = start.Length > 0 ? start.Length : throw SimulatorChecks.Fault(0, 0, "a start state of dimension 0");
        batch = new(horizon, stateSize, actionSize);

        groupSize = options.SharedLuck ? 5 : 1;
        groups = (options.BatchSize - 1) / groupSize + 1;
        replayed = (int)Math.Ceiling(options.Replay * groups);
        MemoryBudget.Reserve(
            8.0 * batch.PathLength * options.BatchSize,
            $"A batch of {options.BatchSize:N0} episodes",
            "Lower BatchSize."
        );
        int capacity = (int)Math.Min(int.MaxValue, (long)groups + (replayed > 0 ? options.ReplayCapacity / groupSize : 0));
        (buffer, noise) = (new(checked((int)batch.PathLength), groupSize, capacity), new double[horizon * actionSize]);
    }

    public long Episodes { get; private set; }

    public double StartValue => agent.StartValue;

    public IEnumerable<string> Warnings => agent.Warnings;

    public void Advance()
    {
        batch.Paths.Clear();
        batch.Iteration++;
        for (int group = 0; group < groups; group++)
            Explore();
        buffer.Replay(replayed, groups, dice, batch);
        for (int time = horizon - 1; time >= 0; time--)
        {
            agent.UpdateCritic(time, batch);
            agent.UpdateActor(time, batch);
        }
    }

    public TPolicy Snapshot() => agent.Snapshot();

    private void Explore()
    {
        buffer.Open(batch);
        for (int member = 0; member < groupSize; member++, Episodes++)
        {
            foreach (ref double component in noise.AsSpan())
                component = member == 0 ? 2 * dice.NextDouble() - 1 : (component + 1 + 2.0 / groupSize) % 2 - 1;
            luck.Restart(seed, Episodes - member);
            Play(batch.Paths[^(groupSize - member)]);
        }
    }

    private void Play(Span<double> path)
    {
        Vec state = simulator.CheckedReset(luck, Episodes);
        if (state.Length != stateSize)
            throw SimulatorChecks.Fault(Episodes, 0, $"a start state of dimension {state.Length} instead of {stateSize}");
        int actionSize = noise.Length / horizon;
        for (int time = 0; time < horizon; time++)
        {
            Vec action = agent.Explore(time, state, noise.AsSpan(time * actionSize, actionSize));
            if (action.Length != actionSize || !action.IsFinite)
                throw Unplayable(time, action, actionSize);
            state.CopyTo(path);
            action.CopyTo(path[stateSize..]);
            (state, path[stateSize + actionSize]) = simulator.CheckedStep(time, state, action, luck, Episodes);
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
