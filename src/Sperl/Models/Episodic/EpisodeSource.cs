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

    private readonly Player<TState, TAction>[] players = [];
    private readonly Environments<TState, TAction>? environments;
    private readonly WorkerPool pool;

    public EpisodeSource(ISimulator<TState, TAction> simulator, int threads)
    {
        pool = new(threads);
        Horizon = Require.Horizon(simulator.Horizon);
        Actions = simulator is IDiscreteSimulator<TState, TAction> discrete ? discrete.Actions : null;
        Bounds = simulator is IContinuousSimulator continuous ? continuous.Bounds : null;
        Terminal = simulator.Terminal;
        Simulator = simulator;
        players = [.. Enumerable.Range(0, threads).Select(_ => new SimulatorPlayer<TState, TAction>(simulator))];
    }

    private EpisodeSource(Environments<TState, TAction> environments, int threads)
    {
        pool = new(threads);
        this.environments = environments;
        Horizon = Require.Horizon(environments.First.Horizon);
        if (environments.First is IDiscreteEnvironment<TState, TAction>)
            Actions = (time, state) => ((IDiscreteEnvironment<TState, TAction>)environments.First).Actions(time, state);
        if (environments.First is IContinuousEnvironment)
            Bounds = (time, state) => ((IContinuousEnvironment)environments.First).Bounds(time, state);
        Terminal = state => environments.First.Terminal(state);
    }

    /// <summary>For an environment that stays the user's.</summary>
    public EpisodeSource(IEnvironment<TState, TAction> environment)
        : this(new Environments<TState, TAction>(() => environment, threads: 1), threads: 1) { }

    /// <summary>Null for an environment.</summary>
    public ISimulator<TState, TAction>? Simulator { get; }

    public int Horizon { get; }

    /// <summary>Null unless the actions are finite.</summary>
    public Func<int, TState, IReadOnlyList<TAction>>? Actions { get; }

    /// <summary>Null unless they are continuous.</summary>
    public Func<int, Vec, (Vec Low, Vec High)>? Bounds { get; }

    public Func<TState, double> Terminal { get; }

    /// <summary>One for each thread.</summary>
    public IReadOnlyList<Player<TState, TAction>> Players => environments?.Players ?? players;

    /// <summary>Works with a factory's environments, and disposes them if that fails.</summary>
    public static T With<T>(
        Func<IEnvironment<TState, TAction>> factory,
        int threads,
        Func<EpisodeSource<TState, TAction>, T> work
    )
    {
        var environments = new Environments<TState, TAction>(factory, threads);
        try
        {
            return work(new(environments, threads));
        }
        catch
        {
            environments.Release(isFinal: true);
            throw;
        }
    }

    /// <inheritdoc cref="Environments{TState, TAction}.Release"/>
    public IReadOnlyList<string> Release(bool isFinal) => environments?.Release(isFinal) ?? [];

    /// <summary>
    /// Plays this many episodes side by side. <paramref name="play"/> is given a free player and the episode's index.
    /// </summary>
    public T[] Play<T>(int episodes, Func<Player<TState, TAction>, int, T> play)
    {
        var results = new T[episodes];
        var free = Players;
        pool.Share(episodes, free.Count, (worker, from, to) =>
        {
            for (int episode = from; episode < to; episode++)
                results[episode] = play(free[worker], episode);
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
