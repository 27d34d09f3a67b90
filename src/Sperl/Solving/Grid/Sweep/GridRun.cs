namespace Sperl;

/// <summary>What the sweeps over one grid share: the model, the options, the tolerances and the threads.</summary>
/// <param name="model">The model.</param>
/// <param name="grid">Its own grid, or another on which the answer is checked.</param>
/// <param name="options">The user's options.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class GridRun(GridDynamics model, Grid grid, GridOptions options, CancellationToken cancellation)
{
    private readonly WorkerPool pool = new(options.MaxThreads);
    private readonly GridLottery[] lotteries =
    [
        .. Enumerable.Range(0, Math.Min(options.MaxThreads, 4 * Environment.ProcessorCount)).Select(_ => new GridLottery()),
    ];

    public GridDynamics Model => model;

    public Grid Grid => grid;

    public GridOptions Options => options;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Whether this is the rougher second solution, from which the error of the first is estimated.</summary>
    public bool IsRough { get; init; }

    /// <summary>Whether selves exist only at the grid's own points, as they do for a criterion with an R or F.</summary>
    public bool HasFixedPoints { get; init; }

    /// <summary>
    /// How far two parabolas may differ within a cell, relative to its change in value. It falls on a finer grid.
    /// </summary>
    public double MeshTolerance =>
        IsRough ? Math.Min(0.4 / grid.Along.Points.Length, 3e-3) : Math.Min(0.2 / grid.Along.Points.Length, 1e-3);

    /// <summary>
    /// How many points a mesh may add to a line. Without a density to smooth them, jumps multiply and need many.
    /// </summary>
    public int MostAddedPoints { get; } = grid.Across is null && !GridWalks.AlwaysHasDensity(model) ? 1200 : 400;

    public int ScanPoints => IsRough && options.ScanPoints > 16 ? 2 * options.ScanPoints / 3 : options.ScanPoints;

    public Interpolation Interpolation => options.LinearInterpolation ? Interpolation.Linear : Interpolation.Straightened;

    /// <summary>The largest typical relative difference that was left between the two finest rules for a shock.</summary>
    public double IntegrationError { get; set; }

    /// <summary>
    /// The run for a second opinion: on every other point, with looser tolerances. An axis too short for that is refined instead.
    /// </summary>
    public GridRun Rough()
    {
        var other = new Grid([.. grid.Axes.Select(axis => axis.Points.Length < 16 ? axis.Refined() : axis.Thinned())]);
        return new(model, other, options, cancellation) { IsRough = true, HasFixedPoints = HasFixedPoints };
    }

    /// <summary>A run like this one, for work that a result does once the call that made it has returned.</summary>
    public GridRun Afterwards() => new(model, grid, options, CancellationToken.None) { HasFixedPoints = HasFixedPoints };

    /// <summary>Passes on the progress of the main sweep.</summary>
    public void Report(double share)
    {
        if (!IsRough)
            options.Progress?.Report(share);
    }

    /// <summary>Runs independent items on all threads, each of which has a lottery of its own to fill.</summary>
    public void ForEach(int items, Action<GridLottery, int> work) => pool.Share(items, lotteries.Length, (worker, from, to) =>
        {
            for (int item = from; item < to; item++)
            {
                cancellation.ThrowIfCancellationRequested();
                work(lotteries[worker], item);
            }
        });

    public T[] Map<T>(int items, Func<GridLottery, int, T> work)
    {
        var results = new T[items];
        ForEach(items, (lottery, item) => results[item] = work(lottery, item));
        return results;
    }
}
