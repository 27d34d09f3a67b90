using System.Diagnostics.CodeAnalysis;

namespace Sperl.Portfolio;

/// <summary>
/// The law of one period's returns on the risky assets. Periods are independent, unless the market switches between regimes.
/// Its covariance is never singular.
/// </summary>
public sealed partial class Market
{
    // Factoring the covariance takes cubic time, which is seconds at this size.
    private const int MostAssets = 2000;

    // A covariance that was computed in doubles is symmetric to this share of its variances.
    private const double Asymmetry = 1e-10;

    private Market(
        IReadOnlyList<string> assets,
        double periodsPerYear,
        IReadOnlyList<string> regimes,
        MarketRegime[] laws,
        int startRegime,
        bool hasExcessReturns,
        CancellationToken cancellation
    )
    {
        foreach (var (index, law) in laws.Index())
        {
            if (Singularity.Explain(law.Covariance, assets, cancellation) is { } cause)
            {
                string where = regimes.Count > 0 ? $" in the regime '{regimes[index]}'" : "";
                throw new ModelException($"The covariance of the returns{where} is singular: {cause}.");
            }
        }
        Assets = [.. assets];
        PeriodsPerYear = periodsPerYear;
        Regimes = regimes;
        Laws = laws;
        StartRegime = startRegime;
        HasExcessReturns = hasExcessReturns;
    }

    /// <summary>The assets' names.</summary>
    public IReadOnlyList<string> Assets { get; }

    /// <summary>1 / Δt.</summary>
    public double PeriodsPerYear { get; }

    /// <summary>How many returns a resampled market was estimated from; null for any other.</summary>
    public int? Observations => Sample?.Rows.Length;

    /// <summary>The share by which the history's correlations are moved toward 0.</summary>
    public double Shrinkage => Sample?.Shrinkage ?? 0;

    /// <summary>
    /// Whether the returns are net of the riskless rate, as they are from a history with excess or riskless returns. Each asset
    /// then earns the investor's rate plus its return here.
    /// </summary>
    public bool HasExcessReturns { get; }

    /// <summary>Each asset's annual mean return in the first period, net of the riskless rate if the returns are.</summary>
    public Vec Mean => Vec.Of(Spans.Scaled(First.Mean, PeriodsPerYear));

    /// <summary>Each asset's annual volatility, in the first period.</summary>
    public Vec Volatility => [.. First.Covariance.Select((row, i) => Math.Sqrt(row[i] * PeriodsPerYear))];

    /// <summary>One for each regime.</summary>
    internal MarketRegime[] Laws { get; }

    /// <summary>The law of the first period.</summary>
    internal MarketRegime First => Laws[StartRegime];

    /// <summary>The rows of a resampled market.</summary>
    internal SampledReturns? Sample => Switches ? null : First.Branches[0].Returns as SampledReturns;

    /// <summary>One asset whose return is μΔt + σΔW, as in the paper.</summary>
    /// <param name="mean">μ, annual.</param>
    /// <param name="volatility">σ, annual.</param>
    /// <param name="periodsPerYear">1 / Δt.</param>
    public static Market Normal(double mean, double volatility, double periodsPerYear)
    {
        var covariance = new double[1, 1];
        covariance[0, 0] = Math.Pow(Require.Positive(volatility), 2);
        return Normal(["risky"], mean, covariance, periodsPerYear);
    }

    /// <summary>Several assets with jointly normal returns, from your own means and covariance.</summary>
    /// <param name="assets">Their names.</param>
    /// <param name="mean">Annual, one for each asset.</param>
    /// <param name="covariance">Annual and symmetric.</param>
    /// <param name="periodsPerYear">1 / Δt.</param>
    public static Market Normal(IReadOnlyList<string> assets, Vec mean, double[,] covariance, double periodsPerYear)
    {
        ArgumentNullException.ThrowIfNull(assets);
        ArgumentNullException.ThrowIfNull(covariance);
        Require.Positive(periodsPerYear);
        var returns = NormalLaw(assets, mean, covariance, periodsPerYear);
        return Independent(assets, periodsPerYear, returns, hasExcessReturns: false, CancellationToken.None);
    }

