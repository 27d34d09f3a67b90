using System.Collections.Concurrent;

namespace Sperl;

/// <summary>
/// The expected rows under each branch, by post-decision position. They are computed when some table first needs them,
/// and each table only mixes them by its own chances.
/// </summary>
/// <param name="integrator">Takes the expectations.</param>
/// <param name="mixtures">The branches and chances of the tables.</param>
internal sealed class BranchMeans(GridIntegrator integrator, BranchMixtures mixtures)
{
    private readonly GridIntegrator integrator = integrator;
    private readonly int width = integrator.Valuation.Width(integrator.Time + 1);
    private readonly bool isLinear = integrator.Valuation is DiscountedValuation;
    private readonly List<GridBranch> branches = mixtures.Branches;

    // Each array has a run of numbers for each column, with one for each branch. They are NaN until some table needs them.
    // Two threads may compute the same number, but then write the same.
    private readonly ConcurrentDictionary<Position, double[]> means = new();

    // Takes the place of those arrays at the first points, if a row is one number and the first table has every branch.
    private PreparedRows? prepared;

    /// <summary>
    /// Takes the expectations under one table's branches at the points that it starts from, which most tables share. Threads that
    /// began with a table each would all compute the same ones. A thread takes a branch at a time, and so reads one status's rows.
    /// </summary>
    public void Prefill(int number, StepSplit split, TableGrid grid, GridWorker team)
    {
        var (first, chances, _) = mixtures[number];
        double[] along = grid.Along;
        foreach (double y in grid.Across?.Points ?? [double.NaN])
        {
            double[][] byBranch = team.Divide(chances.Length, (inner, branch) =>
            {
                if (chances[branch] == 0)
                    return [];
                double[] rows = new double[along.Length * width];
                inner.ForRanges(along.Length, (worker, from, to) =>
                    integrator.ExpectEach(
                        split,
                        branches[first + branch],
                        along.AsSpan(from..to),
                        y,
                        worker.Lottery,
                        rows.AsSpan((from * width)..(to * width))
                    )
                );
                return rows;
            });
            if (isLinear && width == 1 && double.IsNaN(y) && !mixtures[number].HasGaps && chances.Length == branches.Count)
            {
                prepared = new(along, byBranch);
                return;
            }
            for (int i = 0; i < along.Length; i++)
            {
                double[] known = KnownAt(along[i], y);
                for (int branch = 0; branch < chances.Length; branch++)
                {
                    if (chances[branch] != 0)
                        Store(known, first + branch, byBranch[branch].AsSpan(i * width, width));
                }
            }
        }
    }

    private double[] KnownAt(double x, double y) =>
        means.GetOrAdd(new(x, y), static (_, length) => Unknown(length), width * branches.Count);

    /// <summary>The expected rows from positions along a line. A row is −∞ if some branch is ruled out.</summary>
    private void Expect(
        Mixture mixture,
        StepSplit split,
        ReadOnlySpan<double> places,
        double y,
        GridLottery lottery,
        Span<double> rows
    )
    {
        List<Pending>? pending = null;
        for (int i = 0; i < places.Length; i++)
        {
            double[] known = KnownAt(places[i], y);
            if (!(isLinear && Mix(mixture, known, rows.Slice(i * width, width))))
                (pending ??= new(places.Length - i)).Add(new(i, places[i], known));
        }
        if (pending is null)
            return;

        foreach (Pending position in pending)
            rows.Slice(position.Number * width, width).Fill(double.NegativeInfinity);
        Complete(mixture, split, pending, y, lottery);

        // The sum is always taken in one way, so that it does not depend on which thread came first.
        foreach (var (number, _, known) in pending)
        {
            Span<double> row = rows.Slice(number * width, width);
            if (!isLinear)
                Blend(mixture, known, row);
            else if (!Mix(mixture, known, row))
                row.Fill(double.NegativeInfinity);
        }
    }

