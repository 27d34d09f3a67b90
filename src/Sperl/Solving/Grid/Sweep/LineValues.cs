using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>The bounds and the action values of the selves along one line of the grid, under one option.</summary>
/// <param name="period">The time and the grid.</param>
/// <param name="q">The action values.</param>
/// <param name="line">Which line of the grid.</param>
internal sealed class LineValues(GridPeriod period, AmountValues q, int line)
{
    private readonly GridDynamics model = period.Run.Model;
    private readonly GridSite anySite = new(q.Status, period.Run.Grid.At(line, 0));

    public GridRun Run => period.Run;

    public int Option => q.Option;

    /// <summary>This line's number among those of all periods and statuses.</summary>
    public double Number => ((double)period.Time * model.Statuses + q.Status) * Run.Grid.Lines + line;

    /// <summary>The bounds of the self at x. They may cross.</summary>
    public (double Low, double High) BoundsAt(double x)
    {
        model.TryBounds(period.Time, new(q.Status, anySite.Position.WithFirst(x)), q.Option, out var bounds);
        return bounds;
    }

    /// <summary>The same for many selves.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void BoundsAt(ReadOnlySpan<double> places, Span<(double Low, double High)> bounds) =>
        model.BoundsEach(period.Time, anySite, q.Option, places, bounds);

    /// <summary>Q as a function of the amount of the self at x.</summary>
    public AmountValues.Objective Of(double x, GridWorker worker) => q.Of(anySite.Position.WithFirst(x), worker);

    /// <summary>Q of many selves, each at its own amount, in the room that is given. An amount of NaN gets a value of NaN.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public ReadOnlySpan<double> At(
        ReadOnlySpan<double> places,
        ReadOnlySpan<double> amounts,
        Span<double> room,
        GridWorker worker
    )
    {
        q.AtEach(anySite.Position, places, amounts, room, worker.Lottery);
        return room;
    }
}
