using System.Runtime.CompilerServices;

namespace Sperl;

public static partial class TabularPolicy
{
    /// <summary>Reads a saved policy, and checks that the environment offers each of its actions.</summary>
    [OverloadResolutionPriority(-1)]
    public static TabularPolicy<TState, TAction> Load<TState, TAction>(
        string path,
        IDiscreteEnvironment<TState, TAction> environment
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(environment);
        return Load(path, new ActionMenu<TState, TAction>(environment.Horizon, environment.Actions));
    }

    /// <summary>Reads a saved policy, and checks that the log took each of its actions in that state.</summary>
    [OverloadResolutionPriority(-1)]
    public static TabularPolicy<TState, TAction> Load<TState, TAction>(string path, EpisodeLog<TState, TAction> log)
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(log);
        return Load(path, log.Menu());
    }
}
