using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>
/// For a learner whose actions keep changing a lot. That is harmless if they are interchangeable, as the torques are that hold a
/// pendulum up: the policy then earns what an earlier one did, episode by episode.
/// </summary>
/// <param name="Recent">The policy from half to two thirds of the way through training.</param>
/// <param name="Untrained">Shows how much there was to gain, which no level of the rewards changes.</param>
internal sealed record EarlierPolicies(IPolicy Recent, IPolicy Untrained)
{
    // By judgement. The typical gap must be below this share of the value, and of what training gained.
    private const double Alike = 0.03;
    private const int FewestEpisodes = 6;
    private const int MostEpisodes = 40;
    private const int UntrainedEpisodes = 3;

    /// <summary>Whether these steps can pay for the comparison, after half of them have gone to the final policy.</summary>
    public static bool AreAffordable(long steps, int horizon) => steps / 2 / horizon >= FewestEpisodes + UntrainedEpisodes;

    /// <param name="estimator">Has just played the final policy.</param>
    /// <param name="seed">That it played.</param>
    /// <param name="size">The size of the final policy's value.</param>
    /// <param name="mostSteps">Never exceeded.</param>
    public bool EarnAlike<TState, TAction>(ValueEstimator<TState, TAction> estimator, int seed, double size, long mostSteps)
    {
        double[] final = estimator.Values;
        long episodes = Math.Min(Math.Min(final.Length, MostEpisodes), mostSteps / estimator.Horizon - UntrainedEpisodes);
        double[] Gaps(IPolicy policy, long count)
        {
            estimator.Run((IPolicy<TState, TAction>)policy, (int)count, seed, Streams.FirstAssessmentEpisode, default);
            return [.. final.Zip(estimator.Values, (now, then) => now - then)];
        }

        try
        {
            return episodes >= FewestEpisodes
                && Gaps(Recent, episodes).Select(Math.Abs).Median()
                    < Alike * Math.Min(size, Gaps(Untrained, UntrainedEpisodes).Mean());
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            // An untrained policy may let the states overflow. The doubt then stands.
            return false;
        }
    }
}
