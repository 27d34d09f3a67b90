using System.Buffers;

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
    public const int Antithetics = 4;

    private readonly Func<int, Vec, bool> isAbsorbing = simulator.Absorption();

    /// <summary>Returns the number of steps that it took.</summary>
    /// <param name="round">Who tries what, and when.</param>
    /// <param name="trials">Those to score.</param>
    /// <param name="scores">One for each.</param>
    public long Score(Round round, ReadOnlySpan<Trial<TAction>> trials, Span<double> scores)
    {
        int size = valuation.Size;
        var selves = new Self<Vec>[trials.Length];
        for (int i = 0; i < trials.Length; i++)
            selves[i] = round.Selves[trials[i].Self];

        // Trials are played in independent sets of antithetic repeats.
        int sets = (round.Repeats - 1) / Antithetics + 1;
        double[][] means = [.. Enumerable.Range(0, sets).Select(_ => new double[selves.Length * size])];
        long steps = 0;
        for (int repeat = 0; repeat < round.Repeats; repeat++)
        {
            var played = Play(round, selves, trials, repeat);
            steps += played.Steps;
            for (int at = 0; at < played.Outlooks.Length; at += size)
            {
                valuation.Blend(
                    means[repeat / Antithetics].AsSpan(at, size),
                    played.Outlooks.AsSpan(at, size),
                    1.0 / (repeat % Antithetics + 1)
                );
            }
        }

        double[] expected = valuation.IsNonlinear && sets == 1 ? critic.Predict(selves, selves, []) : [];
        for (int i = 0; i < selves.Length; i++)
        {
            var outlook = means[0].AsSpan(i * size, size);
            scores[i] =
                sets > 1 ? DebiasedScore(selves[i], outlook, means[1].AsSpan(i * size, size))
                : valuation.IsNonlinear ? valuation.Influence(selves[i], outlook, expected.AsSpan(i * size, size))
                : valuation.Score(selves[i], outlook);
        }
        return steps;
    }

    /// <summary>Removes what G makes of the noise in two independent means, exactly so for a variance.</summary>
    private double DebiasedScore(Self<Vec> self, Span<double> first, ReadOnlySpan<double> second)
    {
        var (firstScore, secondScore) = (valuation.Score(self, first), valuation.Score(self, second));
        valuation.Blend(first, second, 0.5);
        return Jackknife.OfHalves(valuation.Score(self, first), firstScore, secondScore);
    }

    private (double[] Outlooks, long Steps) Play(Round round, Self<Vec>[] selves, ReadOnlySpan<Trial<TAction>> trials, int repeat)
    {
        var random = new SeededRandom(0);

        // Only the rewards are kept, so that the states on the way die young.
        double[] rewards = ArrayPool<double>.Shared.Rent(trials.Length * round.Depth);
        double[] personal = new double[trials.Length];
        Self<Vec>[] ends = [.. selves];
        int size = valuation.Size;
        double[] outlooks = new double[trials.Length * size];
        List<int> running = [.. Enumerable.Range(0, trials.Length)];
        long steps = 0;
        for (int depth = 0; depth < round.Depth && running.Count > 0; depth++)
        {
            TAction[] actions = depth == 0 ? [] : round.Policy.Act(Pick(ends, running));
            long step = (round.Number * 2 + repeat / Antithetics) * Tuning.Depths.Deepest + depth;
            int kept = 0;
            steps += running.Count;
            for (int k = 0; k < running.Count; k++)
            {
                int i = running[k];
                var (time, state) = ends[i];
                random.Restart(seed, Streams.Deviation(step, trials[i].Self));

                // The first shock and the later ones turn antithetic in different repeats, so their products cancel too.
                random.MakeAntithetic(mirrored: (repeat & (depth == 0 ? 1 : 2)) != 0, shifted: depth == 0 && (repeat & 2) != 0);
                TAction action = depth == 0 ? trials[i].Action : actions[k];
                var (next, reward) = simulator.CheckedStep(time, state, action, random, round.Episode);
                rewards[i * round.Depth + depth] = reward;
                if (valuation.IsPersonal)
                    personal[i] += valuation.Personal(selves[i], new(time, state, action, reward));
                ends[i] = new(time + 1, next);
                if (time + 1 == valuation.Horizon || isAbsorbing(time + 1, next))
                {
                    valuation.End(
                        selves[i],
                        ends[i],
                        simulator.CheckedTerminal(next, round.Episode),
                        outlooks.AsSpan(i * size, size)
                    );
                }
                else
                {
                    running[kept++] = i;
                }
            }
            running.RemoveRange(kept, running.Count - kept);
        }

        double[] later = critic.Predict(Pick(ends, running), Pick(selves, running), []);
        for (int k = 0; k < running.Count; k++)
            later.AsSpan(k * size, size).CopyTo(outlooks.AsSpan(running[k] * size));
        for (int i = 0; i < trials.Length; i++)
        {
            var outlook = outlooks.AsSpan(i * size, size);
            for (int depth = ends[i].Time - selves[i].Time - 1; depth >= 0; depth--)
                valuation.Prepend(selves[i].Time + depth, rewards[i * round.Depth + depth], outlook);
            if (valuation.IsPersonal)
                outlook[^1] += personal[i];
        }
        ArrayPool<double>.Shared.Return(rewards);
        return (outlooks, steps);
    }

    private static Self<Vec>[] Pick(Self<Vec>[] all, List<int> indices)
    {
        var picked = new Self<Vec>[indices.Count];
        for (int k = 0; k < picked.Length; k++)
            picked[k] = all[indices[k]];
        return picked;
    }

    /// <summary>What the trials of one iteration have in common.</summary>
    /// <param name="Number">The iteration, which with the seed fixes the random numbers.</param>
    /// <param name="Episode">The first episode of the iteration, for messages.</param>
    /// <param name="Selves">Who tries.</param>
    /// <param name="Policy">What later selves do.</param>
    /// <param name="Depth">How many steps are played before the critic takes over.</param>
    /// <param name="Repeats">How often each trial is played: once, or in one or two sets.</param>
    internal sealed record Round(
        long Number,
        long Episode,
        Self<Vec>[] Selves,
        IBatchPolicy<TAction> Policy,
        int Depth,
        int Repeats
    );
}
