using MathNet.Numerics.Statistics;

namespace Sperl.Gymnasium;

/// <summary>The mean undiscounted return of a policy's fresh episodes, which is how Gymnasium scores it.</summary>
/// <param name="Mean">Over the episodes.</param>
/// <param name="StandardError">Of the mean.</param>
/// <param name="Deviation">The standard deviation of one episode's return.</param>
/// <param name="Episodes">How many were played.</param>
/// <param name="Unfinished">How many of them were still running at the horizon.</param>
internal sealed record Returns(double Mean, double StandardError, double Deviation, int Episodes, int Unfinished)
{
    private const double RelativeError = 0.01;

    // Gymnasium's thresholds are for the mean of this many episodes.
    private const int LeastEpisodes = 100;

    // A mean near 0, such as Blackjack's, would take millions of episodes to find to 1 %. Either limit takes about half a minute.
    private const int MostEpisodes = 100_000;
    private const int MostSteps = 1_000_000;

    /// <summary>Plays until the standard error is 1 % of the mean.</summary>
    public static Returns Of(IEnvironment<Vec, Vec> environment, IPolicy<Vec, Vec> policy, int seed)
    {
        var seeds = new Random(seed);
        var totals = new RunningStatistics();
        int unfinished = 0;
        long steps = 0;
        double Error() => totals.StandardDeviation / Math.Sqrt(totals.Count);
        bool IsEnough() => Error() <= RelativeError * Math.Abs(totals.Mean) || totals.Count >= MostEpisodes || steps >= MostSteps;

        while (totals.Count < LeastEpisodes || !IsEnough())
        {
            Vec state = environment.Reset(seeds.Next());
            double total = 0;
            bool isOver = false;
            for (int time = 0; time < environment.Horizon && !isOver; time++, steps++)
            {
                (state, double reward, bool terminated, bool truncated) = environment.Step(policy.Act(time, state));
                total += double.IsFinite(reward)
                    ? reward
                    : throw new ModelException($"At time {time}, the environment gave the reward {reward}.");
                isOver = terminated || truncated;
            }
            totals.Push(total);
            unfinished += isOver ? 0 : 1;
        }
        return new(totals.Mean, Error(), totals.StandardDeviation, (int)totals.Count, unfinished);
    }
}
