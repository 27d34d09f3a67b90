using System.Collections.Concurrent;

namespace Sperl;

/// <summary>
/// The expected rows under each branch, by post-decision position. A declared chance move does not depend on where it comes
/// from, so all statuses and options share them, and each only mixes them by its own chances. A Markov chain of n states then
/// costs n look-ups for each position, and not n².
/// </summary>
internal sealed class BranchMeans
{
    private readonly GridIntegrator integrator;
    private readonly int width;
    private readonly bool isLinear;
    private readonly List<GridBranch> branches = [];

    // Each array has a run of numbers for each column, with one for each branch. They are NaN until some table needs them.
    // Two threads may compute the same number, but then write the same.
    private readonly ConcurrentDictionary<Position, double[]> means = new();

    /// <param name="integrator">Takes the expectations.</param>
    /// <param name="risks">The branches and chances of each table that shares them.</param>
    public BranchMeans(GridIntegrator integrator, IEnumerable<(GridBranch Value, double Probability)[]> risks)
    {
        this.integrator = integrator;
        width = integrator.Valuation.Width(integrator.Time + 1);
        isLinear = integrator.Valuation is DiscountedValuation;
        var numbers = new Dictionary<Shock, int[]>();
        Mixtures = [.. risks.Select(risk => MixtureOf(risk, numbers))];
    }

    /// <summary>One for each of the risks.</summary>
    private Mixture[] Mixtures { get; }

    /// <summary>
    /// Takes the expectations under one table's branches at the points that it starts from, which most tables share. Threads that
    /// began with a table each would all compute the same ones. A thread takes a branch at a time, and so reads one status's rows.
    /// </summary>
    public void Prefill(int number, StepSplit split, TableGrid grid, GridWorker team)
    {
        var (first, chances, _) = Mixtures[number];
        double[] along = grid.Along;
        foreach (double y in grid.Across?.Points ?? [double.NaN])
        {
            double[][] byBranch = team.Divide(chances.Length, (inner, branch) =>
            {
                double[] rows = chances[branch] == 0 ? [] : new double[along.Length * width];
                inner.For(chances[branch] == 0 ? 0 : along.Length, (worker, i) =>
                {
                    Vec after = new PostDecision(along[i], y, 0).Position;
                    integrator.Expect(split, branches[first + branch], after, worker.Lottery, rows.AsSpan(i * width, width));
                });
                return rows;
            });
            for (int i = 0; i < along.Length; i++)
            {
                double[] known = KnownAt(along[i], y);
                for (int branch = 0; branch < chances.Length; branch++)
                {
                    for (int column = 0; column < width && chances[branch] != 0; column++)
                        known[column * branches.Count + first + branch] = byBranch[branch][i * width + column];
                }
            }
        }
    }

    private double[] KnownAt(double x, double y) =>
        means.GetOrAdd(new(x, y), static (_, length) => Unknown(length), width * branches.Count);

    /// <summary>The expected row from a post-decision position. It is −∞ if some branch is ruled out.</summary>
    private void Expect(Mixture mixture, StepSplit split, double x, double y, GridLottery lottery, Span<double> row)
    {
        double[] known = KnownAt(x, y);
        if (isLinear && Mix(mixture, known, row))
            return;

        Vec after = new PostDecision(x, y, 0).Position;
        using var own = new Borrowed(width);
        row.Clear();
        double seen = 0;
        for (int i = 0; i < mixture.Chances.Length; i++)
        {
            double chance = mixture.Chances[i];
            if (chance == 0)
                continue;
            Read(known, mixture.First + i, split, after, lottery, own.Span);
            if (double.IsNegativeInfinity(own.Span[0]))
            {
                row.Fill(double.NegativeInfinity);
                return;
            }
            seen += chance;
            if (!isLinear)
                integrator.Valuation.Blend(row, own.Span, chance / seen);
        }

        // The sum is always taken in one way, so that it does not depend on which thread came first.
        if (isLinear && !Mix(mixture, known, row))
            row.Fill(double.NegativeInfinity);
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

    private void Read(double[] known, int branch, StepSplit split, in Vec after, GridLottery lottery, Span<double> row)
    {
        bool isKnown = true;
        for (int column = 0; column < row.Length; column++)
            isKnown &= !double.IsNaN(row[column] = known[column * branches.Count + branch]);
        if (isKnown)
            return;
        integrator.Expect(split, branches[branch], after, lottery, row);
        for (int column = 0; column < row.Length; column++)
            known[column * branches.Count + branch] = row[column];
    }

    /// <summary>Numbers the branches that are new. For each shock, the numbers are listed by next status and by death.</summary>
    private Mixture MixtureOf((GridBranch Value, double Probability)[] risk, Dictionary<Shock, int[]> numbers)
    {
        bool deathCounts = !isLinear || integrator.Model.HasBequest;
        var chances = new List<(int Branch, double Chance)>(risk.Length);
        (Shock? Shock, int[] Numbers) last = (null, []);
        var (first, end) = (int.MaxValue, 0);
        foreach (var (branch, chance) in risk)
        {
            if (branch.Dies && !deathCounts)
                continue;
            if (branch.Shock != last.Shock && !numbers.TryGetValue(last.Shock = branch.Shock, out last.Numbers!))
                numbers[branch.Shock] = last.Numbers = [.. Enumerable.Repeat(-1, 2 * integrator.Model.Statuses)];
            ref int number = ref last.Numbers[2 * branch.Status + (branch.Dies ? 1 : 0)];
            if (number < 0)
            {
                number = branches.Count;
                branches.Add(branch);
            }
            chances.Add((number, chance));
            (first, end) = (Math.Min(first, number), Math.Max(end, number + 1));
        }

        double[] dense = new double[Math.Max(0, end - first)];
        foreach (var (branch, chance) in chances)
            dense[branch - first] += chance;
        return new(Math.Min(first, end), dense, HasGaps: dense.Contains(0));
    }

    /// <summary>One table's expected rows.</summary>
    public ITableRows RowsOf(int number, StepSplit split) => new Rows(this, Mixtures[number], split);

    private sealed class Rows(BranchMeans means, Mixture mixture, StepSplit split) : ITableRows
    {
        public int Width => means.width;

        public int MainColumn { get; } = means.integrator.Valuation.MainColumn(means.integrator.Time);

        public void Read(double x, double y, GridWorker worker, Span<double> row) =>
            means.Expect(mixture, split, x, y, worker.Lottery, row);
    }

    /// <summary>The chances of a run of branches. A chance of 0 marks a gap: a branch of some other table.</summary>
    private sealed record Mixture(int First, double[] Chances, bool HasGaps);

    private readonly record struct Position(double X, double Y);
}
