namespace Sperl.Portfolio;

/// <summary>One way that a period can go: the regime that follows, together with the period's returns.</summary>
/// <param name="From">The regime that the investor sees before choosing.</param>
/// <param name="To">The next period's regime.</param>
/// <param name="Chance">Those of all moves from one regime sum to 1.</param>
/// <param name="Returns">Each asset's return over this one period, not a year.</param>
public sealed record RegimeMove(string From, string To, double Chance, Vec Returns)
{
    /// <summary>If given, the returns are normal around <see cref="Returns"/>, with this covariance for one period.</summary>
    public double[,]? Covariance { get; init; }
}

public sealed partial class Market
{
    // Chances that were typed to six decimals may miss 1 by the first, and one computed as 1 − p may be negative by the second.
    private const double TypedRounding = 1e-5;
    private const double ComputedRounding = 1e-12;

    /// <summary>
    /// The names of a switching market's regimes, and empty for any other. A state is then [wealth, the regime's index here].
    /// </summary>
    public IReadOnlyList<string> Regimes { get; }

    /// <summary>The index of the first period's regime.</summary>
    public int StartRegime { get; }

    internal bool Switches => Regimes.Count > 0;

    /// <summary>
    /// A market that switches between observed regimes by a Markov chain. Where returns move with the next regime, the
    /// equilibrium has a hedging demand (Basak and Chabakauri, 2010).
    /// </summary>
    /// <param name="assets">Their names.</param>
    /// <param name="moves">Two regimes may be joined by several moves, with different returns.</param>
    /// <param name="start">The first period's regime.</param>
    /// <param name="periodsPerYear">1 / Δt.</param>
    public static Market Switching(
        IReadOnlyList<string> assets,
        IEnumerable<RegimeMove> moves,
        string start,
        double periodsPerYear
    )
    {
        ArgumentNullException.ThrowIfNull(assets);
        ArgumentNullException.ThrowIfNull(moves);
        var checkedMoves = moves.Select(move => new Move(move.From, move.To, move.Chance, LawOf(move, assets)));
        return Switching(assets, [.. checkedMoves], start, periodsPerYear, hasExcessReturns: false, CancellationToken.None);
    }

    /// <summary>
    /// Draws each period, with its returns and its next regime, from the history's periods that began in the current regime.
    /// The market starts in the last date's regime.
    /// </summary>
    /// <param name="history">The prices.</param>
    /// <param name="regimes">The regime on each date, as it was known on that date.</param>
    /// <param name="periodsPerYear">How many rows make a year.</param>
    /// <param name="cancellation">Stops the estimate.</param>
    public static Market ResampledByRegime(
        PriceHistory history,
        IReadOnlyList<string> regimes,
        double periodsPerYear,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(history);
        ArgumentNullException.ThrowIfNull(regimes);
        if (regimes.Count != history.Dates.Count)
        {
            throw new ModelException(
                $"There are {regimes.Count} regimes for {history.Dates.Count} dates. Give one for each date."
            );
        }

        double[][] all = history.MarketReturns();
        var moves = new List<Move>();
        foreach (var from in Enumerable.Range(0, all.Length).GroupBy(period => regimes[period]))
        {
            foreach (var to in from.GroupBy(period => regimes[period + 1]))
            {
                double[][] rows = [.. to.Select(period => all[period])];
                var returns = new SampledReturns(rows, Moments.Of(rows, history.Assets.Count, cancellation), 0);
                moves.Add(new(from.Key, to.Key, (double)rows.Length / from.Count(), returns));
            }
        }
        return Switching(history.Assets, moves, regimes[^1], periodsPerYear, history.KnowsExcessReturns, cancellation);
    }

    private static Market Switching(
        IReadOnlyList<string> assets,
        List<Move> moves,
        string start,
        double periodsPerYear,
        bool hasExcessReturns,
        CancellationToken cancellation
    )
    {
        Require.Positive(periodsPerYear);
        List<string> names = [.. moves.Select(move => move.From).Distinct()];
        int IndexOf(string name) =>
            names.Contains(name)
                ? names.IndexOf(name)
                : throw new ModelException($"No move leaves the regime '{name}'. Moves leave {string.Join(", ", names)}.");

        var laws = new List<MarketRegime>();
        foreach (var from in moves.GroupBy(move => move.From))
        {
            double sum = from.Sum(move => move.Chance);
            if (!(Math.Abs(sum - 1) <= TypedRounding))
                throw new ModelException($"The chances of the moves from '{from.Key}' sum to {sum:G10}, not 1.");
            var possible = from.Where(move => move.Chance > 0);
            laws.Add(new([.. possible.Select(move => new Branch(move.Chance / sum, IndexOf(move.To), move.Returns))]));
        }
        return new(assets, periodsPerYear, names.AsReadOnly(), [.. laws], IndexOf(start), hasExcessReturns, cancellation);
    }

    private static NormalReturns LawOf(RegimeMove move, IReadOnlyList<string> assets)
    {
        string name = $"move from '{move.From}' to '{move.To}'";
        if (!(move.Chance >= -ComputedRounding))
            throw new ModelException($"The {name} has the chance {move.Chance}.");
        if (move.Returns.Length != assets.Count || !move.Returns.All(double.IsFinite))
            throw new ModelException($"The {name} has the returns {move.Returns}, but needs {assets.Count} finite numbers.");
        var law = NormalLaw(assets, move.Returns, move.Covariance ?? new double[assets.Count, assets.Count], 1);
        if (!law.IsCertain && Singularity.Explain(law.Covariance, assets) is { } cause)
            throw new ModelException($"The covariance of the {name} is singular: {cause}.");
        return law;
    }

    private sealed record Move(string From, string To, double Chance, ReturnLaw Returns);
}
