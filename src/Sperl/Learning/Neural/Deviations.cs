using System.Buffers;
using static Sperl.Tuning.Simulations;

namespace Sperl;

/// <summary>
/// Scores trials by playing them out. Each is followed by a few steps of the policy, and only then by the critic, whose errors
/// have by then faded. The trials of one self meet the same random numbers, so the difference between two actions is not drowned
/// by the difference between two lives.
/// </summary>
internal sealed class Deviations<TAction>(
    ISimulator<Vec, TAction> simulator,
    Valuation<TAction> valuation,
    Critic<TAction> critic,
    int seed
)
{
    // A set of repeats: the first shock and the later ones turn antithetic in different repeats, so their products cancel too.
    private const int Antithetics = 4;

    private readonly Func<int, Vec, bool> isAbsorbing = simulator.Absorption();

    /// <summary>Returns the number of steps that it took.</summary>
    /// <param name="round">Who tries what, and when.</param>
    /// <param name="trials">Those to score.</param>
    /// <param name="scores">One for each.</param>
    public long Score(Round round, ReadOnlySpan<Trial<TAction>> trials, Span<double> scores)
    {
        long steps = 0;
        int together = Math.Max(1, RolloutsAtOnce / round.Repeats);
        for (int first = 0; first < trials.Length; first += together)
        {
            var some = trials.Slice(first, Math.Min(together, trials.Length - first));
            var played = Play(round, some);
            int length = round.Repeats * valuation.Size;
            for (int i = 0; i < some.Length; i++)
            {
                var sample = played.Outlooks.AsSpan(i * length, length);
                scores[first + i] = valuation.ScoreSample(round.Selves[some[i].Self], sample, played.IsEstimated[i]);
            }
            steps += played.Steps;
        }
        return steps;
    }

    /// <summary>The outlook of every repeat of every trial, and for each trial whether the critic had a part in them.</summary>
    private (double[] Outlooks, bool[] IsEstimated, long Steps) Play(Round round, ReadOnlySpan<Trial<TAction>> trials)
    {
        var rollouts = new Rollout[trials.Length * round.Repeats];
        for (int i = 0; i < rollouts.Length; i++)
        {
            var trial = trials[i / round.Repeats];
            rollouts[i] = new(trial.Self, i % round.Repeats, round.Selves[trial.Self]);
        }

        // Only the rewards are kept, so that the states on the way die young.
        double[] rewards = ArrayPool<double>.Shared.Rent(rollouts.Length * round.Depth);
        var random = new SeededRandom(0);
        List<int> running = [.. Enumerable.Range(0, rollouts.Length)];
        long steps = 0;
        for (int depth = 0; depth < round.Depth && running.Count > 0; depth++)
        {
            TAction[] actions = depth == 0 ? [] : round.Policy.Act(Ends(rollouts, running));
            for (int k = 0; k < running.Count; k++)
            {
                int i = running[k];
                TAction action = depth == 0 ? trials[i / round.Repeats].Action : actions[k];
                rewards[i * round.Depth + depth] = Step(round, ref rollouts[i], action, random);
            }
            steps += running.Count;
            running.RemoveAll(i => rollouts[i].Payoff is not null);
        }

        int size = valuation.Size;
        double[] outlooks = new double[rollouts.Length * size];
        double[] later = critic.Predict(Ends(rollouts, running), [.. running.Select(i => round.Selves[rollouts[i].Self])], []);
        bool[] isEstimated = new bool[trials.Length];
        for (int k = 0; k < running.Count; k++)
        {
            later.AsSpan(k * size, size).CopyTo(outlooks.AsSpan(running[k] * size));
            isEstimated[running[k] / round.Repeats] = true;
        }
        for (int i = 0; i < rollouts.Length; i++)
        {
            var self = round.Selves[rollouts[i].Self];
            CarryBack(self, rollouts[i], rewards.AsSpan(i * round.Depth), outlooks.AsSpan(i * size, size));
        }
        ArrayPool<double>.Shared.Return(rewards);
        return (outlooks, isEstimated, steps);
    }

    /// <summary>Takes one step, on the shocks that this repeat has for every trial of its self. Returns the reward.</summary>
    private double Step(Round round, ref Rollout rollout, TAction action, SeededRandom random)
    {
        var self = round.Selves[rollout.Self];
        var (time, state) = rollout.End;
        int depth = time - self.Time;
        var (set, variant) = Math.DivRem(rollout.Repeat, Antithetics);
        long step = (round.Number * 2 + set % 2) * Tuning.Depths.Deepest + depth;
        random.Restart(seed, Streams.Deviation(step, set / 2 * round.Selves.Length + rollout.Self));
        random.MakeAntithetic(mirrored: (variant & (depth == 0 ? 1 : 2)) != 0, shifted: depth == 0 && (variant & 2) != 0);

        var (next, reward) = simulator.CheckedStep(time, state, action, random, round.Episode);
        if (valuation.IsPersonal)
            rollout.Personal += valuation.Personal(self, new(time, state, action, reward));
        rollout.End = new(time + 1, next);
        if (time + 1 == valuation.Horizon || isAbsorbing(time + 1, next))
            rollout.Payoff = simulator.CheckedTerminal(next, round.Episode);
        return reward;
    }

    /// <summary>Turns the outlook from the rollout's end, which is the critic's unless it is final, into the self's.</summary>
    private void CarryBack(Self<Vec> self, in Rollout rollout, ReadOnlySpan<double> rewards, Span<double> outlook)
    {
        if (rollout.Payoff is { } payoff)
            valuation.End(self, rollout.End, payoff, outlook);
        for (int time = rollout.End.Time - 1; time >= self.Time; time--)
            valuation.Prepend(time, rewards[time - self.Time], outlook);
        if (valuation.IsPersonal)
            outlook[^1] += rollout.Personal;
    }

    private static Self<Vec>[] Ends(Rollout[] rollouts, List<int> indices)
    {
        var ends = new Self<Vec>[indices.Count];
        for (int k = 0; k < ends.Length; k++)
            ends[k] = rollouts[indices[k]].End;
        return ends;
    }

    /// <summary>What the trials of one iteration have in common.</summary>
    /// <param name="Number">The iteration, which with the seed fixes the random numbers.</param>
    /// <param name="Episode">The first episode of the iteration, for messages.</param>
    /// <param name="Selves">Who tries.</param>
    /// <param name="Policy">What later selves do.</param>
    /// <param name="Depth">How many steps are played before the critic takes over.</param>
    /// <param name="Repeats">How often each trial is played: once, or in an even number of sets.</param>
    internal sealed record Round(
        long Number,
        long Episode,
        Self<Vec>[] Selves,
        IBatchPolicy<TAction> Policy,
        int Depth,
        int Repeats
    );

    /// <summary>One repeat of a trial: where it has got to, its self's own sum of R, and the payoff once it is over.</summary>
    private record struct Rollout(int Self, int Repeat, Self<Vec> End, double Personal = 0, double? Payoff = null);
}
