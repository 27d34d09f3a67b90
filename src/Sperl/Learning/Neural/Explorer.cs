using static Sperl.Tuning.Exploration;

namespace Sperl;

/// <summary>
/// Chooses the actions of one exploring episode on an environment. Noise that is drawn afresh at every step cancels out and goes
/// nowhere, so some episodes hold each random choice for a while.
/// </summary>
internal sealed class Explorer<TAction>
{
    private readonly Actor<TAction> actor;
    private readonly IPolicy<Vec, TAction> policy;
    private readonly Random random;
    private readonly SeededRandom direction = new(0);
    private readonly Func<int> drawHold;
    private readonly double chance;

    // Null where the episode ignores the policy.
    private readonly double? size;

    private int heldUntil;
    private int heldStream;

    private Explorer(Actor<TAction> actor, Random random, double chance, double? size, Func<int> drawHold)
    {
        this.actor = actor;
        this.random = random;
        this.chance = chance;
        this.size = size;
        this.drawHold = drawHold;
        policy = actor.Current;
    }

    /// <summary>
    /// Takes only bold, random actions. Each episode has a rhythm of its own, so some match that of the
    /// environment, as the pushes on a swing must.
    /// </summary>
    public static Explorer<TAction> Roaming(Actor<TAction> actor, int horizon, Random random)
    {
        // The root favours long holds, as other episodes already explore with short ones.
        double meanHold = Math.Pow(Math.Max(1, LongestMeanHold * horizon), Math.Sqrt(random.NextDouble()));
        return new(actor, random, chance: 1, size: null, () => (int)Math.Ceiling(meanHold * (0.5 + random.NextDouble())));
    }

    /// <summary>Stays near the policy. Every second episode is gentle, and some hold a choice for a heavy-tailed time.</summary>
    /// <param name="actor">Has the policy.</param>
    /// <param name="horizon">The longest hold.</param>
    /// <param name="random">The episode's own.</param>
    /// <param name="episode">Its number.</param>
    /// <param name="chance">Of a random finite action, in a step of an episode that is not gentle.</param>
    public static Explorer<TAction> NearPolicy(Actor<TAction> actor, int horizon, Random random, long episode, double chance)
    {
        bool isGentle = episode % 2 != 0;
        return new(actor, random, actor.IsFinite ? chance * (isGentle ? GentleChance : 1) : 1, isGentle ? GentleSize : 1, () =>
            episode % HoldingInterval == 0 ? (int)Math.Min(horizon, 1 / (1 - random.NextDouble())) : 1
        );
    }

    public TAction Act(int time, Vec state)
    {
        if (time >= heldUntil && random.NextDouble() < chance)
        {
            heldUntil = time + drawHold();
            heldStream = random.Next();
        }
        if (time >= heldUntil)
            return policy.Act(time, state);
        direction.Restart(0, heldStream);
        return size is { } near ? actor.Explore(new(time, state), near, direction) : actor.Roam(new(time, state), direction);
    }
}
