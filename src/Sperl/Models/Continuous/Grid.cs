using MathNet.Numerics;

namespace Sperl;

/// <summary>
/// The states at which a <see cref="ContinuousModel"/> is solved, over one or two variables. Values are interpolated between
/// its points and extrapolated linearly beyond them, so it should cover wherever the state is likely to go.
/// </summary>
public sealed class Grid
{
    /// <summary>The most points that one interpolation reads.</summary>
    internal const int Reach = 16;

    private const int MostPoints = 10_000_000;

    internal Grid(params Axis[] axes)
    {
        if (axes.Length is not (1 or 2))
            throw new ArgumentException("A grid has one or two state variables.", nameof(axes));
        long count = axes.Aggregate(1L, (product, axis) => product * axis.Points.Length);
        (Axes, Count) =
            count <= MostPoints
                ? (axes, (int)count)
                : throw new SperlException($"A grid of {count:N0} points is beyond the limit of {MostPoints:N0}.");
    }

    internal Axis[] Axes { get; }

    internal int Count { get; }

    internal Vec this[int point] =>
        Axes is [var rows, var columns]
            ? [rows.Points[point / columns.Points.Length], columns.Points[point % columns.Points.Length]]
            : Axes[0].Points[point];

    /// <summary>Evenly spaced points, both ends included.</summary>
    public static Grid Uniform(double low, double high, int points) =>
        Of(Generate.LinearSpaced(Require.Between(points, 2, MostPoints), low, high));

    /// <summary>Points at even ratios between two positive ends, for wealth under power utility and the like.</summary>
    public static Grid Logarithmic(double low, double high, int points)
    {
        double[] inner = Generate.LogSpaced(
            Require.Between(points, 2, MostPoints),
            Math.Log10(Require.Positive(low)),
            Math.Log10(Require.Positive(high))
        );
        return Of([low, .. inner[1..^1], high]);
    }

    /// <summary>Your own points: at least two, in rising order.</summary>
    public static Grid Of(params IEnumerable<double> points) => new(new Axis([.. points]));

    /// <summary>Every pair of a point of this grid, for the first state variable, and one of another, for the second.</summary>
    public Grid By(Grid second) => new([.. Axes, .. (second ?? throw new ArgumentNullException(nameof(second))).Axes]);

    /// <summary>This grid with a point added halfway between each two.</summary>
    internal Grid Refined() =>
        new(
            Array.ConvertAll(Axes, axis => new Axis([
                axis.Points[0],
                .. axis.Points.Zip(axis.Points[1..]).SelectMany(gap => new[] { (gap.First + gap.Second) / 2, gap.Second }),
            ]))
        );

    internal Vec Clamp(Vec state) =>
        state.Length == Axes.Length
            ? state.Length == 1
                ? Axes[0].Clamp(state[0])
                : [Axes[0].Clamp(state[0]), Axes[1].Clamp(state[1])]
            : throw new ModelException($"The state {state} has {state.Length} components, and the grid has {Axes.Length}.");

    /// <summary>Finds the points whose weighted sum interpolates at a state, and returns how many there are.</summary>
    internal int Stencil(Vec state, bool cubic, Span<int> points, Span<double> weights)
    {
        var (first, count) = Axes[0].Weigh(state[0], cubic, weights);
        if (Axes.Length == 1)
        {
            for (int i = 0; i < count; i++)
                points[i] = first + i;
            return count;
        }

        Span<double> across = stackalloc double[4];
        var (firstColumn, columns) = Axes[1].Weigh(state[1], cubic, across);
        for (int i = count * columns - 1; i >= 0; i--)
        {
            points[i] = (first + i / columns) * Axes[1].Points.Length + firstColumn + i % columns;
            weights[i] = weights[i / columns] * across[i % columns];
        }
        return count * columns;
    }

    /// <summary>Interpolates one value for each point. Beyond the grid it gives the value at the edge.</summary>
    internal double Interpolate(double[] values, Vec state, bool cubic)
    {
        Span<int> points = stackalloc int[Reach];
        Span<double> weights = stackalloc double[Reach];
        double sum = 0;
        for (int i = Stencil(Clamp(state), cubic, points, weights) - 1; i >= 0; i--)
            sum += weights[i] * values[points[i]];
        return sum;
    }
}
