using System.Collections.Concurrent;

namespace Sperl;

/// <summary>What the sweeps over one grid share: the model, the options, the threads, and how much work each step may do.</summary>
/// <param name="model">The model.</param>
/// <param name="grid">Its own grid, or another on which the answer is checked.</param>
/// <param name="options">The user's options.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class GridRun(GridDynamics model, Grid grid, GridOptions options, CancellationToken cancellation)
{
    // Scanning this many selves takes a few milliseconds. A larger model scans fewer of its selves, down to one in 32,
    // but at least eight on a line.
    private const double ScannedSelves = 10_000;
    private const int WidestScanInterval = 32;
    private const int FewestScans = 8;

    // The points of all the lattices of a sweep, and the limits for one. By trial on the Markov income model: the total takes a
    // few seconds and about 300 MB, and 2,000 points hold its mean savings within 2 %.
    private const double LatticePoints = 7_000_000;
    private const int CoarsestLattice = 2000;
    private const int FinestLattice = 16_000;

    // The points that may be added to a line, at least and at most, and to all the lines of a sweep. By trial.
    private const int FewestAdded = 400;
    private const int MostAdded = 1000;
    private const double AddedInAll = 1_000_000;

    // With a second amount each point is a search among integrals. By trial, consumption is still good to a few times 1e-4.
    private const double LoosenessOfSecondAmounts = 3;

    // An axis with fewer points cannot be thinned for the rough solution.
    private const int FewestToThin = 16;

    // A large model solves at least this many points of a line at first, and this many for each self that scans. By trial.
    private const int FewestSolved = 64;
    private const int SolvedPerScan = 4;
    private const int WidestStride = 4;

    // An expectation is smoother than what it averages, so its table starts from no more points than this. By trial.
    private const int MostTablePoints = 200;

    private readonly Axis[] tableAxes = Array.ConvertAll(grid.Axes, ThinnedForTables);

    public GridDynamics Model => model;

    public Grid Grid => grid;

    public GridOptions Options => options;

    public CancellationToken Cancellation => cancellation;

    public GridWorker Team { get; } = new(options.MaxThreads, cancellation);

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
    public double MeshTolerance
    {
        get
        {
            int points = grid.Along.Points.Length;
            double tolerance =
                IsSketch ? Math.Min(1.2 / points, 3e-2)
                : IsRough ? Math.Min(0.4 / points, 3e-3)
                : Math.Min(0.2 / points, 1e-3);
            return model.HasSecondAmount ? LoosenessOfSecondAmounts * tolerance : tolerance;
        }
    }

    public int MostAddedPoints =>
        grid.Across is null
            ? Math.Max(FewestAdded, (int)Math.Min(AddedInAll / model.WalkedPeriods / model.Statuses, MostAdded) / Looseness)
            : FewestAdded;

    /// <summary>The rough solution scans other amounts, so that it does not miss the same peaks.</summary>
    public int ScanPoints => IsRough && options.ScanPoints > 16 ? 2 * options.ScanPoints / 3 : options.ScanPoints;

    /// <summary>One self in this many along a line scans all its amounts.</summary>
    public int ScanInterval { get; private init; } =
        options.ScanInterval
        ?? (int)
            Math.Clamp(
                (double)model.WalkedPeriods * model.Statuses * grid.Count / ScannedSelves,
                1,
                Math.Clamp(grid.Along.Points.Length / FewestScans, 1, WidestScanInterval)
            );

    /// <summary>How many steps of a lattice span the reach of a post-decision variable.</summary>
    public int LatticeSteps =>
        (int)Math.Clamp(LatticePoints / model.WalkedPeriods / model.Statuses, CoarsestLattice, FinestLattice) / Looseness;

    /// <summary>Whether the selves that others reckon with all agree, so that small errors stay small.</summary>
    public bool IsConsistent { get; init; }

    /// <summary>Whether the run gives up digits beyond the accuracy aimed at, which only a large model has reason to.</summary>
    public bool FavoursSpeed => IsConsistent && ScanInterval >= 2 * SolvedPerScan;

    /// <summary>Whether this is the rough solution of such a model, which needs only three or four digits.</summary>
    public bool IsSketch => IsRough && FavoursSpeed;

    /// <summary>Whether all selves who disagree choose from the lattice, and not only those who face many jumps.</summary>
    public bool HasWholeLattice { get; init; }

    /// <summary>Where the model is smooth, one point in this many along a line is solved at first. It is a power of 2.</summary>
    public int Stride =>
        IsRough || HasFixedPoints || !FavoursSpeed
            ? 1
            : 1
                << int.Log2(
                    Math.Min(Math.Min(ScanInterval / SolvedPerScan, WidestStride), grid.Along.Points.Length / FewestSolved)
                );

    /// <summary>Those points.</summary>
    public Axis SparseAlong => field ??= grid.Along.Thinned(Stride);

    public Interpolation Interpolation =>
        options.LinearInterpolation ? Interpolation.Linear
        : FavoursSpeed && grid.Across is null ? Interpolation.QuicklyStraightened
        : Interpolation.Straightened;

    /// <summary>Whether a self who did not scan was found to have a better peak. The run must then be done again.</summary>
    public bool HasMissedPeak { get; set; }

    /// <summary>Caches <see cref="ChoiceSample.Reach"/>, which each sweep of the run needs.</summary>
    public ConcurrentDictionary<(int Time, int Status, int Option), (double Low, double High)[]> Reaches { get; } = new();

    /// <summary>Holds the numbers that outlast the sweeps.</summary>
    public NumberStore Store { get; } = new();

    public IntegrationErrors IntegrationErrors { get; } = new();

    /// <summary>Under an infinite horizon, says when the sweeps have gone far enough.</summary>
    public HorizonLimit? Limit => model.IsInfinite ? field ??= new(this) : null;

    /// <summary>The periods that a sweep goes through, last first.</summary>
    public IEnumerable<int> Times()
    {
        while (Limit is { IsOver: false })
            yield return 1;
        for (int time = model.IsInfinite ? 0 : model.Horizon - 1; time >= 0; time--)
            yield return time;
    }

    /// <summary>Runs a sweep, and gives one stage for each of the model's periods.</summary>
    public IEnumerable<GridStage> Finish(IEnumerable<GridStage> stages) => Limit?.Of(stages) ?? stages;

    /// <summary>The run for a second opinion: on half the points that are solved at first, with looser tolerances.</summary>
    public GridRun Rough(double shareOfWork)
    {
        static Axis Other(Axis axis) => axis.Points.Length < FewestToThin ? axis.Refined() : axis.Thinned(2);
        return new(model, new Grid([Other(SparseAlong), .. grid.Axes.Skip(1).Select(Other)]), options, cancellation)
        {
            IsRough = true,
            IsConsistent = IsConsistent,
            HasFixedPoints = HasFixedPoints,
            Progress = (0, shareOfWork),
            ScanInterval = ScanInterval,
        };
    }

    /// <summary>A run like this one, for work that a result does once the call that made it has returned.</summary>
    public GridRun Afterwards() => new(model, grid, options, CancellationToken.None) { HasFixedPoints = HasFixedPoints };

    /// <summary>Whether meshes do with fewer points, because there are many lines or each point is a search among integrals.</summary>
    public bool TrustsCubics(bool mayRipple) =>
        (FavoursSpeed && !mayRipple) || model.HasSecondAmount || (model.IsInfinite && !mayRipple);

    /// <summary>Tells the user that this period is done.</summary>
    public void Report(int time) => options.Progress?.Report(Progress.To - (Progress.To - Progress.From) * time / model.Horizon);

    /// <summary>The points from which a table of expectations starts, for one post-decision variable.</summary>
    public Axis TableAxis(int variable, bool isSparse) =>
        (variable == 0 || grid.Across is null) && isSparse && SparseAlong.Points.Length <= MostTablePoints
            ? SparseAlong
            : tableAxes[Math.Min(variable, tableAxes.Length - 1)];

    private static Axis ThinnedForTables(Axis axis) =>
        axis.Points.Length > MostTablePoints ? ThinnedForTables(axis.Thinned(2)) : axis;
}
