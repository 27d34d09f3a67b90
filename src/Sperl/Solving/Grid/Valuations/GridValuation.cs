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
