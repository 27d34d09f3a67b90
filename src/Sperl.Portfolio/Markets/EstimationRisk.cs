using System.Diagnostics.CodeAnalysis;

namespace Sperl.Portfolio;

/// <summary>
/// How much the positions would change with another history of the same length. It usually dwarfs any learning error.
/// </summary>
public static class EstimationRisk
{
    // A bootstrap of n resamples has the relative error 1 / √(2n). Many assets get fewer, to keep it to about a second.
    private const int Resamples = 300;
    private const int ResamplesForManyAssets = 100;
    private const int ManyAssets = 200;

    // Resamples are drawn in runs of this length, so that the result does not depend on the number of threads.
    private const int RunLength = 50;

    /// <summary>
    /// The standard error of each asset's position in the last period, at the initial wealth. It is the delta method's, without
    /// assuming normal returns. Under bounds, the first-order effect of the history is bootstrapped, which is good to about 4 %,
    /// or 7 % beyond 200 assets.
    /// </summary>
    /// <param name="problem">One in a resampled market.</param>
    /// <param name="seed">For the bootstrap.</param>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameter.")]
    public static Vec StandardErrors(PortfolioProblem problem, int seed = 1) =>
        StandardErrors(problem, seed, CancellationToken.None);

    /// <summary>As <see cref="StandardErrors(PortfolioProblem, int)"/>. Hundreds of assets take a second.</summary>
    public static Vec StandardErrors(PortfolioProblem problem, int seed, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var sample = problem.Market.Sample
            ?? throw new SperlException("Standard errors are known only for a market that is resampled from one history.");
        var investor = problem.Investor;

        // Bounds on weights hold per unit of wealth. Without them, amounts can be found directly.
        double unit = investor.HasWeightBounds ? investor.Wealth : 1;
        if (unit == 0)
            return Vec.Of(new double[problem.AssetCount]);
        double gamma = investor.GammaAt(investor.Wealth) * unit;
        double[] linear = Spans.Scaled(problem.Excess(sample.Mean), 1 / gamma);
        double[] best = new QuadraticProgram(sample.Covariance, problem.Bounds, cancellation)
            .Maximise(linear, cancellation)
            .ToArray();

        double[][] influences = Influences(sample, best, gamma, cancellation);
        double[] variances =
            investor.LongOnly || investor.HasWeightBounds
                ? Bootstrap(problem, linear, influences, seed, cancellation)
                : DeltaMethod(sample.Covariance, influences, cancellation);
        return [.. variances.Select(variance => unit * Math.Sqrt(variance))];
    }

    /// <summary>
    /// The statistical limit of any learner: the root-mean-square relative error, in norm, of the maximum-likelihood estimate
    /// of the unbounded position from this many normal returns. For one asset it is √(1/(Ns²) + 2/N).
    /// </summary>
    public static double RelativeError(PortfolioProblem problem, long returns)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var law = problem.Market.First;
        return RelativeError(problem.Excess(law.Mean), law.Covariance, Require.Holds(returns, returns > 0, "be positive"));
    }

    internal static double RelativeError(double[] excess, double[][] covariance, long returns)
    {
        var factor = Cholesky.Of(covariance);
        double[] position = [.. excess];
        factor.Solve(position);
        double traceOfInverse = 0;
        for (int asset = 0; asset < position.Length; asset++)
        {
            var column = new double[position.Length];
            column[asset] = 1;
            factor.SolveLower(column);
            traceOfInverse += Spans.Dot(column, column);
        }
        double sharpeSquared = Spans.Dot(excess, position);
        return Math.Sqrt(((1 + sharpeSquared) * traceOfInverse / Spans.Dot(position, position) + 1) / returns);
    }

    /// <summary>
    /// The influence of each row on the gradient m/γ − Σu at the best position, through both the mean and the covariance.
    /// </summary>
    private static double[][] Influences(SampledReturns sample, double[] best, double gamma, CancellationToken cancellation)
    {
        var average = new double[best.Length];
        Matrices.AddProduct(average, 1, sample.Covariance, best);
        return Array.ConvertAll(sample.Rows, row =>
        {
            cancellation.ThrowIfCancellationRequested();
            double[] influence = Spans.Difference(row, sample.Mean);
            double portfolioReturn = (1 - sample.Shrinkage) * Spans.Dot(influence, best);
            for (int i = 0; i < influence.Length; i++)
            {
                influence[i] =
                    influence[i] * (1 / gamma - portfolioReturn - sample.Shrinkage * influence[i] * best[i]) + average[i];
            }
            return influence;
        });
    }

    private static double[] DeltaMethod(double[][] covariance, double[][] influences, CancellationToken cancellation)
    {
        var factor = Cholesky.Of(covariance, 0, cancellation);
        WorkerPool.ForAll(influences.Length, row => factor.Solve(influences[row]), cancellation);
        return Spans.Scaled(Variances(influences), 1.0 / influences.Length);
    }

    /// <summary>Solves again with the slope of each resample. The curvature stays, so one factorisation serves many.</summary>
    private static double[] Bootstrap(
        PortfolioProblem problem,
        double[] linear,
        double[][] influences,
        int seed,
        CancellationToken cancellation
    )
    {
        int resamples = problem.AssetCount > ManyAssets ? ResamplesForManyAssets : Resamples;
        var seeds = new Random(seed);
        Random[] generators = [.. Enumerable.Range(0, resamples / RunLength).Select(_ => new Random(seeds.Next()))];
        var positions = new double[resamples][];
        void Run(int run)
        {
            var program = new QuadraticProgram(problem.Market.First.Covariance, problem.Bounds, cancellation);
            for (int resample = run * RunLength; resample < (run + 1) * RunLength; resample++)
            {
                var counts = new int[influences.Length];
                for (int draw = 0; draw < counts.Length; draw++)
                    counts[generators[run].Next(counts.Length)]++;
                double[] slope = [.. linear];
                for (int row = 0; row < counts.Length; row++)
                {
                    if (counts[row] > 0)
                        Spans.AddScaled(slope, (double)counts[row] / counts.Length, influences[row]);
                }
                positions[resample] = program.Maximise(slope, cancellation).ToArray();
            }
        }
        WorkerPool.ForAll(generators.Length, Run, cancellation);
        return Variances(positions);
    }

    private static double[] Variances(double[][] rows)
    {
        var mean = new double[rows[0].Length];
        foreach (double[] row in rows)
            Spans.AddScaled(mean, 1.0 / rows.Length, Spans.Difference(row, rows[0]));
        var variances = new double[mean.Length];
        foreach (double[] row in rows)
        {
            for (int i = 0; i < mean.Length; i++)
            {
                double gap = row[i] - rows[0][i] - mean[i];
                variances[i] += gap * gap / rows.Length;
            }
        }
        return variances;
    }
}
