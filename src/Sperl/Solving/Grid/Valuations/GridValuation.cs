namespace Sperl;

/// <summary>
/// A criterion as the grid sweep needs it. Each point carries a row of numbers backward, from which every earlier self can
/// score the future.
/// </summary>
internal abstract class GridValuation
{
    /// <summary>Whether all selves agree, so that an error in a later action costs only in second order.</summary>
    public abstract bool IsConsistent { get; }

    /// <summary>Whether a row sums rewards for each self apart. They then count in a split step's expectation too.</summary>
    public virtual bool IsPersonal => false;

    /// <summary>Whether a row describes a whole lottery. A score then costs far more, and rows cannot be averaged.</summary>
    public virtual bool KeepsLotteries => false;

    /// <summary>Whether it averages the model's own payoffs, so that a rule is corrected for their steps on its behalf.</summary>
    public virtual bool AveragesPayoffs => !KeepsLotteries;

    /// <summary>
    /// Whether a score may lose up to half its digits, as the root of E[X²] − E[X]² does next to a riskless action.
    /// </summary>
    public virtual bool IsNoisy => false;

    /// <summary>A cheaper valuation of the same rows, good enough to see where the peaks of Q are.</summary>
    public virtual GridValuation Sketch => this;

    public abstract int Width(int time);

    /// <summary>The column of the next period's rows that matters most to a self at this time.</summary>
    public virtual int MainColumn(int time) => 0;

    /// <summary>What a lottery is worth to the self that chooses it. It is not finite if some outcome is ruled out.</summary>
    public abstract double Score(int time, in GridSite site, GridChoice choice, GridLottery lottery);

    /// <summary>The row of a site at which the lottery is chosen.</summary>
    public abstract void Row(int time, in GridSite site, GridChoice choice, GridLottery lottery, Span<double> row);

    /// <summary>The row, as of the next period, of a lottery over that period's sites.</summary>
    public abstract void Expect(int time, GridLottery lottery, Span<double> row);

    /// <summary>Makes a row that of a lottery: <paramref name="other"/> with this chance, and otherwise itself.</summary>
    public virtual void Blend(Span<double> row, ReadOnlySpan<double> other, double chance)
    {
        for (int column = 0; column < row.Length; column++)
            row[column] += chance * (other[column] - row[column]);
    }
}
