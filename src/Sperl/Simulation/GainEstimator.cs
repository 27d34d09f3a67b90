using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>Draws selves from a policy's own paths, and averages what they gain by deviating once.</summary>
internal sealed class GainEstimator<TState, TAction>(
    ISimulator<TState, TAction> simulator,
    Criterion criterion,
    IPolicy<TState, TAction> policy,
    EstimateOptions options
)
{
    public GainEstimate Run(CancellationToken cancellation)
    {
        var source = new EpisodeSource<TState, TAction>(simulator, threads: 1);
        var search = new DeviationSearch<TState, TAction>(
            source,
            criterion.Bind<TState, TAction>(source.Horizon),
            policy,
            options.Seed
        );
        string? caveat = CheckSimulator();
        var random = new SeededRandom(options.Seed, Streams.Choices);
        double[] gains = new double[options.Selves];
        foreach (var (i, path) in policy.Simulate(simulator, options.Selves, options.Seed).Index())
        {
            int time = random.Next(simulator.Horizon);
            if (time < path.Steps.Count)
            {
                long first = Streams.FirstRollout(i, options.Rollouts);
                long[] episodes = [.. Enumerable.Range(0, 2 * options.Rollouts).Select(rollout => first + rollout)];
                var step = path.Steps[time];
                gains[i] = simulator.Horizon * search.Try(step, search.Candidates(step), episodes, cancellation).Gain;
            }
            options.Progress?.Report((i + 1.0) / options.Selves);
        }
        return new(gains.Mean(), gains.StandardDeviation() / Math.Sqrt(gains.Length)) { Caveat = caveat };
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
}
