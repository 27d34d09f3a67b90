using static Sperl.Tuning.Simulations;

namespace Sperl;

/// <summary>A simulator's experience: fresh episodes for the critic, and for the actor deviations that are played out.</summary>
internal sealed class SimulatedExperience<TAction> : Experience<TAction>
{
    private readonly ISimulator<Vec, TAction> simulator;
    private readonly Actor<TAction> actor;
    private readonly Valuation<TAction> valuation;
    private readonly Deviations<TAction> deviations;
    private readonly StateLimits limits = new();
    private readonly LookAhead lookAhead;
    private readonly BatchOptions options;
    private readonly WorkerPool workers;
    private ParallelEpisodes<TAction>[] batch = [];
    private int iteration;

    public SimulatedExperience(
        ISimulator<Vec, TAction> simulator,
        Actor<TAction> actor,
        Valuation<TAction> valuation,
        IApproximator critic,
        BatchOptions options,
        WorkerPool workers
    )
    {
        this.simulator = simulator;
        this.actor = actor;
        this.valuation = valuation;
        this.options = options;
        this.workers = workers;
        Critic = new(valuation, critic, actor: null);

        // A whole other action leads further from the policy's path than a nudge, and close calls turn on the critic's errors.
        lookAhead = new(simulator.Horizon, mayBeShort: !actor.IsFinite && !valuation.NeedsLargeSamples);
        deviations = new(simulator, valuation, Critic, options.Seed);
    }

    // Over a long horizon even the fewest episodes make a large batch.
    public override int MostIterations =>
        valuation.NeedsLargeSamples
            ? LargeSampleIterations
            : Math.Clamp(MostEpisodeSteps / Lanes(int.MaxValue) / simulator.Horizon, FewestIterations, UsualIterations);

    public override double Tolerance => SettledChange;

    public override Critic<TAction> Critic { get; }

    public override Self<Vec>[] Starts => [.. batch.SelectMany(part => part.Selves.TakeWhile(self => self.Time == 0))];

    public override double EpisodeLength => (double)batch.Sum(part => part.OriginalSteps) / Lanes(iteration);

    public override IEnumerable<string> Warnings => limits.Binds ? [Messages.Growing] : [];

    public override bool ReliesOnCritic => !valuation.NeedsLargeSamples || lookAhead.Depth < simulator.Horizon;

    public override long MostSteps(int iteration)
    {
        long steps = (long)Lanes(iteration) * simulator.Horizon;
        long trials = (long)SelfCount(steps, iteration) * MostTrials * Repeats(iteration);
        return MostPlays * steps + trials * Math.Min(lookAhead.Depth + lookAhead.CheckDepth, 2 * simulator.Horizon);
    }

    private double DeviationSteps => actor.IsFinite || valuation.NeedsLargeSamples ? LongDeviationSteps : ShortDeviationSteps;

    public override int Gather(int iteration)
    {
        this.iteration = iteration;
        int lanes = Lanes(iteration);
        int tasks = Math.Clamp(lanes / LanesPerTask / 2, 1, MostTasks / 2) * 2;
        tasks = Math.Min(tasks, lanes);
        long first = Episodes;
        if (!limits.IsSet)
        {
            var pilot = new ParallelEpisodes<TAction>(simulator, actor, options.Seed, first, lanes);
            pilot.Play(limits, Math.Min(simulator.Horizon, Tuning.Limits.FirstPeriods));
            limits.Set(pilot.Selves);
            Steps += pilot.Steps;
        }

        var parts = new ParallelEpisodes<TAction>[tasks];
        Episodes += lanes;
        workers.ForUserCode(tasks, task =>
        {
            int from = task * lanes / tasks;
            parts[task] = new(simulator, actor, options.Seed, first + from, (task + 1) * lanes / tasks - from);
            parts[task].Play(limits, simulator.Horizon);
        });
        batch = parts;
        Steps += parts.Sum(part => part.Steps);
        if (Starts.Select(self => self.State.Length).Distinct().ToList() is [_, _, ..] or [0])
            throw SimulatorChecks.Fault(first, 0, "start states that are empty or differ in their dimension");
        if (limits.Record((double)parts.Sum(part => part.BrokenOff) / lanes))
        {
            throw new DivergenceException(
                "Training diverged: time and again, an update made the states explode. Bound the actions."
            );
        }
        return parts.Any(part => part.Selves.Count > 0) ? 1 : 0;
    }

