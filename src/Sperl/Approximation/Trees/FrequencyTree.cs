namespace Sperl;

/// <summary>A classification tree: in each leaf, how often each class was seen.</summary>
internal sealed record FrequencyTree(Split[] Splits, int[][] Counts)
{
    // One borrowed sample may have come from across a boundary that the tree has not found.
    private const int LeastBorrowed = 2;

    public int[] At(ReadOnlySpan<double> input) => Counts[Split.LeafOf(Splits, input)];

    /// <summary>Cuts wherever a likelihood-ratio test shows that the frequencies differ.</summary>
    public static FrequencyTree Grow(TreeInputs data, int[] classes, int classCount)
    {
        var (splits, counts) = new Grower(data, classes, classCount).Run();
        return new(splits, counts);
    }

    private sealed class Grower(TreeInputs data, int[] classes, int classCount) : TreeGrower<int[]>(data)
    {
        private readonly int[] histogram = new int[(MostCuts + 1) * classCount];

        public (Split[] Splits, int[][] Counts) Run()
        {
            Grow([.. Enumerable.Range(0, Data.Count)], depth: 0);
            return Grown;
        }

        /// <summary>The deviance that is explained by giving some of the samples frequencies of their own.</summary>
        private static double Gain(ReadOnlySpan<int> part, int[] whole)
        {
            static double Entropy(int count) => count <= 1 ? 0 : count * Math.Log(count);
            var (inside, all, sum) = (0, 0, 0.0);
            for (int k = 0; k < whole.Length; k++)
            {
                (inside, all) = (inside + part[k], all + whole[k]);
                sum += Entropy(part[k]) + Entropy(whole[k] - part[k]) - Entropy(whole[k]);
            }
            return 2 * (sum - Entropy(inside) - Entropy(all - inside) + Entropy(all));
        }

        private int Grow(int[] rows, int depth)
        {
            int[] counts = CountsOf(rows);
            int[] own = CountsOf(WithLags(rows, (-1, 0)));
            int seen = counts.Count(count => count > 0);
            if (seen < 2 || depth == MostDepth)
                return AddLeaf(Supported(counts, own));

            double critical = ChiSquare.CriticalValue(seen - 1, tests: Data.Width + 1);
            var best = (Column: -1, Cut: 0.0, Gain: critical, Near: (Above: 0.0, UpTo: 0.0));
            for (int column = 0; column < Data.Width + (own.Sum() < rows.Length ? 1 : 0); column++)
            {
                var (cut, gain, near) = BestCut(rows, column, counts);
                if (gain > best.Gain)
                    best = (column, cut, gain, near);
            }

            if (Gain(own, counts) > best.Gain)
                return Grow(WithLags(rows, (-1, 0)), depth + 1);
            if (best.Column == Data.Width)
                return Grow(WithLags(rows, NearSide(best.Cut)), depth + 1);
            if (best.Column < 0)
                return AddLeaf(Supported(counts, own));
            var (below, above, at) = Divide(rows, best.Column, Refined(rows, best.Column, best.Near, counts));
            return AddFork(best.Column, at, () => Grow(below, depth + 1), () => Grow(above, depth + 1));
        }

        private static int[] Supported(int[] counts, int[] own)
        {
            int least = Math.Min(LeastBorrowed, counts.Max());
            return [.. counts.Select((count, k) => count >= least || own[k] > 0 ? count : 0)];
        }

        private int[] CountsOf(int[] rows)
        {
            int[] counts = new int[classCount];
            foreach (int row in rows)
                counts[classes[row]]++;
            return counts;
        }

        /// <summary>The best of a few cuts, and the values between its neighbours.</summary>
        private (double Cut, double Gain, (double Above, double UpTo) Near) BestCut(int[] rows, int column, int[] counts)
        {
            var cuts = Cuts(rows, column, stackalloc double[MostCuts]);
            Array.Clear(histogram);
            foreach (int row in rows)
                histogram[BinOf(cuts, Data.At(row, column)) * classCount + classes[row]]++;

            int[] below = new int[classCount];
            var (best, greatest) = (0, 0.0);
            for (int bin = 0; bin < cuts.Length; bin++)
            {
                for (int k = 0; k < classCount; k++)
                    below[k] += histogram[bin * classCount + k];
                if (Gain(below, counts) is var gain && gain > greatest)
                    (best, greatest) = (bin, gain);
            }
            double above = best == 0 ? double.NegativeInfinity : cuts[best - 1];
            return (cuts[best], greatest, (above, best + 1 < cuts.Length ? cuts[best + 1] : double.PositiveInfinity));
        }

        /// <summary>The best of all cuts in a range, so that the edge of an action's region is found to the sample.</summary>
        private double Refined(int[] rows, int column, (double Above, double UpTo) range, int[] counts)
        {
            int[] below = CountsOf(Array.FindAll(rows, row => Data.At(row, column) <= range.Above));
            int[] near = Array.FindAll(rows, row => Data.At(row, column) > range.Above && Data.At(row, column) <= range.UpTo);
            double[] values = Array.ConvertAll(near, row => Data.At(row, column));
            Array.Sort(values, near);
            var (best, greatest) = (values[0], -1.0);
            for (int i = 0; i < near.Length; i++)
            {
                below[classes[near[i]]]++;

                // The best cut never lies inside a run of one class (Fayyad and Irani 1992).
                bool isLast = i + 1 == near.Length;
                if (!isLast && (values[i] == values[i + 1] || IsInsideRun(near, values, i)))
                    continue;
                if (Gain(below, counts) is var gain && gain > greatest)
                    (best, greatest) = (values[i], gain);
            }
            return best;
        }

        private bool IsInsideRun(int[] near, double[] values, int i) =>
            classes[near[i]] == classes[near[i + 1]]
            && (i == 0 || values[i - 1] < values[i])
            && (i + 2 == near.Length || values[i + 1] < values[i + 2]);
    }
}
