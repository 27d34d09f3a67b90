using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sperl;

/// <summary>One self on a line of the grid: where it stands, what it does within which bounds, and what that is worth to it.</summary>
internal readonly struct GridNode
{
    private readonly int option;
    private readonly Binding binding;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GridNode(double x, int option, Candidate choice, (double Low, double High) bounds, bool isOnLattice = false)
    {
        X = x;
        Amount = choice.Action;
        Value = choice.Value;
        (Low, High) = bounds;
        IsAtCliff = choice.Cliff != Cliff.None;
        bool isDeadEnd = choice.Value == double.NegativeInfinity;
        this.option = isDeadEnd ? Regime.DeadEnd.Option : option;
        binding =
            isDeadEnd ? Binding.None
            : Amount == Low ? Binding.Low
            : Amount == High ? Binding.High
            : isOnLattice ? Binding.Lattice
            : choice.Cliff == Cliff.Forbidden ? Binding.Forbidden
            : Binding.None;
    }

    public double X { get; }

    public double Amount { get; init; }

    public double Low { get; }

    public double High { get; }

    /// <summary>Q of the self's own choice, before any smoothing. It is −∞ at a dead end.</summary>
    public double Value { get; }

    /// <summary>The post-decision position, where a search by monotonicity has found it. Otherwise NaN.</summary>
    public double After { get; init; } = double.NaN;

    /// <summary>Where the break between this node and the next lies, or NaN.</summary>
    public double Break { get; init; } = double.NaN;

    /// <summary>Whether Q drops right next to the choice, which must therefore not be smoothed.</summary>
    public bool IsAtCliff { get; }

    /// <summary>Whether a scan found Q concave, here or for the nearest scanned selves on both sides.</summary>
    public bool IsOnlyPeak { get; init; }

    /// <summary>Whether the cell up to the next node has been searched for a jump in vain.</summary>
    public bool IsSearched { get; init; }

    /// <summary>The value and the amount as one vector, so that a jump is sought in both at once.</summary>
    public Vector128<double> ValueAndAmount => Vector128.Create(Value, Amount);

    public Regime Regime => new(option, binding);

    public GridChoice Choice => new(Math.Max(option, 0), Amount);

    public bool HasBreak => !double.IsNaN(Break);

    public static GridNode DeadEnd(double x) => new(x, 0, new(0, double.NegativeInfinity), (0, 0));

    /// <summary>A point of a table, which has a value but no choice.</summary>
    public static GridNode OfValue(double x, double value, bool isOnLattice) =>
        new(x, 0, new(0, value), isOnLattice ? (-1, 1) : (0, 0), isOnLattice);

    public static (double[] Points, double[] Values, double[] Breaks) Columns(ReadOnlySpan<GridNode> nodes)
    {
        double[] points = new double[nodes.Length];
        double[] values = new double[nodes.Length];
        var breaks = new List<double>();
        for (int i = 0; i < nodes.Length; i++)
        {
            points[i] = nodes[i].X;
            values[i] = nodes[i].Value;
            if (nodes[i].HasBreak)
                breaks.Add(nodes[i].Break);
        }
        return (points, values, [.. breaks]);
    }

    public static double LargestAmount(ReadOnlySpan<GridNode> nodes)
    {
        double largest = 0;
        foreach (ref readonly GridNode node in nodes)
            largest = double.MaxNative(largest, node.Regime.IsDeadEnd ? 0 : Math.Abs(node.Amount));
        return largest;
    }

    /// <summary>
    /// What a change in the amount is measured against: the amount itself, but no more than its range, and no less than a share
    /// of the largest amount nearby, in case it passes through 0.
    /// </summary>
    public double Scale(double largest) =>
        double.MinNative(
            High - Low,
            double.MaxNative(Math.Abs(Amount), PolicyLine.LeastScale * double.MinNative(High - Low, largest))
        );
}
