namespace Sperl;

/// <summary>Checks a simulator before a learner relies on it.</summary>
internal static class CheckedSource
{
    /// <summary>
    /// A source of its episodes, on one thread if it is seen to fail on more, and a warning if it breaks its contract.
    /// </summary>
    public static (EpisodeSource<TState, TAction> Source, IReadOnlyList<string> Notes) Of<TState, TAction>(
        ISimulator<TState, TAction> simulator,
        int threads
    )
    {
        var single = new EpisodeSource<TState, TAction>(simulator, threads: 1);
        var probe = new SimulatorProbe<TState, TAction>(simulator, single.AnyAction);
        if (probe.Complaint is { } complaint)
        {
            return (
                single,
                [$"{complaint} It was played only from the start, which is slower. Mend it, or make it an IEnvironment."]
            );
        }
        return (threads > 1 && (simulator.IsThreadSafe || probe.SuitsThreads()) ? new(simulator, threads) : single, []);
    }
}