    /// <summary>Takes the expectations that are still unknown at some positions. One that a branch rules out is dropped.</summary>
    private void Complete(Mixture mixture, StepSplit split, List<Pending> pending, double y, GridLottery lottery)
    {
        using var places = new Borrowed(pending.Count);
        using var rows = new Borrowed(pending.Count * width);
        using var lacking = new Borrowed<int>(pending.Count);
        Span<int> numbers = lacking.Span;
        for (int branch = mixture.First; branch < mixture.First + mixture.Chances.Length; branch++)
        {
            if (mixture.Chances[branch - mixture.First] == 0)
                continue;
            int count = 0;
            for (int i = 0; i < pending.Count; i++)
            {
                if (!IsKnown(pending[i].Known, branch))
                    (numbers[count], places.Span[count++]) = (i, pending[i].X);
            }
            if (count > 0)
                integrator.ExpectEach(split, branches[branch], places.Span[..count], y, lottery, rows.Span[..(count * width)]);
            for (int i = 0; i < count; i++)
                Store(pending[numbers[i]].Known, branch, rows.Span.Slice(i * width, width));
            for (int i = pending.Count - 1; i >= 0; i--)
            {
                if (double.IsNegativeInfinity(pending[i].Known[branch]))
                    pending.RemoveAt(i);
            }
        }
    }

    private static double[] Unknown(int length)
    {
        double[] numbers = new double[length];
        Array.Fill(numbers, double.NaN);
        return numbers;
    }

    /// <summary>The weighted sum of each column. False means that some number is still unknown, or not finite.</summary>
    private bool Mix(Mixture mixture, double[] known, Span<double> row)
    {
        for (int column = 0; column < row.Length; column++)
        {
            ReadOnlySpan<double> own = known.AsSpan(column * branches.Count + mixture.First, mixture.Chances.Length);
            double sum = mixture.HasGaps ? SumOverGaps(mixture.Chances, own) : Spans.Dot(mixture.Chances, own);
            if (!double.IsFinite(sum))
                return false;
            row[column] = sum;
        }
        return true;
    }

    private static double SumOverGaps(ReadOnlySpan<double> chances, ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int i = 0; i < chances.Length; i++)
            sum += chances[i] == 0 ? 0 : chances[i] * values[i];
        return sum;
    }

    /// <summary>The row of the lottery over the branches, where rows cannot be averaged.</summary>
    private void Blend(Mixture mixture, double[] known, Span<double> row)
    {
        using var own = new Borrowed(width);
        row.Clear();
        double seen = 0;
        for (int i = 0; i < mixture.Chances.Length; i++)
        {
            if (mixture.Chances[i] == 0)
                continue;
            for (int column = 0; column < width; column++)
                own.Span[column] = known[column * branches.Count + mixture.First + i];
            seen += mixture.Chances[i];
            integrator.Valuation.Blend(row, own.Span, mixture.Chances[i] / seen);
        }
    }

    private bool IsKnown(double[] known, int branch)
    {
        for (int i = branch; i < known.Length; i += branches.Count)
        {
            if (double.IsNaN(known[i]))
                return false;
        }
        return true;
    }

    private void Store(double[] known, int branch, ReadOnlySpan<double> row)
    {
        for (int column = 0; column < row.Length; column++)
            known[column * branches.Count + branch] = row[column];
    }

    /// <summary>One table's expected rows.</summary>
    public ITableRows RowsOf(int number, StepSplit split) => new Rows(this, mixtures[number], split);

    private sealed class Rows(BranchMeans means, Mixture mixture, StepSplit split) : ITableRows
    {
        public int Width => means.width;

        public int MainColumn { get; } = means.integrator.Valuation.MainColumn(means.integrator.Time);

        public void Read(ReadOnlySpan<double> places, double y, GridWorker worker, Span<double> rows) =>
            means.Expect(mixture, split, places, y, worker.Lottery, rows);

        public int ReadPrepared(ReadOnlySpan<double> points, Span<double> values) =>
            means.prepared?.Mix(mixture, points, values) ?? 0;
    }

    /// <summary>A position whose row is still wanted: its number among those asked for, and what is known there.</summary>
    private readonly record struct Pending(int Number, double X, double[] Known);

    /// <summary>Compared by bits, which is quicker and makes a Y of NaN equal to itself.</summary>
    private readonly struct Position(double x, double y) : IEquatable<Position>
    {
        private readonly long x = BitConverter.DoubleToInt64Bits(x);
        private readonly long y = BitConverter.DoubleToInt64Bits(y);

        public bool Equals(Position other) => x == other.x && y == other.y;

        public override bool Equals(object? obj) => obj is Position other && Equals(other);

        public override int GetHashCode() => (x + 3 * y).GetHashCode();
    }
}
