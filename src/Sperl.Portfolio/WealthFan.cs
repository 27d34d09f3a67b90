using MathNet.Numerics.Statistics;

namespace Sperl.Portfolio;

/// <summary>Where wealth may be at each time under a policy, from simulated paths.</summary>
public sealed class WealthFan
{
    // Paths times periods. It keeps the stored wealths to 400 MB.
    private const double MostNumbers = 5e7;

    // By time, each in rising order.
    private readonly double[][] wealths;

    private WealthFan(double[][] wealths, double chanceOfRuin)
    {
        this.wealths = wealths;
        ChanceOfRuin = chanceOfRuin;
    }

    /// <summary>The share of paths on which wealth is at most zero at the end of some period.</summary>
    public double ChanceOfRuin { get; }

    /// <summary>Plays the policy. The same seed gives the same fan.</summary>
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

        double[][] wealths = Matrices.Zeros(periods + 1, paths);
        int ruined = 0;
        foreach (var (path, episode) in policy.Simulate(problem, paths, seed).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var step in episode.Steps)
                wealths[step.Time][path] = step.State[0];
            wealths[periods][path] = episode.TerminalPayoff;
            if (wealths.Skip(1).Any(atTime => atTime[path] <= 0))
                ruined++;
        }
        foreach (double[] atTime in wealths)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Sort(atTime);
        }
        return new(wealths, (double)ruined / paths);
    }

    /// <summary>For each time from 0 to the horizon, the wealth that this share of the paths stays below.</summary>
    public IReadOnlyList<double> Quantile(double share)
    {
        Require.Holds(share, share is >= 0 and <= 1, "be between 0 and 1");
        return Array.ConvertAll(wealths, sorted => SortedArrayStatistics.Quantile(sorted, share));
    }

    /// <summary>The middle 90 % of terminal wealth, and the chance of ruin.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"90 % of paths end between {Quantile(0.05)[^1]:G4} and {Quantile(0.95)[^1]:G4}; {100 * ChanceOfRuin:F1} % are ruined"
        );
}
