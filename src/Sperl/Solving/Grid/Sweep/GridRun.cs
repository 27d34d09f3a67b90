namespace Sperl;

/// <summary>What the sweeps over one grid share: the model, the options, the threads, and how much work each step may do.</summary>
/// <param name="model">The model.</param>
/// <param name="grid">Its own grid, or another on which the answer is checked.</param>
/// <param name="options">The user's options.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class GridRun(GridDynamics model, Grid grid, GridOptions options, CancellationToken cancellation)
{
    // Scanning this many selves takes a few milliseconds. A larger model scans fewer of its selves, down to one in 16.
    private const double ScannedSelves = 10_000;
    private const int WidestScanInterval = 16;

    // The points of all the lattices of a sweep, and the limits for one. By trial on the Markov income model: the total takes a
    // few seconds and about 100 MB, and 2,000 points hold its mean savings within 2 %.
    private const double LatticePoints = 10_000_000;
    private const int CoarsestLattice = 2000;
    private const int FinestLattice = 32_000;

    // The points that may be added to a line, and to all the lines of a sweep. Without a density to smooth them, jumps need many.
    private const int AddedWithDensity = 400;
    private const int AddedWithoutDensity = 1200;
    private const double AddedInAll = 1_000_000;

    // An axis with fewer points cannot be thinned for the rough solution, and one with this many is thinned twice.
    private const int FewestToThin = 16;
    private const int FewestToThinTwice = 256;

    // An expectation is smoother than what it averages, so its table starts from no more points than this. By trial.
    private const int MostTablePoints = 200;

    public GridDynamics Model => model;

    public Grid Grid => grid;

    public GridOptions Options => options;

    public CancellationToken Cancellation => cancellation;

    public GridWorker Team { get; private init; } = new(options.MaxThreads, cancellation);

    /// <summary>Whether this is the rougher second solution, from which the error of the first is estimated.</summary>
    public bool IsRough { get; private init; }

    /// <summary>Whether selves exist only at the grid's own points, as they do for a criterion with an R or F.</summary>
    public bool HasFixedPoints { get; init; }

    /// <summary>The shares of the whole work that are done when this run starts and ends.</summary>
    public (double From, double To) Progress { get; init; } = (0, 1);

    /// <summary>How much looser than the first solution's this run's tolerances are.</summary>
    public int Looseness => IsRough ? 2 : 1;

    /// <summary>
    /// How far two parabolas may differ within a cell, relative to its change in value. It falls on a finer grid. By trial.
    /// </summary>
    public double MeshTolerance =>
        IsRough ? Math.Min(0.4 / grid.Along.Points.Length, 3e-3) : Math.Min(0.2 / grid.Along.Points.Length, 1e-3);

    public int MostAddedPoints { get; } =
        grid.Across is null && !GridWalks.AlwaysHasDensity(model)
            ? (int)Math.Clamp(AddedInAll / model.Horizon / model.Statuses, AddedWithDensity, AddedWithoutDensity)
            : AddedWithDensity;

    /// <summary>The rough solution scans other amounts, so that it does not miss the same peaks.</summary>
    public int ScanPoints => IsRough && options.ScanPoints > 16 ? 2 * options.ScanPoints / 3 : options.ScanPoints;

    /// <summary>One self in this many along a line scans all its amounts.</summary>
    public int ScanInterval { get; private init; } =
        options.ScanInterval
        ?? (int)Math.Clamp((double)model.Horizon * model.Statuses * grid.Count / ScannedSelves, 1, WidestScanInterval);

    /// <summary>How many steps of a lattice span the reach of a post-decision variable.</summary>
    public int LatticeSteps =>
        (int)Math.Clamp(LatticePoints / model.Horizon / model.Statuses, CoarsestLattice, FinestLattice) / Looseness;

    /// <summary>The points from which tables of expectations start.</summary>
    public Axis[] TableAxes { get; } = Array.ConvertAll(grid.Axes, ThinnedForTables);

    public Interpolation Interpolation => options.LinearInterpolation ? Interpolation.Linear : Interpolation.Straightened;

    public IntegrationErrors IntegrationErrors { get; } = new();

    /// <summary>The run for a second opinion: on fewer points, with looser tolerances.</summary>
    public GridRun Rough()
    {
        static Axis Other(Axis axis) =>
            axis.Points.Length switch
            {
                < FewestToThin => axis.Refined(),
                < FewestToThinTwice => axis.Thinned(),
                _ => axis.Thinned().Thinned(),
            };
        return new(model, new Grid([.. grid.Axes.Select(Other)]), options, cancellation)
        {
            IsRough = true,
            HasFixedPoints = HasFixedPoints,
            Progress = (Progress.To, 1),
            ScanInterval = ScanInterval,
            Team = Team,
        };
    }

    /// <summary>A run like this one, for work that a result does once the call that made it has returned.</summary>
    public GridRun Afterwards() => new(model, grid, options, CancellationToken.None) { HasFixedPoints = HasFixedPoints };

    /// <summary>Tells the user that this period is done.</summary>
    public void Report(int time) => options.Progress?.Report(Progress.To - (Progress.To - Progress.From) * time / model.Horizon);

    private static Axis ThinnedForTables(Axis axis) =>
        axis.Points.Length > MostTablePoints ? ThinnedForTables(axis.Thinned()) : axis;
}
