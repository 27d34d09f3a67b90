using MathNet.Numerics;

namespace Sperl;

/// <summary>
/// The states at which a model is solved, over one or two continuous variables. The solver adds points along the first variable
/// where it needs them. Values beyond the grid are extrapolated, so it should cover wherever the state is likely to go.
/// </summary>
public sealed class Grid
{
    private const int MostPoints = 10_000_000;

    // A state may miss the grid by this share of the outermost cell, which leaves room for rounding.
    private const double EdgeTolerance = 1e-6;

    internal Grid(params Axis[] axes)
    {
        if (axes.Length is not (1 or 2))
            throw new ArgumentException("A grid has one or two state variables.", nameof(axes));
        long count = axes.Aggregate(1L, (product, axis) => product * axis.Points.Length);
        if (count > MostPoints)
            throw new SperlException($"A grid of {count:N0} points is beyond the limit of {MostPoints:N0}.");
        Axes = axes;
        Count = (int)count;
    }

    internal Axis[] Axes { get; }

    internal int Count { get; }

    /// <summary>The first variable. A <em>line</em> of the grid runs along it.</summary>
    internal Axis Along => Axes[0];

    /// <summary>The second variable, if there is one.</summary>
    internal Axis? Across => Axes.Length == 2 ? Axes[1] : null;

    internal int Lines => Across?.Points.Length ?? 1;

    /// <summary>A point by its number. The second variable changes fastest.</summary>
    internal Vec this[int point] => At(point % Lines, Along.Points[point / Lines]);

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
    public static Grid Of(params IEnumerable<double> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        double[] all = [.. points];
        return all.Length >= 2
            ? new(new Axis(all))
            : throw new ArgumentException("A grid needs at least two points.", nameof(points));
    }

    /// <summary>Every pair of a point of this grid, for the first state variable, and one of another, for the second.</summary>
    public Grid By(Grid second)
    {
        ArgumentNullException.ThrowIfNull(second);
        return new([.. Axes, .. second.Axes]);
    }

    /// <summary>The number of points and their range.</summary>
    public override string ToString() =>
        $"{string.Join(" × ", Axes.Select(axis => axis.Points.Length))} points from {this[0]} to {this[Count - 1]}";

    internal Vec At(int line, double x) => Across is null ? x : [x, Across.Points[line]];

    internal int Nearest(Vec state) => Along.Nearest(state[0]) * Lines + (Across?.Nearest(state[1]) ?? 0);

    internal Vec Clamp(in Vec state)
    {
        if (state.Length != Axes.Length)
            throw new ModelException($"The state {state} has {state.Length} components, and the grid has {Axes.Length}.");
        return Across is null ? Along.Clamp(state[0]) : [Along.Clamp(state[0]), Across.Clamp(state[1])];
    }

    /// <summary>Whether a state is within the grid. One at a constraint that is also the edge may miss it by rounding.</summary>
    internal bool Covers(in Vec state)
    {
        for (int i = 0; i < Axes.Length; i++)
        {
            double[] points = Axes[i].Points;
            double below = EdgeTolerance * (points[1] - points[0]);
            double above = EdgeTolerance * (points[^1] - points[^2]);
            if (!(state[i] >= points[0] - below && state[i] <= points[^1] + above))
                return false;
        }
        return true;
    }
}
