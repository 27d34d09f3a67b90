using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>The expected row of the next period under one option, as a function of the post-decision position.</summary>
internal sealed class PostDecisionTable
{
    // A position may miss the table by this share of its first cell, as one at a borrowing limit does through rounding.
    private const double EdgeTolerance = 1e-11;

    private readonly Surface rows;
    private readonly Axis? across;
    private readonly double first;
    private readonly double last;
    private readonly double slack;
    private readonly int mainColumn;
    private readonly bool[] isOnLattice;

    /// <param name="split">Leads from an amount to a position.</param>
    /// <param name="along">The points of the first variable that the lines started from.</param>
    /// <param name="across">The second variable, if there is one.</param>
    /// <param name="lines">One for each of its points.</param>
    /// <param name="mainColumn">The column that selves choose by.</param>
    /// <param name="integrator">Took the expectations.</param>
    public PostDecisionTable(
        StepSplit split,
        double[] along,
        Axis? across,
        Line[] lines,
        int mainColumn,
        GridIntegrator integrator
    )
    {
        Split = split;
        this.across = across;
        (first, last) = (along[0], along[^1]);
        slack = EdgeTolerance * (along[1] - first);
        this.mainColumn = mainColumn;
        isOnLattice = lines[0].IsOnLattice;
        rows = new(
            along,
            across,
            Array.ConvertAll(lines, line => line.Curve),
            lines[0].Columns.Length,
            integrator.Run.Interpolation
        );
        if (across is null && integrator.Valuation is DiscountedValuation)
        {
            Unbroken = lines[0].Curve.Unbroken(mainColumn);
            Along = (lines[0].Points, lines[0].Columns[mainColumn]);
            IsConcave = isOnLattice.Length == 0 && Concavity.Holds(lines[0].Points, lines[0].Columns[mainColumn]);
        }
    }

    public StepSplit Split { get; }

    /// <summary>With one variable and a discounted sum: the points, and the column that selves choose by.</summary>
    public (double[] Points, double[] Values)? Along { get; }

    /// <summary>That column, if it is one spline. Most of a solve's look-ups take this short way.</summary>
    public Spline? Unbroken { get; }

    /// <summary>Whether that column has no bumps, which could give Q two peaks close together.</summary>
    public bool IsConcave { get; }

    /// <summary>Whether one of those points leads to where the future is jagged.</summary>
    public bool IsOnLattice(int point) => (uint)point < (uint)isOnLattice.Length && isOnLattice[point];

    /// <summary>Whether a position lies within the table. Any other is integrated directly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Covers(in PostDecision after) =>
        after.X >= first - slack
        && after.X <= last + slack
        && (across is null ? double.IsNaN(after.Y) : after.Y >= across.First && after.Y <= across.Last);

    public double At(int column, in PostDecision after) => rows.At(column, double.ClampNative(after.X, first, last), after.Y);

    /// <summary>The column that selves choose by.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double MainAt(in PostDecision after) =>
        Unbroken is not null ? Unbroken.At(double.ClampNative(after.X, first, last)) : At(mainColumn, after);

    /// <summary>Lists the one outcome that a decision has before chance moves.</summary>
    public void Fill(GridLottery lottery, in PostDecision after)
    {
        lottery.Clear();
        lottery.Add(default, 1, rows, Shock.None.Start)[0] = new(Math.Clamp(after.X, first, last), after.Y, after.Reward, 1);
    }

    /// <summary>The expectations along the first variable. <c>IsOnLattice</c> is empty if no point is.</summary>
    internal sealed record Line(double[] Points, double[][] Columns, bool[] IsOnLattice, Curve Curve);
}
