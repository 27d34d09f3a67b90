using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// The paper's critic without its four sources of error. The Q target is centred; its noise is known to grow with the position,
/// so the best weights need no estimating, and the regression becomes the moments of the returns; every sample counts once; and
/// the actor's step is divided by the critic's curvature. The result is the maximum-likelihood estimate. It plays in
/// <see cref="WholeHorizon"/>.
/// </summary>
internal sealed class EfficientAgent(PortfolioProblem problem, PortfolioOptions options)
    : PortfolioAgent(problem, options, periodsPerStep: problem.Investor.Periods)
{
    // There is a warning when the relative standard error of the positions is above this.
    private const double WarningThreshold = 0.1;

    private readonly Moments returns = new(problem.AssetCount);
    private readonly WeightBounds bounds = problem.Bounds;
    private FittedMoments? critic;

    public override IEnumerable<string> Warnings
    {
        get
        {
            if (critic is null)
                return ["There are too few returns to estimate a covariance, so the policy is still zero. Train for longer."];
            double error = EstimationRisk.RelativeError(critic.Excess, critic.Covariance, returns.Count);
            return error <= WarningThreshold
                ? []
                : [$"{returns.Count:N0} returns fix the positions only to about {100 * error:F0} %. Train for longer."];
        }
    }

    protected override void FitLastCritic(Batch batch)
    {
        Observe(batch, returns);
        Refit();
    }

    // The critic is quadratic, so Newton's step lands on its peak from anywhere.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Improve(Span<double> held, double scale, int iteration)
    {
        for (int i = 0; critic is not null && i < held.Length; i++)
            held[i] = critic.Best[i] / scale;
    }

    protected override double Gain(ReadOnlySpan<double> held, double scale) =>
        critic is null
            ? 0
            : scale * Spans.Dot(held, critic.Excess)
                - Investor.Gamma / 2 * scale * scale * Matrices.Quadratic(critic.Covariance, held);

    protected override (CriticWeights Smoothed, CriticWeights Latest) WeightsAfter(Batch batch) =>
        (WeightsOf(returns), WeightsOf(Observe(batch, new Moments(Assets.Count))));

    protected override double[] GetCritic() => returns.GetState();

    protected override void RestoreCritic(ReadOnlySpan<double> state)
    {
        returns.Restore(state);
        Refit();
    }

    private void Refit()
    {
        double[][] covariance = returns.Covariance();

        // More returns cannot make a sound covariance singular.
        if (critic is null && Singularity.Explain(covariance, Assets) is not null)
            return;
        double[] excess = returns.Mean();
        foreach (ref double mean in excess.AsSpan())
            mean -= RisklessInReturns;
        var best = new QuadraticProgram(covariance, bounds).Maximise(Spans.Scaled(excess, 1 / Investor.Gamma));
        critic = new(excess, covariance, best.ToArray());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Moments Observe(Batch batch, Moments moments)
    {
        int assets = Assets.Count;
        for (int episode = 0; episode < batch.Count; episode++)
        {
            for (var seen = batch.State(episode, 1)[1..]; !seen.IsEmpty; seen = seen[assets..])
                moments.Add(seen[..assets]);
        }
        return moments;
    }

    private CriticWeights WeightsOf(Moments moments)
    {
        double excess = moments.Mean()[0] - RisklessInReturns;
        return new(excess, excess, -Investor.Gamma / 2 * moments.Covariance()[0][0]);
    }

    /// <summary>The last period's Q = m·u − γ/2 · uᵀΣu, and its peak.</summary>
    private sealed record FittedMoments(double[] Excess, double[][] Covariance, double[] Best);
}
