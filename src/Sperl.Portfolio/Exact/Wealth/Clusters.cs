namespace Sperl.Portfolio;

/// <summary>
/// Groups similar rows of returns by principal direction divisive partitioning (Boley, 1998): the most scattered group is cut
/// across its first principal component, until there are enough. Crashes and rallies end up in small groups of their own.
/// </summary>
internal static class Clusters
{
    // The cut needs only a rough direction.
    private const int PowerIterations = 3;

    public static List<(double[] Mean, int Size)> Of(SampledReturns sample, int count, CancellationToken cancellation)
    {
        double[] volatilities =
        [
            .. sample.Covariance.Select((row, asset) => Math.Sqrt(Math.Max(row[asset], Singularity.ZeroVariance))),
        ];
        double[][] scores = Array.ConvertAll(sample.Rows, row => row.Zip(volatilities, (value, unit) => value / unit).ToArray());

        List<Group> groups = [new(scores)];
        while (groups.Count < count)
        {
            cancellation.ThrowIfCancellationRequested();
            var widest = groups.MaxBy(group => group.Scatter)!;
            double[] direction = widest.PrincipalDirection();
            double middle = Spans.Dot(widest.Mean, direction);
            var halves = widest.Rows.ToLookup(row => Spans.Dot(row, direction) > middle);
            if (halves.Count < 2)
                break;
            groups.Remove(widest);
            groups.AddRange(halves.Select(half => new Group([.. half])));
        }
        return groups.ConvertAll(group =>
            (group.Mean.Zip(volatilities, (score, unit) => score * unit).ToArray(), group.Rows.Length)
        );
    }

    private sealed class Group
    {
        public Group(double[][] rows)
        {
            Rows = rows;
            Mean = new double[rows[0].Length];
            foreach (double[] row in rows)
                Spans.AddScaled(Mean, 1.0 / rows.Length, row);
            Scatter = rows.Sum(SquaredDistance);
        }

        public double[][] Rows { get; }

        public double[] Mean { get; }

        public double Scatter { get; }

        /// <summary>A few power iterations, from the farthest row.</summary>
        public double[] PrincipalDirection()
        {
            double[] direction = Spans.Difference(Rows.MaxBy(SquaredDistance), Mean);
            for (int round = 0; round < PowerIterations; round++)
            {
                double middle = Spans.Dot(Mean, direction);
                var next = new double[Mean.Length];
                foreach (double[] row in Rows)
                    Spans.AddScaled(next, Spans.Dot(row, direction) - middle, row);
                direction = next;
            }
            return direction;
        }

        private double SquaredDistance(double[] row) => Spans.Dot(row, row) - 2 * Spans.Dot(row, Mean) + Spans.Dot(Mean, Mean);
    }
}
