namespace Sperl;

/// <summary>
/// Checks that states can be the keys of a table: equal when they hold the same, and unchanged once they were seen. It plays the
/// start of a few episodes twice. Objects that stand for themselves, such as the nodes of a graph, pass.
/// </summary>
internal sealed class StateProbe<TState, TAction>(EpisodeSource<TState, TAction> source)
    where TState : notnull
{
    // By trial: a reused or a fresh array shows at the first step.
    private const int Episodes = 2;
    private const int StepsPerEpisode = 32;

    /// <summary>How many steps it has taken.</summary>
    public long Steps { get; private set; }

    /// <summary>Returns a warning if states changed in a way that may be harmless, and otherwise none.</summary>
    /// <exception cref="ModelException">The states cannot be keys.</exception>
    public IReadOnlyList<string> Run(long mostSteps)
    {
        if (StateContents.AreValues<TState>())
            return [];
        int length = (int)Math.Min(StepsPerEpisode, mostSteps / (2 * Episodes));
        bool hasChanged = false;
        bool isAllOneKey = true;
        for (int episode = 0; episode < Episodes; episode++)
        {
            var path = Play(episode, length);
            if (path.Exists(seen => seen.Hash != seen.State.GetHashCode() || seen.Lists != StateContents.OfLists(seen.State)))
                throw StateContents.Changed<TState>();
            hasChanged |= path.Exists(seen => seen.Contents != StateContents.Of(seen.State));
            isAllOneKey &= path.TrueForAll(seen => seen.State.Equals(path[0].State));
            RequireValueEquality(path, Play(episode, length));
        }
        if (hasChanged && isAllOneKey)
            throw StateContents.Changed<TState>();
        return hasChanged ? [Messages.StateChanged(typeof(TState).Name)] : [];
    }

    // Where there is nothing to choose, it does no harm that a state is never recognised.
    private static void RequireValueEquality(List<Seen> path, List<Seen> again)
    {
        foreach (var (first, second) in path.Zip(again))
        {
            bool isSameKey = EqualityComparer<TState>.Default.Equals(first.State, second.State) && first.Hash == second.Hash;
            if (first.HasChoice && first.Contents == second.Contents && !isSameKey)
            {
                throw new ModelException(
                    $"Two states of type {typeof(TState).Name} that hold the same are not equal, so a table never meets a state "
                        + "twice. Arrays, lists and classes without Equals and GetHashCode are compared by reference. "
                        + StateContents.Remedy
                );
            }
        }
    }

    private List<Seen> Play(int episode, int length)
    {
        var random = new SeededRandom(0, Streams.ChoicesIn(episode));
        var player = source.Players[0];
        var (state, ending) = player.Begin(seed: 0, episode);
        var path = new List<Seen>();
        for (int time = 0; ; time++, Steps++)
        {
            var actions = ending == Ending.None ? source.Offer(time, state, episode) : [];
            path.Add(new(state, state.GetHashCode(), StateContents.Of(state), StateContents.OfLists(state), actions.Count > 1));
            if (actions.Count == 0 || time == length)
                return path;
            (state, _, ending) = player.Step(time, state, actions[random.Next(actions.Count)]);
        }
    }

    /// <summary>A state, and what it was like when it was seen.</summary>
    private sealed record Seen(TState State, int Hash, string Contents, string Lists, bool HasChoice);
}