    /// <summary>Draws each period's returns from the rows of a history. The covariance therefore divides by n.</summary>
    /// <param name="history">The prices.</param>
    /// <param name="periodsPerYear">How many rows make a year.</param>
    /// <param name="shrinkage">
    /// From 0 to 1: the chance that a period draws each asset from a different row, which scales every correlation by
    /// 1 − shrinkage and leaves means and volatilities alone. Null estimates the best value (Schäfer and Strimmer, 2005).
    /// </param>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameter.")]
    public static Market Resampled(PriceHistory history, double periodsPerYear, double? shrinkage = 0) =>
        Resampled(history, periodsPerYear, shrinkage, CancellationToken.None);

    /// <summary>As <see cref="Resampled(PriceHistory, double, double?)"/>. Thousands of assets take seconds.</summary>
    public static Market Resampled(PriceHistory history, double periodsPerYear, double? shrinkage, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(history);
        return Resampled(history, history.MarketReturns(), periodsPerYear, shrinkage, cancellation);
    }

    /// <summary>The assets, and how often they are traded.</summary>
    public override string ToString()
    {
        string assets = Assets.Count <= 8 ? string.Join(", ", Assets) : $"{Assets.Count} assets";
        string regimes = Switches ? $", switching between {string.Join(", ", Regimes)}" : "";
        return FormattableString.Invariant($"{assets}, {PeriodsPerYear} periods a year{regimes}");
    }

    /// <summary>From some rows of <see cref="PriceHistory.MarketReturns"/>.</summary>
    internal static Market Resampled(
        PriceHistory history,
        double[][] returns,
        double periodsPerYear,
        double? shrinkage,
        CancellationToken cancellation
    )
    {
        var assets = history.Assets;
        Require.Positive(periodsPerYear);
        Require.Holds(shrinkage, shrinkage is null or (>= 0 and <= 1), "be between 0 and 1");
        if (assets.Count > MostAssets)
        {
            throw new SperlException(
                $"A market of {assets.Count:N0} assets is beyond the limit of {MostAssets:N0}. Choose fewer."
            );
        }
        if (returns.Length <= assets.Count && shrinkage == 0)
        {
            throw new ModelException(
                $"The covariance of the returns is singular: {returns.Length} returns are too few for the "
                    + $"{assets.Count} assets {string.Join(", ", assets.Take(30))}. "
                    + "Choose fewer assets, give more rows, or use shrinkage."
            );
        }
        var moments = Moments.Of(returns, assets.Count, cancellation);
        double share = shrinkage ?? SampledReturns.EstimateShrinkage(returns, moments);
        return Independent(
            assets,
            periodsPerYear,
            new SampledReturns(returns, moments, share),
            history.KnowsExcessReturns,
            cancellation
        );
    }

    private static Market Independent(
        IReadOnlyList<string> assets,
        double periodsPerYear,
        ReturnLaw returns,
        bool hasExcessReturns,
        CancellationToken cancellation
    ) => new(assets, periodsPerYear, [], [new MarketRegime(new Branch(1, 0, returns))], 0, hasExcessReturns, cancellation);

    /// <summary>One period's law, from the mean and covariance of this many periods.</summary>
    private static NormalReturns NormalLaw(IReadOnlyList<string> assets, Vec mean, double[,] covariance, double periods)
    {
        int count = assets.Count;
        Require.Holds(
            mean,
            mean.Length == count && count > 0 && mean.All(double.IsFinite),
            "be one finite number for each asset"
        );
        bool sound = covariance.GetLength(0) == count && covariance.GetLength(1) == count;
        double[][] matrix = Matrices.Zeros(count, count);
        for (int i = 0; sound && i < count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double size = Math.Abs(covariance[i, i]) + Math.Abs(covariance[j, j]);
                sound &= Math.Abs(covariance[i, j] - covariance[j, i]) <= Asymmetry * size;
                matrix[i][j] = matrix[j][i] = covariance[i, j] / periods;
            }
        }
        if (!sound)
        {
            throw new ArgumentException(
                $"The covariance must be a finite, symmetric {count} × {count} matrix.",
                nameof(covariance)
            );
        }
        return new([.. mean.Select(value => value / periods)], matrix);
    }
}
