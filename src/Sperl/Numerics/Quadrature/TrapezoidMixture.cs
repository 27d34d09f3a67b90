using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>A distribution on an interval whose density is a straight line.</summary>
/// <param name="Chance">Its weight in a mixture.</param>
/// <param name="Mean">Its mean.</param>
/// <param name="Deviation">Its standard deviation, which is 0 for a point.</param>
/// <param name="Tilt">From −1 to 1: the density runs from 1 − tilt to 1 + tilt times its average.</param>
internal readonly record struct Trapezoid(double Chance, double Mean, double Deviation, double Tilt);

/// <summary>
/// A mixture of many narrow trapezoids. Its quantiles move smoothly with its parts, where those of a mixture of points would have
/// a kink each time that two points pass each other. One is refilled for each use.
/// </summary>
internal sealed class TrapezoidMixture
{
    // Parts with less chance are left out. They are the corners of a product rule, and cost as much as any other part.
    private const double LeastChance = 1e-11;

    // Half-widths as shares of the whole range: that of a point, and that below which a tilt would only add rounding error.
    private const double LeastHalfWidth = 1e-12;
    private const double LeastTiltedHalfWidth = 1e-5;

    private readonly BucketSort sort = new();
    private Trapezoid[] parts = new Trapezoid[64];
    private double[] positions = [];
    private Edge[] edges = [];

    public int Count { get; private set; }

    public ReadOnlySpan<Trapezoid> Parts => parts.AsSpan(0, Count);

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Trapezoid part)
    {
        if (part.Chance < LeastChance)
            return;
        if (Count == parts.Length)
            Array.Resize(ref parts, 2 * Count);
        parts[Count++] = part;
    }

    /// <summary>Writes the mean of each stratum, from the lowest up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Slice(Strata strata, Span<double> means)
    {
        var (sum, origin, range) = Summary();
        if (range == 0)
        {
            means.Fill(parts[0].Mean);
            return;
        }
        ListEdges(sum, origin, range);
        ReadOnlySpan<int> order = sort.Order(positions.AsSpan(0, 2 * Count));

        // The average densities are summed with compensation, or that of a point would leave its huge rounding error behind.
        var (level, compensation, tilt, slope) = (0.0, 0.0, 0.0, 0.0);
        var (slice, filled, moment) = (0, 0.0, 0.0);
        for (int i = 0; i + 1 < order.Length; i++)
        {
            ref readonly Edge edge = ref edges[order[i]];
            double next = level + edge.Level;
            double absorbed = next - level;
            compensation += level - (next - absorbed) + (edge.Level - absorbed);
            level = next;
            tilt += edge.Tilt;
            slope += edge.Slope;

            var stretch = new Stretch(
                positions[order[i]],
                positions[order[i + 1]] - positions[order[i]],
                level + compensation + tilt,
                slope
            );
            tilt += slope * stretch.Width;
            while (slice + 1 < means.Length && filled + stretch.Chance > strata.Chances[slice])
            {
                Stretch taken = stretch.First(strata.Chances[slice] - filled);
                means[slice] = origin + range * (moment + taken.Moment) / strata.Chances[slice];
                (slice, filled, moment) = (slice + 1, 0, 0);
                stretch = stretch.After(taken.Width);
            }
            filled += stretch.Chance;
            moment += stretch.Moment;
        }
        means[slice..].Fill(origin + range * (filled > 0 ? moment / filled : positions[order[^1]]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Sum, double Mean, double Range) Summary()
    {
        double sum = 0;
        double moment = 0;
        double lowest = double.PositiveInfinity;
        double highest = double.NegativeInfinity;
        foreach (var (chance, mean, deviation, _) in Parts)
        {
            sum += chance;
            moment += chance * mean;
            lowest = double.MinNative(lowest, mean - deviation);
            highest = double.MaxNative(highest, mean + deviation);
        }
        return (sum, Math.Clamp(moment / sum, lowest, highest), highest - lowest);
    }

    /// <summary>Lists where the density changes and how, measured from the mean in units of the range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListEdges(double sum, double origin, double range)
    {
        if (edges.Length < 2 * Count)
            (positions, edges) = (new double[2 * parts.Length], new Edge[2 * parts.Length]);
        for (int i = 0; i < Count; i++)
        {
            double deviation = parts[i].Deviation / range;
            double tilt = deviation < LeastTiltedHalfWidth ? 0 : parts[i].Tilt;
            double half = double.MaxNative(3 * deviation / Math.Sqrt(3 - tilt * tilt), LeastHalfWidth);
            double middle = (parts[i].Mean - origin) / range - tilt * half / 3;
            (positions[2 * i], positions[2 * i + 1]) = (middle - half, middle + half);
            double perWidth = 1 / (positions[2 * i + 1] - positions[2 * i]);
            double level = parts[i].Chance / sum * perWidth;
            edges[2 * i] = new(level, -tilt * level, 2 * tilt * level * perWidth);
            edges[2 * i + 1] = new(-level, -tilt * level, -2 * tilt * level * perWidth);
        }
    }

    /// <summary>The steps, at one end of a part, in its average density, in the rest of its density, and in the slope.</summary>
    private readonly record struct Edge(double Level, double Tilt, double Slope);

    /// <summary>An interval on which the density is a straight line.</summary>
    private readonly record struct Stretch(double From, double Width, double Density, double Slope)
    {
        public double Chance => Width * (Density + Slope * Width / 2);

        public double Moment => From * Chance + Width * Width * (Density / 2 + Slope * Width / 3);

        /// <summary>Its lowest part that holds this much chance.</summary>
        public Stretch First(double chance) =>
            this with
            {
                Width =
                    chance <= 0
                        ? 0
                        : Math.Min(
                            Width,
                            2 * chance / (Density + Math.Sqrt(Math.Max(0, Density * Density + 2 * Slope * chance)))
                        ),
            };

        public Stretch After(double width) => new(From + width, Width - width, Density + Slope * width, Slope);
    }
}
