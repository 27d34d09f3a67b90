namespace Sperl;

/// <summary>What one self found by trying other actions.</summary>
/// <param name="Gain">What its best deviation brought, or 0 if it kept to the policy.</param>
/// <param name="Range">By how much the actions that it tried differed, from the best to the worst.</param>
/// <param name="IsFar">Whether the deviation is a continuous action far from the policy's.</param>
/// <param name="Lead">That of the best action on the futures that chose it. Noise can only raise its mean above the true gain.</param>
internal readonly record struct Finding(double Gain, double Range, bool IsFar, double Lead);

/// <summary>Another action that a self may try.</summary>
/// <param name="Action">What it would play.</param>
/// <param name="IsFar">Whether it is a continuous action far from the policy's.</param>
/// <param name="MayFail">Whether it is exactly a bound or 0, where a fixed cost is saved, but a model may be undefined.</param>
internal readonly record struct Candidate<TAction>(TAction Action, bool IsFar = false, bool MayFail = false);

/// <summary>
/// Lets a self pick its best deviation on one set of futures, and pays it on a fresh set, because the best of several noisy
/// estimates is biased upward. Actions are compared on the same random numbers.
/// </summary>
internal sealed class DeviationSearch<TState, TAction>(
    EpisodeSource<TState, TAction> source,
    Preferences<TState, TAction> preferences,
    IPolicy<TState, TAction> policy,
    int seed
)
{
    // Steps up and down, from a half of the range to 1/256 of it. The first four, of a half and a quarter, are far.
    private const int StepsTried = 16;
    private const int FarSteps = 4;

    // An unbounded component counts as having a range of this many times its size.
    private const double UnboundedWidth = 4;

    // Candidates stay this share of the range off the bounds, where a utility such as log c is often −∞.
    private const double Margin = 1e-9;

    // With fewer rollouts, a half would have no spread.
    private const int FewestToHalve = 4;

    private readonly RolloutScorer<TState, TAction> scorer = new(preferences, source.Horizon);

    /// <summary>Whether a self is reached by playing from the start, as it must be on an environment.</summary>
    public bool PlaysFromStart { get; init; }

    public bool HasFiniteActions => source.Actions is not null;

    /// <summary>The steps that it has played.</summary>
    public long Steps { get; private set; }

    private Player<TState, TAction> Player => source.Players[0];

    /// <summary>The policy's own path in an episode.</summary>
    public Episode<TState, TAction> Path(long episode)
    {
        var choices = new SeededRandom(seed, Streams.ChoicesIn(episode));
        return Player.Play(seed, episode, (time, state) => Draw(time, state, choices));
    }

    /// <summary>Whether the policy comes to this self in an episode, which then stands there.</summary>
    public bool Reaches(Self<TState> self, long episode) => Player.PlayTo(self, Draw, seed, episode);

    /// <summary>The other actions on offer, or moves of one component at a time: by steps that halve, to a bound, and to 0.</summary>
    public Candidate<TAction>[] Candidates(Step<TState, TAction> step)
    {
        if (source.Actions is not null)
            return [.. source.Actions(step.Time, step.State).Select(action => new Candidate<TAction>(action))];
        if ((source.Bounds, step.State, step.Action) is not ({ } bounds, Vec state, Vec action))
        {
            throw new ModelException(
                "To be checked, a simulator must offer its actions: as an IDiscreteSimulator or an IContinuousSimulator."
            );
        }
        var (low, high) = ActionRange.Checked(bounds(step.Time, state), step.Time, state);
        return
        [
            .. Around(action, low, high)
                .DistinctBy(move => move.Action)
                .Select(move => new Candidate<TAction>((TAction)(object)move.Action, move.IsFar, move.MayFail)),
        ];
    }

    /// <param name="step">The self, and what the policy had it do.</param>
    /// <param name="candidates">What else it tries.</param>
    /// <param name="episodes">The numbers of its futures: the first half to choose on, and the second to be paid on.</param>
    /// <param name="cancellation">Throws.</param>
    public Finding Try(
        Step<TState, TAction> step,
        Candidate<TAction>[] candidates,
        long[] episodes,
        CancellationToken cancellation
    )
    {
        var self = new Self<TState>(step.Time, step.State);
        long[] choosing = episodes[..(episodes.Length / 2)];
        long[] paying = episodes[choosing.Length..];

        // A self's own coin is part of its lottery, so under a non-linear criterion its whole mix is the baseline.
        bool isMixed = preferences.IsNonlinear && policy.AsMixed()?.Chances(self.Time, self.State).Count > 1;
        TAction Own(long episode) =>
            isMixed ? policy.Draw(self.Time, self.State, new SeededRandom(seed, Streams.ExplorationIn(episode))) : step.Action;
        var others = candidates
            .Where(other => isMixed || !EqualityComparer<TAction>.Default.Equals(other.Action, step.Action))
            .ToList();
        if (others.Count == 0)
            return default;

        var baseline = Halves(Play(self, Own, choosing, cancellation));
        (double Lead, int Index) best = (0, -1);
        var (lowest, highest) = (0.0, 0.0);
        foreach (var (index, other) in others.Index())
        {
            if (TryPlay(self, other, choosing, cancellation) is not { } rollouts)
                continue;
            var scores = Halves(rollouts);
            var (first, second) = (scores.First - baseline.First, scores.Second - baseline.Second);
            lowest = Math.Min(lowest, (first + second) / 2);
            highest = Math.Max(highest, (first + second) / 2);

            // A lead must show in both halves. Deviating on noise would lose, and so hide the true gains of other selves.
            if (Math.Min(first, second) > best.Lead)
                best = (Math.Min(first, second), index);
        }
        if (best.Index < 0 || TryPlay(self, others[best.Index], paying, cancellation) is not { } deviating)
            return new(0, highest - lowest, IsFar: false, Lead: highest);
        double gain = Pay(deviating) - Pay(Play(self, Own, paying, cancellation));
        return new(gain, highest - lowest, others[best.Index].IsFar, Lead: highest);
    }

    private static IEnumerable<Candidate<Vec>> Around(Vec action, Vec low, Vec high)
    {
        for (int i = 0; i < action.Length; i++)
        {
            double size = action[i] == 0 ? 1 : Math.Abs(action[i]);
            double width = double.IsFinite(high[i] - low[i]) ? high[i] - low[i] : UnboundedWidth * size;
            double margin = Margin * width;

            // From the shortest step up, so that one which a bound cuts short counts as near.
            for (int step = StepsTried - 1; step >= 0; step--)
            {
                double[] moved = [.. action];
                double change = (step % 2 == 0 ? width : -width) / (2 << (step / 2));
                moved[i] = Math.Clamp(action[i] + change, low[i] + margin, high[i] - margin);
                yield return new(Vec.Of(moved), IsFar: step < FarSteps);
            }
            foreach (double exact in new[] { low[i], high[i], Math.Clamp(0, low[i], high[i]) }.Where(double.IsFinite))
            {
                double[] moved = [.. action];
                moved[i] = exact;
                yield return new(Vec.Of(moved), IsFar: Math.Abs(exact - action[i]) >= width / FarSteps, MayFail: true);
            }
        }
    }

    private (double First, double Second) Halves(Rollout<TState>[] rollouts)
    {
        int half = rollouts.Length / 2;
        return rollouts.Length < FewestToHalve
            ? (scorer.Score(rollouts), scorer.Score(rollouts))
            : (scorer.Score(rollouts.AsSpan(..half)), scorer.Score(rollouts.AsSpan(half..)));
    }

    // A small sample understates risk, which would flatter the riskier action.
    private double Pay(Rollout<TState>[] rollouts) =>
        preferences.IsNonlinear && rollouts.Length >= FewestToHalve ? scorer.DebiasedScore(rollouts) : scorer.Score(rollouts);

    private Rollout<TState>[]? TryPlay(
        Self<TState> self,
        Candidate<TAction> other,
        long[] episodes,
        CancellationToken cancellation
    )
    {
        try
        {
            return Play(self, _ => other.Action, episodes, cancellation);
        }
        catch (Exception failure) when (other.MayFail && failure.IsRecoverable())
        {
            return null;
        }
    }

    private Rollout<TState>[] Play(Self<TState> self, Func<long, TAction> action, long[] episodes, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Array.ConvertAll(episodes, episode =>
        {
            if (!PlaysFromStart)
                Player.Reseed(seed, episode);
            else if (!Reaches(self, episode))
                throw new ModelException("The same seed and actions gave another episode.");
            Steps++;
            var rest = Player.Deviate(self, action(episode), Draw);
            return rest.IsTruncated ? throw new ModelException("An episode was truncated.") : scorer.Appraise(rest);
        });
    }

    private TAction Draw(int time, TState state, Random random)
    {
        Steps++;
        return policy.Draw(time, state, random);
    }
}
