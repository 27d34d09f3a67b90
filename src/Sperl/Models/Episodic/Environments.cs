namespace Sperl;

/// <summary>
/// The environments of one factory. They are made when they are first needed, and made anew if they are needed after their
/// release, so none is ever called after it was disposed. An environment that the factory returns twice belongs to the user.
/// </summary>
/// <param name="factory">The user's.</param>
/// <param name="threads">How many may play side by side.</param>
internal sealed class Environments<TState, TAction>(Func<IEnvironment<TState, TAction>> factory, int threads)
{
    private readonly Lock gate = new();
    private readonly List<IEnvironment<TState, TAction>> open = [];
    private volatile IEnvironment<TState, TAction>? first;
    private volatile Player<TState, TAction>[]? players;

    // Null until the factory has been called twice.
    private bool? areOurs;

    /// <summary>The one that is asked for actions, bounds and payoffs. A learned policy may ask from any thread.</summary>
    public IEnvironment<TState, TAction> First => first ?? OpenFirst();

    /// <summary>One for each thread, or a single one if the factory always returns the same environment.</summary>
    public IReadOnlyList<Player<TState, TAction>> Players => players ?? OpenPlayers();

    /// <summary>Disposes those that are ours, and returns a warning for each that fails.</summary>
    /// <param name="isFinal">Whether to do so even if the factory could not replace them.</param>
    public IReadOnlyList<string> Release(bool isFinal)
    {
        lock (gate)
        {
            if (!open.OfType<IDisposable>().Any())
                return [];
            bool canReplace = areOurs is not null || TryOpen();
            if (areOurs == false || !(canReplace || isFinal))
                return [];
            string[] warnings = [.. open.OfType<IDisposable>().Select(TryDispose).OfType<string>().Distinct()];
            open.Clear();
            first = null;
            players = null;
            return warnings;
        }
    }

    // A failure here must not cost the user the result of training.
    private static string? TryDispose(IDisposable environment)
    {
        try
        {
            environment.Dispose();
            return null;
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            return $"Disposing the environment failed: {failure.Message}";
        }
    }

    private IEnvironment<TState, TAction> OpenFirst()
    {
        lock (gate)
        {
            if (open.Count == 0)
                Open();
            return first = open[0];
        }
    }

    private Player<TState, TAction>[] OpenPlayers()
    {
        lock (gate)
        {
            for (int thread = open.Count; thread < threads; thread++)
                Open();
            return players ??= [.. open.Select(environment => new EnvironmentPlayer<TState, TAction>(environment))];
        }
    }

    // A factory may be unable to make a second environment, as when each needs the same port.
    private bool TryOpen()
    {
        try
        {
            Open();
            return true;
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            return false;
        }
    }

    private void Open()
    {
        var environment = factory() ?? throw new ModelException("The factory returned null instead of an environment.");
        if (open.Exists(known => ReferenceEquals(known, environment)))
        {
            areOurs = false;
            return;
        }
        if (open.Count > 0)
            areOurs ??= true;
        open.Add(environment);
    }
}
