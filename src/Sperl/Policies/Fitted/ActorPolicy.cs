using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Sperl;

/// <summary>
/// A fitted function from the time and the state to the action, kept within the model's bounds. Trust it near the states that
/// training visited.
/// </summary>
public sealed class ActorPolicy : IPolicy<Vec, Vec>
{
    private const string Kind = "actor";

    private readonly IPolicy<Vec, Vec> rule;
    private readonly int horizon;

    /// <param name="rule">A <see cref="SharedActor"/> or <see cref="PeriodActors"/>.</param>
    /// <param name="horizon">The number of decisions.</param>
    internal ActorPolicy(IPolicy<Vec, Vec> rule, int horizon)
    {
        this.rule = rule;
        this.horizon = horizon;
    }

    /// <summary>Reads a saved policy.</summary>
    /// <param name="path">The file.</param>
    /// <param name="simulator">Gives the bounds.</param>
    /// <param name="approximator">The actor that training was given. It is needed only if it was your own.</param>
    public static ActorPolicy Load(string path, IContinuousSimulator simulator, IApproximator? approximator = null)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return Load(path, new EpisodeSource<Vec, Vec>(simulator, threads: 1), approximator);
    }

    /// <summary>Reads a saved policy for an environment, which it resets once.</summary>
    [OverloadResolutionPriority(-1)]
    public static ActorPolicy Load(string path, IContinuousEnvironment environment, IApproximator? approximator = null)
    {
        ArgumentNullException.ThrowIfNull(environment);
        return Load(path, new EpisodeSource<Vec, Vec>(environment), approximator);
    }

    /// <inheritdoc/>
    public Vec Act(int time, Vec state) => rule.Act(Require.Between(time, 0, horizon - 1), state.Finite());

    /// <summary>Writes the policy as JSON, for <c>Load</c>. A failure leaves an earlier file whole.</summary>
    public void Save(string path)
    {
        var periods = (rule as PeriodActors)?.Actors.Select(actor => actor is null ? null : StoredFunction.Of(actor));
        var shared = rule as SharedActor;
        var function = shared?.Function is { } fitted ? StoredSharedFunction.Of(fitted) : null;
        var jumps = shared?.Jumps is [_, ..] some ? Array.ConvertAll(some, StoredJump.Of) : null;
        var stored = new StoredActor(periods?.ToArray(), shared?.Units, function, jumps);
        PolicyFile.Save(path, Kind, stored, jumps is null ? PolicyFile.Format : StoredJump.Format);
    }

    /// <summary>The kind of policy and its horizon.</summary>
    public override string ToString() => $"Actor policy over {horizon} periods";

    private static ActorPolicy Load(string path, EpisodeSource<Vec, Vec> source, IApproximator? own)
    {
        return PolicyFile.Load(
            path,
            Kind,
            (StoredFunction?[] periods) => Rebuild(new(periods, null, null)),
            (StoredActor stored) => Rebuild(stored)
        );

        ActorPolicy Rebuild(StoredActor stored)
        {
            IPolicy<Vec, Vec> rule;
            if (stored.Periods is { } periods)
            {
                PolicyFile.ExpectHorizon(periods.Length, source.Horizon);
                rule = new PeriodActors(source.Bounds!, Array.ConvertAll(periods, period => period?.Restore(own)));
            }
            else
            {
                double[] units = stored.Units ?? throw new ModelException("It holds no actor.");
                rule = new SharedActor(source.Bounds!, units, stored.Shared?.Restore(own, source.Horizon, units.Length))
                {
                    Jumps = Array.ConvertAll(stored.Jumps ?? [], jump => StoredJump.Restore(jump, source.Horizon, units.Length)),
                };
            }

            // One decision shows whether the dimensions and the features fit.
            if (source.Players[0].Begin(seed: 0, episode: 0) is (var start, Ending.None))
                rule.Act(0, start);
            return new(rule, source.Horizon);
        }
    }

    internal sealed record StoredActor(
        StoredFunction?[]? Periods,
        double[]? Units,
        StoredSharedFunction? Shared,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] StoredJump[]? Jumps = null
    );
}