    public override List<Segment<TAction>> Segments(Random random)
    {
        var segments = new List<Segment<TAction>>();
        foreach (var trajectory in batch.SelectMany(part => part.Trajectories))
        {
            for (int first = 0; first < trajectory.Steps.Count; first += segments[^1].Count)
            {
                int length = valuation.IsPersonal ? 1 + random.Next(2 * PersonalSegment) : int.MaxValue;
                int count = Math.Min(length, trajectory.Steps.Count - first);
                segments.Add(Segment<TAction>.Draw(trajectory, first, count, valuation.IsPersonal, random));
            }
        }
        return segments;
    }

    public override Self<Vec>[] Selves(Random random)
    {
        int all = batch.Sum(part => part.Selves.Count);
        int wanted = SelfCount(all, iteration);
        double chance = (double)wanted / all;
        var chosen = new List<Self<Vec>>();
        foreach (var part in batch)
        {
            foreach (var self in part.Selves)
            {
                bool isDrawn = random.NextDouble() < chance && chosen.Count < wanted;
                if (isDrawn || chosen.Count == 0)
                    chosen.Add(self);
            }
        }
        return [.. chosen.OrderBy(self => self.Time)];
    }

    public override double[] Score(Self<Vec>[] selves, List<Trial<TAction>> trials)
    {
        var round = new Deviations<TAction>.Round(
            iteration,
            Episodes - Lanes(iteration),
            selves,
            actor.Current,
            lookAhead.Depth,
            Repeats(iteration)
        );
        double[] scores = Score(round, trials);
        if (lookAhead.BeginsCheck(iteration))
        {
            // The first two trials of some selves, played to another depth on the same random numbers.
            int[] firsts =
            [
                .. Enumerable
                    .Range(0, trials.Count)
                    .Where(i => i == 0 || trials[i].Self != trials[i - 1].Self)
                    .Where((_, n) => (n + iteration) % Tuning.Depths.CheckInterval == 0),
            ];
            double[] again = Score(
                round with
                {
                    Depth = lookAhead.CheckDepth,
                },
                [.. firsts.SelectMany(i => trials.GetRange(i, 2))]
            );
            foreach (var (n, i) in firsts.Index())
                lookAhead.Add(selves[trials[i].Self].Time, scores[i] - scores[i + 1], again[2 * n] - again[2 * n + 1]);
            lookAhead.Judge(iteration);
        }
        return scores;
    }

    public override void Serialise(Archive archive)
    {
        base.Serialise(archive);
        limits.Serialise(archive);
        lookAhead.Serialise(archive);
    }

    /// <summary>Batches begin small, while the way is long and plain, and grow as noise comes to matter.</summary>
    private int Lanes(int iteration)
    {
        int steps = (int)Math.Min(LargestBatch, FirstBatch + (long)BatchGrowth * iteration);
        int lanes = Math.Max(steps / simulator.Horizon, 2 * LanesPerTask);
        return Math.Min(lanes, options.ChosenBatchSize ?? int.MaxValue);
    }

    /// <summary>Large samples grow with the iterations, so a policy that their bias still moves does not pass for settled.</summary>
    private int Repeats(int iteration)
    {
        if (!valuation.NeedsLargeSamples)
            return valuation.IsNonlinear ? SmallestSample : 1;
        double affordable = MostSampleSteps / (FewestSelves * StepsOfTrials);
        double wanted = Math.Min(SampleGrowth * iteration, Math.Min(affordable, LargestSample));
        return SmallestSample * (1 + (int)Math.Ceiling(wanted / SmallestSample));
    }

    /// <summary>What it takes to play each of a self's trials once.</summary>
    private double StepsOfTrials => actor.MeanTrials * Math.Min(lookAhead.Shallow, (simulator.Horizon + 1) / 2.0);

    private int SelfCount(long steps, int iteration)
    {
        double affordable = Math.Max(FewestSelves, DeviationSteps * steps / (Repeats(iteration) * StepsOfTrials));
        return (int)Math.Min(steps, actor.IsFinite ? Math.Min(affordable, MostFiniteSelves) : affordable);
    }

    private double[] Score(Deviations<TAction>.Round round, List<Trial<TAction>> trials)
    {
        double[] scores = new double[trials.Count];
        int tasks =
            workers.UserThreads == 1 ? trials.Count / TrialsPerSerialTask + 1 : 2 * (trials.Count / (2 * TrialsPerTask) + 1);
        long[] steps = new long[tasks];

        // If the model fails on a far trial, training goes on, and is charged all that the trials might have taken.
        long most = (long)trials.Count * round.Repeats * Math.Min(round.Depth, simulator.Horizon);
        Steps += most;
        workers.ForUserCode(steps.Length, task =>
        {
            var range = (int)((long)task * trials.Count / steps.Length)..(int)((task + 1L) * trials.Count / steps.Length);
            steps[task] = deviations.Score(round, trials.AsSpan()[range], scores.AsSpan(range));
        });
        Steps += steps.Sum() - most;
        return scores;
    }
}
