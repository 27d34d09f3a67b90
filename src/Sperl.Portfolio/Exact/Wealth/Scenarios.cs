namespace Sperl.Portfolio;

/// <summary>
/// Some of a period's outcomes, all with one next regime: excess returns with their chances, and perhaps normal noise around
/// each. A portfolio's noise is one number however many assets there are, so a few nodes integrate it. Scenarios are in
/// rising order of their total return, so that neighbours mostly end in the same piece of a spline.
/// </summary>
/// <param name="Next">The next regime.</param>
/// <param name="Chances">By scenario.</param>
/// <param name="Excess">By asset, then by scenario.</param>
/// <param name="Noise">The covariance of the noise, or null.</param>
/// <param name="Nodes">Values of the noise in standard deviations, with their chances.</param>
internal sealed record Scenarios(
    int Next,
    double[] Chances,
    double[][] Excess,
    double[][]? Noise,
    (double Value, double Chance)[] Nodes
)
{
    // Every row of the history is a scenario, unless both limits are passed. Periods are then many and short, so the exact
    // shape of one period's distribution matters little, and the rows are clustered. All four were chosen by trial.
    private const int MostRows = 512;
    private const double MostRowsTimesPeriods = 2e5;
    private const int ClustersPerAsset = 24;
    private const int MostClusters = 96;

    // Nodes reach this many standard deviations, beyond which a normal law has a mass of 2e-9.
    private const double NormalRange = 6;

    private static readonly (double, double)[] NoNoise = [(0, 1)];
    private static readonly (double, double)[] PlusOrMinus = [(-1, 0.5), (1, 0.5)];

    public int Count => Chances.Length * Nodes.Length;

    public bool IsNormal { get; private init; }

    /// <summary>The lowest excess return that any one asset has at any node.</summary>
    public double WorstExcess =>
        Excess
            .Select((returns, asset) => returns.Min() + Nodes[0].Value * Math.Sqrt(Math.Max(0, Noise?[asset][asset] ?? 0)))
            .Min();

    /// <summary>They have the regime's mean and covariance exactly.</summary>
    public static Scenarios[] Of(MarketRegime regime, PortfolioProblem problem, CancellationToken cancellation) =>
        [.. regime.Branches.SelectMany(branch => Of(branch, problem, cancellation))];

    /// <summary>
    /// Integrates a normal law at this many standard deviations between nodes. The trapezoidal rule copes better
    /// with kinks than Gauss–Hermite nodes do.
    /// </summary>
    public Scenarios WithNodeSpacing(double spacing)
    {
        if (!IsNormal)
            return this;
        int eachSide = (int)Math.Ceiling(NormalRange / spacing);
        double[] values = [.. Enumerable.Range(-eachSide, 2 * eachSide + 1).Select(step => step * spacing)];
        double total = values.Sum(Density);
        double deviation = Math.Sqrt(values.Sum(value => value * value * Density(value)) / total);
        return this with { Nodes = [.. values.Select(value => (value / deviation, Density(value) / total))] };

        static double Density(double value) => Math.Exp(-value * value / 2);
    }

    private static IEnumerable<Scenarios> Of(Branch branch, PortfolioProblem problem, CancellationToken cancellation)
    {
        Scenarios From(double[][] rows, double[] chances, double[][]? noise)
        {
            double[][] excess =
            [
                .. rows[0].Select((_, asset) => Array.ConvertAll(rows, row => row[asset] - problem.RisklessInReturns)),
            ];
            return new(branch.Next, Spans.Scaled(chances, branch.Chance), excess, noise, noise is null ? NoNoise : PlusOrMinus);
        }

        var law = branch.Returns;
        if (law is not SampledReturns sample)
        {
            bool certain = ((NormalReturns)law).IsCertain;
            yield return From([law.Mean], [1], certain ? null : law.Covariance) with
            {
                IsNormal = !certain,
            };
            yield break;
        }

        // Under shrinkage some periods draw each asset from a row of its own. A portfolio of such returns is close to normal.
        double independent = problem.AssetCount > 1 ? sample.Shrinkage : 0;
        double[][] variances = Matrices.Zeros(problem.AssetCount, problem.AssetCount);
        for (int asset = 0; asset < variances.Length; asset++)
            variances[asset][asset] = law.Covariance[asset][asset];
        if (independent > 0)
        {
            yield return From([law.Mean], [independent], variances) with
            {
                IsNormal = true,
            };
        }
        if (independent == 1)
            yield break;

        double each = (1 - independent) / sample.Rows.Length;
        if (sample.Rows.Length <= Math.Max(MostRows, MostRowsTimesPeriods / problem.Investor.Periods))
        {
            yield return From(sample.OrderedRows, Array.ConvertAll(sample.Rows, _ => each), null);
            yield break;
        }

        // A cluster stands for its rows, and the noise is the covariance that the clusters leave out.
        var clusters = Clusters.Of(sample, Math.Min(ClustersPerAsset * problem.AssetCount, MostClusters), cancellation);
        clusters = [.. clusters.OrderBy(cluster => cluster.Mean.Sum())];
        double[][] within = Matrices.Zeros(problem.AssetCount, problem.AssetCount);
        Matrices.AddMatrix(within, 1 / (1 - independent), law.Covariance);
        Matrices.AddMatrix(within, -independent / (1 - independent), variances);
        foreach (var cluster in clusters)
            Matrices.AddOuter(within, -(double)cluster.Size / sample.Rows.Length, Spans.Difference(cluster.Mean, law.Mean));
        yield return From(
            [.. clusters.Select(cluster => cluster.Mean)],
            [.. clusters.Select(cluster => cluster.Size * each)],
            within
        );
    }
}
