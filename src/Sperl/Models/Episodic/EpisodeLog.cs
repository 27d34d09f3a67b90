namespace Sperl;

/// <summary>
/// What happened under some unknown behaviour, to be learned from without a model. A log that exists is consistent.
/// </summary>
public sealed class EpisodeLog<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    /// <summary>
    /// Checks the episodes. One that stops early and is not <see cref="Episode{TState, TAction}.IsTruncated"/> has ended.
    /// </summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="episodes">At least one of them begins at time 0.</param>
    /// <param name="terminal">
    /// The payoff of a state in which no logged episode ends. By default it is unknown, or 0 if all logged ones are.
    /// </param>
    /// <exception cref="ModelException">
    /// An episode skips a time, passes the horizon, or holds a number that is not finite.
    /// </exception>
    public EpisodeLog(int horizon, IEnumerable<Episode<TState, TAction>> episodes, Func<TState, double>? terminal = null)
    {
        ArgumentNullException.ThrowIfNull(episodes);
        Horizon = Require.Horizon(horizon);
        Episodes = [.. episodes.Select(Checked).Where(episode => episode.Steps.Count > 0)];
        if (!Episodes.Any(episode => episode.Steps[0].Time == 0))
            throw new ModelException("The log has no step at time 0, so it does not show where the first self stands.");
        if (Episodes.Select(episode => (episode.FinalState as Vec?)?.Length).Distinct().Count() > 1)
            throw new ModelException("The log's states do not all have the same dimension.");
        bool paysNothing = Episodes.All(episode => episode.TerminalPayoff == 0);
        Terminal = state => terminal is null ? (paysNothing ? 0 : null) : Finite(terminal(state), state);
    }

    /// <summary>The number of decisions.</summary>
    public int Horizon { get; }

    /// <summary>The episodes that hold a step.</summary>
    public IReadOnlyList<Episode<TState, TAction>> Episodes { get; }

    /// <summary>
    /// The actions that are allowed at a time in a state, if you know them. A policy then takes no other, and an allowed action's
    /// absence from a period is not taken for a deadline.
    /// </summary>
    /// <exception cref="ModelException">The log takes an action that is not allowed.</exception>
    public Func<int, TState, IReadOnlyList<TAction>>? Actions
    {
        get;
        init => field = value is null ? null : Obeyed(value);
    }

    internal Func<TState, double?> Terminal { get; }

    internal long StepCount => Episodes.Sum(episode => (long)episode.Steps.Count);

    /// <summary>How much it holds.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"Log of {Episodes.Count:N0} episodes and {StepCount:N0} steps over {Horizon} periods");

    /// <summary>The actions that were taken in each state at any time, the commonest first, as far as they are allowed.</summary>
    internal ActionMenu<TState, TAction> Menu()
    {
        static TAction[] ByFrequency(IEnumerable<TAction> taken) =>
            [.. taken.CountBy(action => action).OrderByDescending(count => count.Value).Select(count => count.Key)];
        var menus = Episodes
            .SelectMany(episode => episode.Steps)
            .GroupBy(step => step.State, step => step.Action)
            .ToDictionary(taken => taken.Key, ByFrequency);
        return new(Horizon, (time, state) =>
        {
            TAction[] taken = menus.GetValueOrDefault(state, []);
            return Actions?.Invoke(time, state) is { } allowed ? [.. taken.Intersect(allowed).Union(allowed)] : taken;
        });
    }

    private Func<int, TState, IReadOnlyList<TAction>> Obeyed(Func<int, TState, IReadOnlyList<TAction>> actions)
    {
        foreach (var (time, state, action, _) in Episodes.SelectMany(episode => episode.Steps))
        {
            if (actions(time, state)?.Contains(action) != true)
            {
                throw new ModelException(
                    $"At time {time} in state '{state}', the log takes the action '{action}', which is not among those allowed."
                );
            }
        }
        return actions;
    }

    private static double Finite(double payoff, TState state) =>
        double.IsFinite(payoff) ? payoff : throw new ModelException($"The terminal payoff of state '{state}' is {payoff}.");

    private Episode<TState, TAction> Checked(Episode<TState, TAction> episode, int index)
    {
        Step<TState, TAction>[] steps =
        [
            .. episode?.Steps ?? throw new ModelException($"Episode {index + 1} of the log is null."),
        ];
        for (int i = 0; i < steps.Length; i++)
        {
            int time = steps[i].Time;
            if (time < 0 || time >= Horizon)
            {
                throw new ModelException(
                    $"Episode {index + 1} of the log has a step at time {time}, but decisions are at 0 to {Horizon - 1}."
                );
            }
            if (i > 0 && time != steps[i - 1].Time + 1)
            {
                throw new ModelException(
                    $"Episode {index + 1} of the log goes from time {steps[i - 1].Time} to {time}. Sort it, or split it at the gap."
                );
            }
            if (steps[i].Action is null)
                throw SimulatorChecks.Fault(index, time, "null for an action", "log");
            SimulatorChecks.CheckedStart(steps[i].State, index, "log");
            SimulatorChecks.RequireSound(index, steps[i], i + 1 < steps.Length ? steps[i + 1].State : episode.FinalState, "log");
        }
        double payoff = SimulatorChecks.CheckedPayoff(
            episode.TerminalPayoff,
            new Self<TState>(Horizon, episode.FinalState),
            index,
            "log"
        );
        return new(steps, episode.FinalState, payoff)
        {
            IsTruncated = episode.IsTruncated && steps is [.., var last] && last.Time + 1 < Horizon,
        };
    }
}
