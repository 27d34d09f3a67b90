namespace Sperl;

/// <summary>
/// One self on a line of the grid: where it stands, what it does within which bounds, and what that is worth to it.
/// </summary>
internal sealed class GridNode(double x, GridChoice choice, double low, double high, double value, Cliff cliff = Cliff.None)
{
    public double X => x;

    public GridChoice Choice { get; set; } = choice;

    /// <summary>The choice before any smoothing.</summary>
    public GridChoice OwnChoice { get; } = choice;

    public double Amount => Choice.Amount;

    public double Low => low;

    public double High => high;

    /// <summary>Q of the self's own choice. It is −∞ at a dead end.</summary>
    public double Value => value;

    public Regime Regime { get; } =
        double.IsNegativeInfinity(value) ? Regime.DeadEnd
        : choice.Amount == low ? new(choice.Option, Binding.Low)
        : choice.Amount == high ? new(choice.Option, Binding.High)
        : new(choice.Option, cliff == Cliff.Forbidden ? Binding.Forbidden : Binding.None);

    /// <summary>Whether Q drops right next to the choice, which must therefore not be smoothed.</summary>
    public bool IsAtCliff { get; } = cliff != Cliff.None;

    /// <summary>The row, where it came as a by-product.</summary>
    public double[]? Row { get; init; }

    /// <summary>Where the break between this node and the next lies, if there is one.</summary>
    public double? Break { get; set; }

    /// <summary>Whether the cell up to the next node has been searched for a jump in vain.</summary>
    public bool IsSearched { get; set; }

    /// <summary>The mesh's last pass that changed anything near the cell up to the next node.</summary>
    public int ChangedInPass { get; set; }

    /// <summary>
    /// What a change in the amount is measured against: the amount itself, but no more than its range, and no less than a
    /// fiftieth of the largest amount nearby, in case it passes through 0.
    /// </summary>
    public double Scale(double largest) => Math.Min(high - low, Math.Max(Math.Abs(Amount), 0.02 * Math.Min(high - low, largest)));
}
