namespace Sperl;

/// <summary>The samples of a tree for one period. Some may be borrowed from other periods.</summary>
/// <param name="Width">The number of inputs.</param>
/// <param name="Inputs">A row for each sample.</param>
/// <param name="Lags">For each sample, its own time less the period's.</param>
internal sealed record TreeInputs(int Width, double[] Inputs, int[] Lags)
{
    // By trial, on logs of random play.
    private const double StrictnessWithHint = 4;

    /// <summary>Whether the last input is another model's guess at the first output.</summary>
    public bool HasHint { get; init; }

    /// <summary>A factor on the evidence that a term or a cut needs. A hint already holds most of what they could add.</summary>
    public double Strictness => HasHint ? StrictnessWithHint : 1;

    public int Count => Lags.Length;

    public ReadOnlySpan<double> this[int row] => Inputs.AsSpan(row * Width, Width);

    /// <summary>An input or, after the last, the lag.</summary>
    public double At(int row, int column) => column < Width ? Inputs[row * Width + column] : Lags[row];
}

/// <summary>
/// What growing any tree for one period needs. A cut in the lag makes no fork: it drops the borrowed samples beyond it, as only
/// the period itself will be asked about.
/// </summary>
internal abstract class TreeGrower<TLeaf>(TreeInputs data)
{
    protected const int MostCuts = 17;

    // Recursion stops here whatever the data, which bounds the stack and the time.
    protected const int MostDepth = 40;

    // Cuts are the quantiles of this many of a node's samples.
    private const int SampleSize = 64;
    private const int SamplesPerCut = 4;

    private readonly List<Split> splits = [];
    private readonly List<TLeaf> leaves = [];

    protected TreeInputs Data => data;

    protected (Split[] Splits, TLeaf[] Leaves) Grown => ([.. splits], [.. leaves]);

    /// <summary>How many cuts lie below a value.</summary>
    protected static int BinOf(ReadOnlySpan<double> cuts, double value)
    {
        int bin = 0;
        foreach (double cut in cuts)
            bin += cut < value ? 1 : 0;
        return bin;
    }

    /// <summary>Rising values at which a column may be cut. The lag can always be cut on both sides of the period.</summary>
    protected Span<double> Cuts(ReadOnlySpan<int> rows, int column, Span<double> buffer)
    {
        Span<double> sample = stackalloc double[SampleSize];
        for (int i = 0; i < SampleSize; i++)
            sample[i] = data.At(rows[(int)((2L * i + 1) * rows.Length / (2 * SampleSize))], column);
        sample.Sort();

        int count = 0;
        for (int i = SamplesPerCut - 1; i < SampleSize - 1; i += SamplesPerCut)
            buffer[count++] = sample[i];
        (buffer[count++], buffer[count++]) = column == data.Width ? (-1, 0) : (sample[0], sample[^2]);
        buffer.Sort();

        int distinct = 1;
        for (int i = 1; i < count; i++)
        {
            if (buffer[i] > buffer[distinct - 1])
                buffer[distinct++] = buffer[i];
        }
        return buffer[..distinct];
    }

    /// <summary>The rows at or below a cut, those above it, and the middle of the gap between them.</summary>
    protected (int[] Below, int[] Above, double At) Divide(int[] rows, int column, double cut)
    {
        var (count, greatest, least) = (0, double.NegativeInfinity, double.PositiveInfinity);
        foreach (int row in rows)
        {
            double value = data.At(row, column);
            if (value <= cut)
                (count, greatest) = (count + 1, Math.Max(greatest, value));
            else
                least = Math.Min(least, value);
        }

        var (below, above) = (new int[count], new int[rows.Length - count]);
        var (i, j) = (0, 0);
        foreach (int row in rows)
        {
            if (data.At(row, column) <= cut)
                below[i++] = row;
            else
                above[j++] = row;
        }
        double middle = greatest / 2 + least / 2;
        return (below, above, middle < least ? middle : greatest);
    }

    protected int[] WithLags(int[] rows, (double Above, double UpTo) kept) =>
        Array.FindAll(rows, row => data.Lags[row] > kept.Above && data.Lags[row] <= kept.UpTo);

    /// <summary>The lags on the period's own side of a cut.</summary>
    protected static (double Above, double UpTo) NearSide(double cut) =>
        cut < 0 ? (cut, double.PositiveInfinity) : (double.NegativeInfinity, cut);

    protected int AddLeaf(TLeaf leaf)
    {
        leaves.Add(leaf);
        return ~(leaves.Count - 1);
    }

    protected int AddFork(int input, double at, Func<int> below, Func<int> above)
    {
        int index = splits.Count;
        splits.Add(default);
        var fork = new Split(input, at, below(), above());
        splits[index] = fork;
        return index;
    }
}
