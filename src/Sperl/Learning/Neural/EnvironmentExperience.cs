using static Sperl.Tuning.Exploration;
using static Sperl.Tuning.Replay;

namespace Sperl;

/// <summary>An environment's experience: whole episodes, played with exploration and kept for replay.</summary>
internal sealed class EnvironmentExperience<TAction>(
    EpisodeSource<Vec, TAction> source,
    Actor<TAction> actor,
    Valuation<TAction> valuation,
    IApproximator critic,
    BatchOptions options,
    WorkerPool workers
) : ReplayedExperience<TAction>(actor, valuation.ForEnvironment(), critic, workers)
{
    private double owedUpdates;
    private long updates;
    private int latestTime;
    private bool wasTruncated;

    public override int MostIterations => MostUpdates;

    public override double Tolerance => SettledChange;

    public override string? Doubt { get; } = valuation.HasQuantiles ? Messages.RestsOnQuantiles : null;

    public override IEnumerable<string> Warnings =>
        IsShortSighted
            ?
            [
                $"Episodes are truncated by time {latestTime}, before the horizon of {source.Horizon}. "
                    + "Later periods were learned on the assumption that the environment behaves alike at every time.",
            ]
            : [];

    private double FreshStepsPerUpdate => FirstFreshStepsPerUpdate * (1 + Math.Pow(updates / SlowingUpdates, SlowingPower));

    private int EpisodeCount =>
        Math.Clamp(
            (int)(UpdatesPerIteration * FreshStepsPerUpdate / (Episodes == 0 ? source.Horizon : EpisodeLength)),
            1,
            options.ChosenBatchSize ?? MostEpisodesAtOnce
        );

    private bool IsShortSighted => wasTruncated && latestTime < source.Horizon;

    public override long MostSteps(int iteration) => (long)EpisodeCount * source.Horizon;

    public override int Gather(int iteration)
    {
        var episodes = source.Play(EpisodeCount, (player, index) => Explore(player, Episodes + index));
        var random = new SeededRandom(options.Seed, Streams.ChoicesIn(Episodes));
        foreach (var episode in episodes.Where(episode => episode.Steps.Count > 0))
        {
            if (Trajectories is [var first, ..] && first.End.State.Length != episode.FinalState.Length)
            {
                throw SimulatorChecks.Fault(
                    Episodes,
                    0,
                    $"a start state of dimension {episode.FinalState.Length} instead of {first.End.State.Length}",
                    "environment"
                );
            }
            Steps += episode.Steps.Count;
            owedUpdates += episode.Steps.Count / FreshStepsPerUpdate;
            latestTime = Math.Max(latestTime, episode.Steps.Count);
            wasTruncated |= episode.IsTruncated;
            Keep(Trajectory<TAction>.Of(episode, startTime: 0));
            if (IsShortSighted)
                KeepLaterCopy(episode, random);
        }
        Episodes += episodes.Length;
        if (Kept > Capacity)
            DropOldest(Trajectories.Count / DroppedOneIn);

        int due = Trajectories.Count == 0 ? 0 : (int)Math.Min(owedUpdates, MostUpdatesAtOnce);
        owedUpdates = Math.Min(owedUpdates - due, 1);
        updates += due;
        return due;
    }

    public override void Serialise(Archive archive)
    {
        base.Serialise(archive);
        archive.Serialise(ref owedUpdates);
        archive.Serialise(ref updates);
        archive.Serialise(ref latestTime);
        archive.Serialise(ref wasTruncated);
        List<Trajectory<TAction>> kept = [.. Trajectories];
        archive.List(kept, trajectory => Trajectory<TAction>.Serialise(archive, trajectory, Actor));
        DropOldest(Trajectories.Count);
        kept.ForEach(Keep);
        Critic.SerialiseForEnvironment(archive);
    }

    /// <summary>
    /// Favours recent steps. They are nearest to the policy, so they correct the critic where the actor has begun to exploit its
    /// errors. Over hundreds of undiscounted steps those errors would otherwise add up to more than any reward.
    /// </summary>
    protected override double DrawPosition(Random random) => Math.Pow(random.NextDouble(), 1 / Recency);

    /// <summary>Periods that no episode reaches can be learned only from the earlier ones.</summary>
    private void KeepLaterCopy(Episode<Vec, TAction> episode, Random random)
    {
        int room = source.Horizon - episode.Steps.Count;
        var copy = Trajectory<TAction>.Of(episode, Math.Min(room, 1 + random.Next(room + episode.Steps.Count / 2)));
        if (copy.End.Time == source.Horizon)
            copy.Payoff ??= source.Terminal(copy.End.State);
        Keep(copy);
    }

    private Episode<Vec, TAction> Explore(Player<Vec, TAction> player, long episode)
    {
        var random = new SeededRandom(options.Seed, Streams.ExplorationIn(episode));

        // A user's schedule says how much to explore, so then no episode roams.
        var schedule = (options as FittedQOptions)?.Exploration;
        double roaming = schedule is null ? Math.Min(MostRoaming, RoamingEpisodes / (episode + 1)) : 0;
        double chance = schedule is null
            ? Math.Max(Math.Clamp(1.0 / source.Horizon, LeastChance, MostChance), 1 - Steps / RandomSteps)
            : Require.Between(schedule(Episodes), 0, 1, nameof(FittedQOptions.Exploration));
        var explorer =
            random.NextDouble() < roaming
                ? Explorer<TAction>.Roaming(Actor, source.Horizon, random)
                : Explorer<TAction>.NearPolicy(Actor, source.Horizon, random, episode, chance);
        return player.Play(options.Seed, episode, explorer.Act);
    }
}
