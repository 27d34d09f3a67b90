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
    /// <summary>The estimate, and what it does not show.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"Deviation gain {ExpectedDeviationGain:G4} ± {StandardError:G2}. ")
        + "It counts single steps only, and can be small for a poor policy: look at the policy's value too.";
}

/// <summary>
/// Each sampled self picks its best deviation on one set of futures, and is paid on a fresh set, because the best of several
/// noisy estimates flatters itself. Actions are compared on the same random numbers.
/// </summary>
internal sealed class GainEstimator<TState, TAction>(
    ISimulator<TState, TAction> simulator,
    Criterion criterion,
    IPolicy<TState, TAction> policy,
    EstimateOptions options
)
{
    private readonly Preferences<TState, TAction> preferences = criterion.Bind<TState, TAction>(
        Require.Horizon(simulator.Horizon)
    );
    private readonly SeededRandom shocks = new(0);

    public GainEstimate Run(CancellationToken cancellation)
    {
        RequireRestartable();
        var random = new SeededRandom(options.Seed, stream: -1);
        double[] gains = new double[options.Selves];
        foreach (var (i, path) in policy.Simulate(simulator, options.Selves, options.Seed).Index())
        {
            int time = random.Next(simulator.Horizon);
            if (time < path.Steps.Count)
                gains[i] = simulator.Horizon * Gain(path.Steps[time], firstStream: 1 + 2L * i * options.Rollouts, cancellation);
            options.Progress?.Report((i + 1.0) / options.Selves);
        }
        return new(gains.Mean(), gains.StandardDeviation() / Math.Sqrt(gains.Length));
    }

    /// <summary>Moves one component at a time, by steps that halve from the width of the bounds down.</summary>
    private static IEnumerable<Vec> Around(Vec action, Vec low, Vec high)
    {
        for (int i = 0; i < action.Length; i++)
        {
            double width = double.IsFinite(high[i] - low[i]) ? high[i] - low[i] : 4 * (action[i] == 0 ? 1 : Math.Abs(action[i]));

            // Not the bounds themselves, where a utility such as log c is often −∞.
            double margin = 1e-9 * width;
            for (int step = 0; step < 16; step++)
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

    private void RequireRestartable()
    {
        ArgumentNullException.ThrowIfNull(policy);
        if (new SimulatorProbe<TState, TAction>(simulator, policy.Draw).Complaint is { } complaint)
        {
            throw new ModelException(
                $"{complaint} Deviations cannot be tried on it. PolicyEvaluation.Estimate still gives the policy's value."
            );
        }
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
        double[] outlook = new double[preferences.Width(self.Time)];
        double[] sample = new double[preferences.Width(simulator.Horizon)];
        double personal = 0;
        for (int rollout = 0; rollout < options.Rollouts; rollout++)
        {
            shocks.Restart(options.Seed, firstStream + rollout);
            var path = policy.Play(simulator, self, [action], shocks, firstStream + rollout);
            personal += preferences.Appraise(self, path, simulator.Horizon, sample);
            preferences.Blend(outlook, sample, 1.0 / (rollout + 1));
        }
        return preferences.Score(self, outlook) + personal / options.Rollouts;
    }
}
