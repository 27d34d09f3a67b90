using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>The mean square of the selves' distances from their best responses, over that of their actions.</summary>
internal readonly record struct ActionError(double Square, double StandardError)
{
    /// <summary>As a share of the actions' size.</summary>
    public double Size => Plus(0);

    /// <summary>The size, were the square higher by this many standard errors.</summary>
    public double Plus(double standardErrors) => Math.Sqrt(Math.Max(0, Square + standardErrors * StandardError));
}

/// <summary>
/// Measures the error of continuous actions, of which the deviation gain sees only the square. A self's Newton step is its distance
/// from its best response. It is taken on two independent sets of futures, so that the product of the two is free of their noise.
/// </summary>
internal sealed class ActionCheck(
    IContinuousSimulator simulator,
    Preferences<Vec, Vec> preferences,
    IPolicy<Vec, Vec> policy,
    int seed
)
{
    // All by trial. The budget is divided among about this many selves, as far as the limits on their rollouts allow.
    private const int WantedSelves = 200;
    private const int FewestSelves = 20;
    private const int FewestNonlinearPairs = 32;
    private const int MostPairs = 500;

    // As shares of the actions' size: the radius of the differences, and the distance within which an action is at its bound.
    private const double Radius = 0.05;
    private const double AtBound = 1e-3;

    // A smaller gain, as a share of the score, is no error. The best action may be 0, against which any other is far off.
    private const double LeastGain = 1e-9;

    // Two sets of futures, three actions, and the two rollouts of an antithetic pair.
    private const int RolloutsPerPair = 2 * 3 * 2;

    private readonly SimulatorPlayer<Vec, Vec> player = new(simulator);
    private readonly RolloutScorer<Vec, Vec> scorer = new(preferences, simulator.Horizon);
    private readonly SeededRandom random = new(seed, Streams.ChoicesIn(Streams.FirstActionCheckEpisode - 1));
    private long nextEpisode = Streams.FirstActionCheckEpisode;

    /// <summary>The steps that it has played.</summary>
    public long Steps { get; private set; }

    /// <summary>Null if these steps, which it never exceeds, are too few, or if the model fails.</summary>
    public ActionError? Run(long steps, CancellationToken cancellation)
    {
        // The mean self has half the horizon to play, after a whole episode that finds it.
        double stepsOfPair = RolloutsPerPair * (simulator.Horizon + 1) / 2.0;
        int pairs = (int)
            Math.Clamp(steps / stepsOfPair / WantedSelves, preferences.IsNonlinear ? FewestNonlinearPairs : 1, MostPairs);
        int count = (int)Math.Min(WantedSelves, steps / (pairs * stepsOfPair + simulator.Horizon));
        try
        {
            return count < FewestSelves ? null : Measure(Selves(count), pairs, steps, cancellation);
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            // The check of deviations tries much the same actions, and reports the failure.
            return null;
        }
    }

    private ActionError? Measure(List<Step<Vec, Vec>> selves, int pairs, long mostSteps, CancellationToken cancellation)
    {
        double[] sizes = [.. selves[0].Action.Select((_, k) => selves.Select(self => self.Action[k]).RootMeanSquare())];
        if (Array.TrueForAll(sizes, size => size == 0))
            return null;
        var squares = new List<double>();
        foreach (var self in selves)
        {
            long longest = (long)pairs * RolloutsPerPair * (simulator.Horizon - self.Time);
            if (Steps + longest > mostSteps || cancellation.IsCancellationRequested)
                break;
            int k = squares.Count % sizes.Length;
            squares.Add(NewtonStep(self, k, sizes[k], pairs) * NewtonStep(self, k, sizes[k], pairs));
        }
        return squares.Count < FewestSelves ? null : new(squares.Mean(), squares.StandardDeviation() / Math.Sqrt(squares.Count));
    }

    /// <summary>One from each of this many episodes, unless it is over at once.</summary>
    private List<Step<Vec, Vec>> Selves(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => player.Play(seed, nextEpisode++, Act).Steps)
                .Where(path => path.Count > 0)
                .Select(path => path[random.Next(path.Count)]),
        ];

    /// <summary>On fresh futures, as a share of the size, and at most 1. Corners and 0 are left to the check of deviations.</summary>
    private double NewtonStep(Step<Vec, Vec> self, int component, double size, int pairs)
    {
        var (low, high) = simulator.CheckedBounds(self.Time, self.State);
        double own = self.Action[component];
        var (below, above) = (own - low[component], high[component] - own);
        if (own == 0 || Math.Min(below, above) < AtBound * size)
            return 0;

        double radius = Math.Min(Radius * size, Math.Min(below, above) / 2);
        double ScoreAt(double value) => Score(self, [.. self.Action.Select((other, k) => k == component ? value : other)], pairs);
        var (down, centre, up) = (ScoreAt(own - radius), ScoreAt(own), ScoreAt(own + radius));
        nextEpisode += pairs;

        double slope = (up - down) / (2 * radius);
        double curvature = (2 * centre - up - down) / (radius * radius);
        double step = slope == 0 ? 0 : Math.Clamp(slope / Math.Max(curvature, Math.Abs(slope) / size), -below, above);
        return slope * step > LeastGain * Math.Abs(centre) ? step / size : 0;
    }

    private double Score(Step<Vec, Vec> self, Vec action, int pairs)
    {
        var rollouts = new Rollout<Vec>[2 * pairs];
        for (int i = 0; i < rollouts.Length; i++)
        {
            player.Reseed(seed, nextEpisode + i / 2, mirrored: i % 2 == 1);
            Steps++;
            rollouts[i] = scorer.Appraise(
                player.Deviate(new(self.Time, self.State), action, (time, state, _) => Act(time, state))
            );
        }
        return preferences.IsNonlinear ? scorer.DebiasedScore(rollouts) : scorer.Score(rollouts);
    }

    private Vec Act(int time, Vec state)
    {
        Steps++;
        return policy.Act(time, state);
    }
}
