namespace Sperl;

/// <summary>What follows a step.</summary>
internal enum Ending
{
    None,
    Over,
    Truncated,
}

/// <summary>A simulator or an environment, as something that plays episodes from their start.</summary>
internal sealed class EpisodeSource<TState, TAction>
{
    private const double TinyAction = 1e-9;

    private readonly List<Player<TState, TAction>> players = [];
    private readonly WorkerPool pool;

    public EpisodeSource(ISimulator<TState, TAction> simulator, int threads)
    {
        pool = new(threads);
        Horizon = Require.Horizon(simulator.Horizon);
        Actions = simulator is IDiscreteSimulator<TState, TAction> discrete ? discrete.Actions : null;
        Bounds = simulator is IContinuousSimulator continuous ? continuous.Bounds : null;
        Terminal = simulator.Terminal;
        players.AddRange(Enumerable.Range(0, threads).Select(_ => new SimulatorPlayer<TState, TAction>(simulator)));
    }

    public EpisodeSource(Func<IEnvironment<TState, TAction>> factory, int threads)
    {
        pool = new(threads);
        var environments = new HashSet<IEnvironment<TState, TAction>>(ReferenceEqualityComparer.Instance);
        for (int thread = 0; thread < threads; thread++)
        {
            // If the factory returns the same environment each time, only one thread can play.
            var environment = factory() ?? throw new ModelException("The factory returned null instead of an environment.");
            if (environments.Add(environment))
                players.Add(new EnvironmentPlayer<TState, TAction>(environment));
        }
        var first = environments.First();
        Horizon = Require.Horizon(first.Horizon);
        Actions = first is IDiscreteEnvironment<TState, TAction> discrete ? discrete.Actions : null;
        Bounds = first is IContinuousEnvironment continuous ? continuous.Bounds : null;
        Terminal = first.Terminal;
    }

    public int Horizon { get; }

    /// <summary>Null unless the actions are finite.</summary>
    public Func<int, TState, IReadOnlyList<TAction>>? Actions { get; }

    /// <summary>Null unless they are continuous.</summary>
    public Func<int, Vec, (Vec Low, Vec High)>? Bounds { get; }

    public Func<TState, double> Terminal { get; }

    /// <summary>One for each thread.</summary>
    public IReadOnlyList<Player<TState, TAction>> Players => players;

    /// <summary>
    /// Plays this many episodes side by side. <paramref name="play"/> is given a free player and the episode's index.
    /// </summary>
    public T[] Play<T>(int episodes, Func<Player<TState, TAction>, int, T> play)
    {
        var results = new T[episodes];
        pool.Share(episodes, players.Count, (worker, from, to) =>
        {
            for (int episode = from; episode < to; episode++)
                results[episode] = play(players[worker], episode);
        });
        return results;
    }

    /// <summary>The finite actions of a state that has some.</summary>
    public IReadOnlyList<TAction> Offer(int time, TState state, long episode)
    {
        var actions = Actions!(time, state);
        if (actions is null || actions.Any(action => action is null))
            throw SimulatorChecks.Fault(episode, time, $"null for the actions of state {state}");
        return actions;
    }

    /// <summary>An allowed action at random: one of those on offer, or one well within the bounds.</summary>
    /// <remarks>Nothing says how large an unbounded action may be, so it is tiny.</remarks>
    public TAction AnyAction(int time, TState state, Random random) => AnyAction(time, state, random, TinyAction);

    /// <summary>The same, with unbounded components of about this size.</summary>
    public TAction AnyAction(int time, TState state, Random random, double unit)
    {
        if (Actions?.Invoke(time, state) is { } offered)
            return offered[random.Next(offered.Count)];
        Vec vector = (Vec)(object)state!;
        var (low, high) = ActionRange.Checked(Bounds!(time, vector), time, vector);
        Vec action =
        [
            .. low.Zip(high, (least, greatest) => new ActionRange(least, greatest, unit).ActionOf(random.NextDouble() - 0.5)),
        ];
        return (TAction)(object)action;
    }
}
