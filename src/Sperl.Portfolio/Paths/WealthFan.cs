using MathNet.Numerics.Statistics;

namespace Sperl.Portfolio;

/// <summary>One quantile of each weight, over the paths whose wealth is positive at some time.</summary>
/// <remarks>Each figure is a quantile of its own, so they need not sum to 1.</remarks>
/// <param name="Weights">By asset.</param>
/// <param name="Cash">The share of wealth in the bank.</param>
/// <param name="Leverage">Longs plus shorts, over wealth.</param>
public sealed record WeightQuantile(Vec Weights, double Cash, double Leverage);

/// <summary>
/// What an investor will live through under a policy, from simulated paths: wealth, the weights held, and ruin.
/// </summary>
public sealed class WealthFan
{
    // Paths times periods. It keeps the stored wealths to 400 MB.
    private const double MostNumbers = 5e7;

    // Weights are kept for some evenly spaced quantiles of wealth: as many as fit in 32 MB, within these limits.
    private const double MostWeights = 4e6;
    private const int FewestSamples = 11;
    private const int MostSamples = 501;

    // By time, each in rising order.
    private readonly double[][] wealths;
    private readonly WeightSample?[] weights;

    private WealthFan(double[][] wealths, WeightSample?[] weights, double[] ruin)
    {
        this.wealths = wealths;
        this.weights = weights;
        RuinByTime = Array.AsReadOnly(ruin);
    }

    /// <summary>How many paths were simulated.</summary>
    public int Paths => wealths[0].Length;

    /// <summary>
    /// The share of paths on which wealth is at most zero at the end of some period. Starting from nothing, and waiting for the
    /// first deposit, does not count.
    /// </summary>
    public double ChanceOfRuin => RuinByTime[^1];

    /// <summary>For each time from 0 to the horizon, the share of paths that were ruined by then.</summary>
    public IReadOnlyList<double> RuinByTime { get; }

    /// <summary>
    /// Plays the policy. The same seed gives the same fan. The paths are stratified, so they are more accurate than as many
    /// independent ones.
    /// </summary>
    public static WealthFan Of(
        PortfolioProblem problem,
        IPolicy<Vec, Vec> policy,
        int paths = 4000,
        int seed = 1,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(policy);
        int periods = problem.Investor.Periods;
        Require.Holds(
            paths,
            paths >= 1 && paths <= MostNumbers / periods,
            $"be from 1 to {MostNumbers / periods:F0} at this horizon"
        );

        int samples = (int)Math.Clamp(MostWeights / periods / (problem.AssetCount + 2), FewestSamples, MostSamples);
        var bundle = new PathBundle(problem, policy, paths, seed);
        var wealths = new double[periods + 1][];
        var weights = new WeightSample?[periods];
        var ruin = new double[periods + 1];
        wealths[0] = bundle.Wealths();
        for (int time = 0; time < periods; time++)
        {
            weights[time] = bundle.SampleWeights(time, samples);
            bundle.Advance(time, cancellation);
            wealths[time + 1] = bundle.Wealths();
            ruin[time + 1] = (double)bundle.Ruined / paths;
        }
        return new(wealths, weights, ruin);
    }

    /// <summary>For each time from 0 to the horizon, the wealth that this share of the paths stays below.</summary>
    public IReadOnlyList<double> Quantile(double share)
    {
        Require.Between(share, 0, 1);
        return Array.ConvertAll(wealths, sorted => SortedArrayStatistics.Quantile(sorted, share));
    }

    /// <summary>
    /// For each period, the weights that this share of the paths with positive wealth stays below. 0.5 gives the glide path that
    /// the investor can expect. An entry is null if no path has positive wealth then.
    /// </summary>
    public IReadOnlyList<WeightQuantile?> Weights(double share)
    {
        Require.Between(share, 0, 1);
        return Array.ConvertAll(weights, sample => sample?.Quantile(share));
    }

    /// <summary>The middle 90 % of terminal wealth, and the chance of ruin.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"90 % of paths end between {Quantile(0.05)[^1]:G4} and {Quantile(0.95)[^1]:G4}; {100 * ChanceOfRuin:F1} % are ruined"
        );
}
