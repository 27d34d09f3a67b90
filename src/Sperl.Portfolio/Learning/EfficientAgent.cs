using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>
/// The paper's critic without its four losses. The Q target is centred; its noise is known to grow with the position, so the
/// best weights need no estimating, and the regression becomes the moments of the returns; every sample counts once; and the
/// actor's step is divided by the critic's curvature. The result is the maximum-likelihood estimate.
/// </summary>
internal sealed class EfficientAgent(Investor investor, double growth, int assets, Action<PortfolioIteration>? observe)
    : PortfolioAgent(investor, growth, assets, observe)
{
    private const double Noticeable = 0.1;

    private readonly Moments returns = new(assets);
    private readonly string[] names = new string[assets];
    private readonly double[] best = new double[assets];
    private (Vector<double> Mean, Matrix<double> Covariance)? critic;

    public override IEnumerable<string> Warnings
    {
        get
        {
            if (critic is not var (mean, covariance))
                return ["There are too few returns to estimate a covariance, so the policy is still zero. Train for longer."];
            var inverse = covariance.Inverse();
            var position = inverse * mean;
            double error = Math.Sqrt(((1 + mean * position) * inverse.Trace() / (position * position) + 1) / returns.Count);
            return error <= Noticeable
                ? []
                : [$"{returns.Count:N0} returns fix the positions only to about {100 * error:F0} %. Train for longer."];
        }
    }

    protected override void FitLastCritic(Batch batch)
    {
        Observe(batch, returns);
        var covariance = returns.Covariance();

        // More returns cannot make a sound covariance singular.
        if (critic is null && Singularity.Explain(covariance, names) is not null)
            return;
        critic = (returns.Mean - (Growth - 1), covariance);
        OnePeriod.Optimum(critic.Value.Mean, covariance, Investor.Gamma, Investor.LongOnly).AsArray().CopyTo(best, 0);
    }

    // The critic is quadratic, so Newton's step lands on its peak from anywhere.
    protected override void Improve(Span<double> held, double scale, int iteration)
    {
        for (int i = 0; i < held.Length; i++)
            held[i] = best[i] / scale;
    }

    protected override double Gain(ReadOnlySpan<double> held, double scale) =>
        critic is var (mean, covariance) && CreateVector.Dense(held.ToArray()) * scale is var u
            ? mean * u - Investor.Gamma / 2 * (u * covariance * u)
            : 0;

    protected override (CriticWeights Smoothed, CriticWeights Latest) WeightsAfter(Batch batch) =>
        (WeightsOf(returns), WeightsOf(Observe(batch, new Moments(best.Length))));

    private Moments Observe(Batch batch, Moments moments)
    {
        for (int episode = 0; episode < batch.Count; episode++)
        {
            for (int time = 1; time <= Investor.Periods; time++)
                moments.Add(batch.State(episode, time)[1..]);
        }
        return moments;
    }

    private CriticWeights WeightsOf(Moments moments) =>
        new(moments.Mean[0] - (Growth - 1), moments.Mean[0] - (Growth - 1), -Investor.Gamma / 2 * moments.Covariance()[0, 0]);
}
