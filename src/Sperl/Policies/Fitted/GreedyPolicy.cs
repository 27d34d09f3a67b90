using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// A fitted score for each action. It plays the best action on offer, and the first of equally good ones. If it was learned from
/// a log, it plays only what the log shows near the state. Trust it near the states that training visited.
/// </summary>
public sealed class GreedyPolicy<TAction> : IPolicy<Vec, TAction>
    where TAction : notnull
{
    private readonly IPolicy<Vec, TAction> rule;
    private readonly int horizon;
    private readonly LogSupport<TAction>? support;
    private readonly CautiousRules<TAction>? shortlists;

    /// <param name="rule">Scores that all periods share, scores for each period, or the rules from a log.</param>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="support">What limits the rule's actions, for saving.</param>
    /// <param name="shortlists">Likewise.</param>
    internal GreedyPolicy(
        IPolicy<Vec, TAction> rule,
        int horizon,
        LogSupport<TAction>? support = null,
        CautiousRules<TAction>? shortlists = null
    )
    {
        this.rule = rule;
        this.horizon = horizon;
        this.support = support;
        this.shortlists = shortlists;
    }

    /// <inheritdoc/>
    /// <exception cref="ModelException">The state is absorbing.</exception>
    public TAction Act(int time, Vec state) => rule.Act(Require.Between(time, 0, horizon - 1), state.Finite());

    /// <summary>Writes the policy as JSON, for <c>GreedyPolicy.Load</c>. A failure leaves an earlier file whole.</summary>
    public void Save(string path)
    {
        var rules = rule as CautiousRules<TAction> ?? shortlists;
        var periods = (rule as PeriodScores<TAction>)?.Q;
        var shared = (rule as SharedScores<TAction>)?.Scores;
        static StoredPeriodScore OfPeriod(KeyValuePair<TAction, IApproximator> score) =>
            new(StoredJson.ToElement(score.Key), StoredFunction.Of(score.Value));
        static StoredSharedScore OfShared(KeyValuePair<TAction, SharedFunction> score) =>
            new(StoredJson.ToElement(score.Key), StoredSharedFunction.Of(score.Value));
        var stored = new StoredGreedy(
            periods?.Select(period => period.Select(OfPeriod).ToArray()).ToArray(),
            shared?.Select(OfShared).ToArray(),
            support is null ? null : StoredSupport.Of(support),
            rules is null ? null : StoredRules.Of(rules),
            SeesExtremes: rule is SharedScores<TAction> { SeesExtremes: true }
        );
        PolicyFile.Save(path, GreedyPolicy.Kind, stored, stored.Format());
    }

    /// <summary>The kind of policy and its horizon.</summary>
    public override string ToString() => $"Greedy policy over {horizon} periods";
}

/// <summary>Opens saved greedy policies.</summary>
public static class GreedyPolicy
{
    internal const string Kind = "greedy";

    /// <summary>Reads a saved policy.</summary>
    /// <param name="path">The file.</param>
    /// <param name="simulator">Gives the actions on offer.</param>
    /// <param name="approximator">The one that training was given. It is needed only if it was your own.</param>
    public static GreedyPolicy<TAction> Load<TAction>(
        string path,
        IDiscreteSimulator<Vec, TAction> simulator,
        IApproximator? approximator = null
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return Load(path, simulator.Horizon, new EpisodeSource<Vec, TAction>(simulator, threads: 1), approximator);
    }

    /// <summary>Reads a saved policy for an environment, which it resets once.</summary>
    [OverloadResolutionPriority(-1)]
    public static GreedyPolicy<TAction> Load<TAction>(
        string path,
        IDiscreteEnvironment<Vec, TAction> environment,
        IApproximator? approximator = null
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(environment);
        return Load(path, environment.Horizon, new EpisodeSource<Vec, TAction>(environment), approximator);
    }

    /// <summary>Reads a policy that was learned from a log. It brings its own actions, and needs no model.</summary>
    [OverloadResolutionPriority(-1)]
    public static GreedyPolicy<TAction> Load<TAction>(string path, int horizon, IApproximator? approximator = null)
        where TAction : notnull => Load<TAction>(path, horizon, source: null, approximator);

    /// <summary>Reads a policy that was learned from a log, and keeps it to that log's allowed actions.</summary>
    [OverloadResolutionPriority(-2)]
    public static GreedyPolicy<TAction> Load<TAction>(
        string path,
        EpisodeLog<Vec, TAction> log,
        IApproximator? approximator = null
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(log);
        return Load(path, log.Horizon, source: null, approximator, log.Actions);
    }

    private static GreedyPolicy<TAction> Load<TAction>(
        string path,
        int horizon,
        EpisodeSource<Vec, TAction>? source,
        IApproximator? own,
        Func<int, Vec, IReadOnlyList<TAction>>? allowed = null
    )
        where TAction : notnull
    {
        allowed ??= source?.Actions;
        return PolicyFile.Load(
            path,
            Kind,
            (StoredPeriodScore[][] periods) => Rebuild(new(periods, null, null)),
            (StoredGreedy stored) => Rebuild(stored)
        );

        GreedyPolicy<TAction> Rebuild(StoredGreedy stored)
        {
            var rules = stored.Rules?.Restore(horizon, allowed);
            if (rules is not null && stored.Shared is null)
                return Tried(new(rules, horizon));

            var support = stored.Support?.Restore<TAction>();
            var offer = rules is not null
                ? rules.Shortlist
                : support?.Within(allowed)
                    ?? allowed
                    ?? throw new ModelException("It was not learned from a log: pass its model.");
            IPolicy<Vec, TAction> rule;
            if (stored.Periods is { } periods)
            {
                PolicyFile.ExpectHorizon(periods.Length, horizon);
                PolicyFile.Expect(periods.All(period => period?.All(entry => entry is not null) == true), "It has a null entry.");
                rule = new PeriodScores<TAction>(
                    offer,
                    Array.ConvertAll(periods, period =>
                        period.ToDictionary(entry => StoredJson.Read<TAction>(entry.Action), entry => entry.Q.Restore(own))
                    )
                );
            }
            else
            {
                PolicyFile.Expect(stored.Shared?.All(entry => entry is not null) == true, "It has a null entry.");
                rule = new SharedScores<TAction>(
                    offer,
                    stored.Shared!.ToDictionary(
                        entry => StoredJson.Read<TAction>(entry.Action),
                        entry => entry.Score.Restore(own, horizon, outputs: 1)
                    )
                )
                {
                    SeesExtremes = stored.SeesExtremes,
                };
            }
            return Tried(new(rule, horizon, support, rules));
        }

        // One decision shows whether the dimensions and the features fit.
        GreedyPolicy<TAction> Tried(GreedyPolicy<TAction> policy)
        {
            if (source?.Players[0].Begin(seed: 0, episode: 0) is (var start, Ending.None))
                policy.Act(0, start);
            return policy;
        }
    }
}
