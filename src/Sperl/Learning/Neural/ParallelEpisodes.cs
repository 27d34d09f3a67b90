using static Sperl.Tuning.Simulations;

namespace Sperl;

/// <summary>
/// Episodes of a simulator, played in step so that the actor serves them all at once. Every second one explores at times, to
/// spread the states: an actor that has only seen its own path may tell the time by the state, which changes what earlier selves
/// gain from deviating. A trajectory breaks off there, so each holds steps of the policy alone. An episode that ends early is
/// replaced by a branch from a recent state, so that late periods are seen even under a policy that stops at once.
/// </summary>
internal sealed class ParallelEpisodes<TAction>(
    ISimulator<Vec, TAction> simulator,
    Actor<TAction> actor,
    int seed,
    long firstEpisode,
    int count
)
{
    private readonly Func<int, Vec, bool> isAbsorbing = simulator.Absorption();
    private readonly SeededRandom[] randoms =
    [
        .. Enumerable.Range(0, count).Select(lane => new SeededRandom(seed, firstEpisode + lane)),
    ];
    private readonly Trajectory<TAction>?[] lanes = new Trajectory<TAction>?[count];
    private readonly (int Until, int Stream)[] explorations = new (int, int)[count];
    private readonly bool[] isOriginal = [.. Enumerable.Repeat(true, count)];
    private readonly SeededRandom exploration = new(seed, Streams.ChoicesIn(firstEpisode));
    private readonly SeededRandom direction = new(0);

    public List<Trajectory<TAction>> Trajectories { get; } = [];

    /// <summary>Every self that acted, in the order of time.</summary>
    public List<Self<Vec>> Selves { get; } = [];

    public long Steps { get; private set; }

    /// <summary>The steps of episodes that began at time 0.</summary>
    public long OriginalSteps { get; private set; }

    /// <summary>How many episodes passed the limits.</summary>
    public int BrokenOff { get; private set; }

    public void Play(StateLimits limits, int periods)
    {
        for (int lane = 0; lane < count; lane++)
            lanes[lane] = Open(new(0, simulator.CheckedReset(randoms[lane], firstEpisode + lane)), parent: null);

        var policy = actor.Current;
        double chance = Math.Clamp(ExplorationsPerEpisode / simulator.Horizon, LeastExploration, MostExploration);
        for (int time = 0; time < periods; time++)
        {
            for (int lane = 0; lane < count; lane++)
            {
                if (time == 0 || lanes[lane] is not { } trajectory || limits.Admits(trajectory.End.State))
                    continue;
                BrokenOff += isOriginal[lane] ? 1 : 0;
                lanes[lane] = null;
            }

            int[] running = [.. Enumerable.Range(0, count).Where(lane => lanes[lane] is not null)];
            Trajectory<TAction>[] before = Array.ConvertAll(running, lane => lanes[lane]!);
            Self<Vec>[] selves = Array.ConvertAll(before, trajectory => trajectory.End);
            if (selves.Length == 0)
                return;
            Selves.AddRange(selves);

            TAction[] actions = policy.Act(selves);
            for (int i = 0; i < running.Length; i++)
            {
                int lane = running[i];
                OriginalSteps += isOriginal[lane] ? 1 : 0;
                if ((firstEpisode + lane) % 2 == 1 && time >= explorations[lane].Until && exploration.NextDouble() < chance)
                    explorations[lane] = (time + Duration(), exploration.Next());
                if (time < explorations[lane].Until)
                    Explore(lane, selves[i], before[i], explorations[lane].Stream);
                else
                    Follow(lane, actions[i]);
            }

            for (int lane = 0; lane < count && time + 1 < simulator.Horizon; lane++)
            {
                if (lanes[lane] is not null)
                    continue;
                int other = exploration.Next(selves.Length);
                isOriginal[lane] = false;
                Explore(lane, selves[other], before[other], exploration.Next());
            }
        }
    }

    // Temporally extended exploration: a finite action is repeated for n steps or more with the chance 1 / n.
    private int Duration() => actor.IsFinite ? (int)Math.Min(simulator.Horizon, 1 / (1 - exploration.NextDouble())) : 1;

    private void Follow(int lane, TAction action)
    {
        var trajectory = lanes[lane]!;
        var (next, reward) = Step(lane, trajectory.End, action);
        if (trajectory.Steps.Count == 0)
            Trajectories.Add(trajectory);
        trajectory.Add(action, reward, next);
        if (IsOver(trajectory.End))
        {
            trajectory.Payoff = simulator.CheckedTerminal(next, firstEpisode + lane);
            lanes[lane] = null;
        }
    }

    private void Explore(int lane, Self<Vec> from, Trajectory<TAction> parent, int stream)
    {
        direction.Restart(seed, stream);
        Vec next = Step(lane, from, actor.Explore(from, size: 1, direction)).Next;
        lanes[lane] = Open(new(from.Time + 1, next), parent);
    }

    private (Vec Next, double Reward) Step(int lane, Self<Vec> self, TAction action)
    {
        Steps++;
        return simulator.CheckedStep(self.Time, self.State, action, randoms[lane], firstEpisode + lane);
    }

    private Trajectory<TAction>? Open(Self<Vec> start, Trajectory<TAction>? parent) => IsOver(start) ? null : new(start, parent);

    private bool IsOver(Self<Vec> self) => self.Time == simulator.Horizon || isAbsorbing(self.Time, self.State);
}
