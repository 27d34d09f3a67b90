using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>How much simulation goes into <see cref="Equilibrium.Estimate"/>.</summary>
public sealed record EstimateOptions
{
    /// <summary>How many selves are drawn from the policy's own paths.</summary>
    public int Selves
    {
        get;
        init => field = Require.AtLeast(value, 2, nameof(Selves));
    } = 100;

    /// <summary>How many futures are simulated for each action that a self tries.</summary>
    public int Rollouts
    {
        get;
        init => field = Require.AtLeast(value, 2, nameof(Rollouts));
    } = 500;

    /// <summary>The same seed gives the same estimate.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Told the share of the selves that is done.</summary>
    public IProgress<double>? Progress { get; init; }
}

/// <summary>
/// A Monte Carlo estimate of the gains met on the way from the start, summed over time. They are gains of single steps, which can
/// be 0 under a poor policy: one that wanders for ever loses nothing by any one step. Read it beside the policy's value.
/// </summary>
/// <param name="ExpectedDeviationGain">The estimate. Near an equilibrium it may fall below 0.</param>
/// <param name="StandardError">Its standard error, over the selves that were drawn.</param>
public sealed record GainEstimate(double ExpectedDeviationGain, double StandardError)
{
    /// <summary>What could not be checked, or why the estimate may mislead. It is null if there is nothing to add.</summary>
    public string? Caveat { get; init; }

    /// <summary>The estimate, and what it does not show.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"Deviation gain {ExpectedDeviationGain:G4} ± {StandardError:G2}. ")
        + "It counts single steps only, and can be small for a poor policy: look at the policy's value too."
        + (Caveat is null ? "" : $" {Caveat}");
}

/// <summary>
/// Each sampled self picks its best deviation on one set of futures, and is paid on a fresh set, because the best of several
/// noisy estimates is biased upward. Actions are compared on the same random numbers.
/// </summary>
internal sealed class GainEstimator<TState, TAction>(
    ISimulator<TState, TAction> simulator,
    Criterion criterion,
    IPolicy<TState, TAction> policy,
    EstimateOptions options
)
{
    // Steps up and down, from a half of the range to 1/256 of it.
    private const int StepsTried = 16;

    // An unbounded component counts as having a range of this many times its size.
    private const double UnboundedWidth = 4;

    // Candidates stay this share of the range off the bounds, where a utility such as log c is often −∞.
    private const double Margin = 1e-9;

    private readonly RolloutScorer<TState, TAction> scorer = new(
        criterion.Bind<TState, TAction>(Require.Horizon(simulator.Horizon)),
        simulator.Horizon
    );
    private readonly SimulatorPlayer<TState, TAction> player = new(simulator);

    public GainEstimate Run(CancellationToken cancellation)
    {
        string? caveat = CheckSimulator();
        var random = new SeededRandom(options.Seed, Streams.Choices);
        double[] gains = new double[options.Selves];
        foreach (var (i, path) in policy.Simulate(simulator, options.Selves, options.Seed).Index())
        {
            int time = random.Next(simulator.Horizon);
            if (time < path.Steps.Count)
                gains[i] = simulator.Horizon * Gain(path.Steps[time], Streams.FirstRollout(i, options.Rollouts), cancellation);
            options.Progress?.Report((i + 1.0) / options.Selves);
        }
        return new(gains.Mean(), gains.StandardDeviation() / Math.Sqrt(gains.Length)) { Caveat = caveat };
    }

    /// <summary>Moves one component at a time, by steps that halve from the width of the bounds down.</summary>
    private static IEnumerable<Vec> Around(Vec action, Vec low, Vec high)
    {
        for (int i = 0; i < action.Length; i++)
        {
            double size = action[i] == 0 ? 1 : Math.Abs(action[i]);
            double width = double.IsFinite(high[i] - low[i]) ? high[i] - low[i] : UnboundedWidth * size;
            double margin = Margin * width;
            for (int step = 0; step < StepsTried; step++)
            {
                double[] moved = [.. action];
                moved[i] = Math.Clamp(
                    action[i] + (step % 2 == 0 ? width : -width) / (2 << (step / 2)),
                    low[i] + margin,
                    high[i] - margin
                );
                yield return Vec.Of(moved);
            }
        }
    }

    /// <summary>Refuses a simulator that cannot be restarted from a state, and returns a caveat if that is in doubt.</summary>
    private string? CheckSimulator()
    {
        ArgumentNullException.ThrowIfNull(policy);
        var probe = new SimulatorProbe<TState, TAction>(simulator, policy.Draw);
        probe.Rethrow();
        if (probe.Complaint is not { } complaint)
            return null;
        return probe.SeemsToHaveOwnGenerator()
            ? $"{complaint} The estimate holds if it only has a generator of its own, but no seed repeats it."
            : throw new ModelException(
                $"{complaint} Deviations cannot be tried on it. PolicyEvaluation.Estimate still gives the policy's value."
            );
    }

    private double Gain(Step<TState, TAction> step, long firstStream, CancellationToken cancellation)
    {
        var self = new Self<TState>(step.Time, step.State);
        var best = Candidates(self, step.Action)
            .Prepend(step.Action)
            .Distinct()
            .MaxBy(action => Q(self, action, firstStream, cancellation))!;
        long fresh = firstStream + options.Rollouts;
        return best.Equals(step.Action) ? 0 : Q(self, best, fresh, cancellation) - Q(self, step.Action, fresh, cancellation);
    }

    private IEnumerable<TAction> Candidates(Self<TState> self, TAction prescribed)
    {
        if (simulator is IDiscreteSimulator<TState, TAction> discrete)
            return discrete.Actions(self.Time, self.State);
        if ((simulator, self.State, prescribed) is not (IContinuousSimulator continuous, Vec state, Vec action))
        {
            throw new ModelException(
                "To be checked, a simulator must offer its actions: as an IDiscreteSimulator or an IContinuousSimulator."
            );
        }
        var (low, high) = continuous.CheckedBounds(self.Time, state);
        return Around(action, low, high).Cast<TAction>();
    }

    private double Q(Self<TState> self, TAction action, long firstStream, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var rollouts = new Rollout<TState>[options.Rollouts];
        for (int i = 0; i < rollouts.Length; i++)
            rollouts[i] = scorer.Appraise(player.Deviate(self, action, policy.Draw, options.Seed, firstStream + i));
        return scorer.ScoreOutlooks(rollouts) + rollouts.Average(rollout => rollout.Personal);
    }
}
