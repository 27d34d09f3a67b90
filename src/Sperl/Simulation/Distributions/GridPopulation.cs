namespace Sperl;

/// <summary>A share of the population, at one site.</summary>
internal readonly record struct Cohort(GridSite Site, double Share);

/// <summary>
/// Carries the distribution of the living forward without sampling. Those who fall into one small cell are merged at their mean.
/// Unlike a lottery between grid points, that spreads nothing out, so a path without risk stays exact.
/// </summary>
internal sealed class GridPopulation<TState, TAction>
    where TState : notnull
{
    // The fewest cells on an axis. Several densities blur more than a finer cell could show, and make each cohort dear. By trial.
    private const int Cells = 1500;
    private const int CellsUnderTwoDensities = 500;
    private const int CellsOfTwoAxes = 100;

    // The long run is reached once the moments move by less than this share in a period.
    private const double Settled = 1e-5;
    private const int MostPeriods = 5000;

    private readonly GridDynamics<TState, TAction> model;
    private readonly IPolicy<TState, TAction> policy;
    private readonly Axis[] axes;
    private readonly PopulationStep<TState, TAction> step;

    public GridPopulation(GridDynamics<TState, TAction> model, IPolicy<TState, TAction> policy)
    {
        ArgumentNullException.ThrowIfNull(policy);
        this.model = model;
        this.policy = policy;
        Shock[] shocks =
        [
            .. model.Options(0, model.Starts[0].Value.Status).SelectMany(branches => branches, (_, branch) => branch.Value.Shock),
        ];
        int cells =
            model.Grid.Axes.Length > 1 ? CellsOfTwoAxes
            : Array.Exists(shocks, shock => shock.Factors.Count(factor => factor is DensityFactor) > 1) ? CellsUnderTwoDensities
            : Cells;
        axes = Array.ConvertAll(model.Grid.Axes, axis =>
        {
            while (axis.Points.Length < cells)
                axis = axis.Refined();
            return axis;
        });
        step = new(model, policy, new(axes));
    }

    public IReadOnlyList<IReadOnlyDictionary<TState, double>> Distribution(CancellationToken cancellation) =>
        MemoryBudget.Guard("This distribution", "Use Profile, which keeps one period at a time.", () =>
            Periods(cancellation).Select(IReadOnlyDictionary<TState, double> (cohorts) => ByState(cohorts)).ToList()
        );

    public IReadOnlyList<ProfilePoint> Profile(Func<int, TState, TAction, double> quantity, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        (double, double) Measure(int time, Cohort cohort)
        {
            cancellation.ThrowIfCancellationRequested();
            TState state = model.StateOf(cohort.Site);
            double value = quantity(time, state, policy.Act(time, state));
            return double.IsFinite(value)
                ? (cohort.Share, value)
                : throw new ModelException($"The quantity of the profile is {value} at time {time} in state {state}.");
        }
        return
        [
            .. Periods(cancellation)
                .Take(model.Horizon)
                .Select((cohorts, time) => ProfilePoint.Of(time, cohorts.Select(cohort => Measure(time, cohort))))
                .Where(point => point.Share > 0),
        ];
    }

    /// <summary>Where people end up under an infinite horizon. Each death is followed by a birth at the start.</summary>
    public IReadOnlyDictionary<TState, double> Stationary(CancellationToken cancellation)
    {
        if (!model.IsInfinite)
            throw new SperlException("A stationary distribution needs an infinite horizon. Use Distribution.");
        Cohort[] births = Array.ConvertAll(model.Starts, start => new Cohort(start.Value, start.Probability));
        Cohort[] cohorts = births;
        double[] before = Moments(cohorts);
        for (int period = 0; period < MostPeriods; period++)
        {
            cohorts = step.Advance(time: 1, cohorts, cancellation);
            double deaths = 1 - cohorts.Sum(cohort => cohort.Share);
            if (deaths > Settled * Settled * MostPeriods)
                cohorts = [.. cohorts, .. births.Select(birth => birth with { Share = deaths * birth.Share })];
            double[] moments = Moments(cohorts);
            if (
                moments
                    .Zip(before)
                    .All(pair => Math.Abs(pair.First - pair.Second) <= Settled * Math.Max(Math.Abs(pair.First), Settled))
            )
            {
                return ByState(cohorts);
            }
            before = moments;
        }
        throw new SperlException(
            $"The distribution still moves after {MostPeriods:N0} periods. It may cycle, or wealth may grow without end."
        );
    }

    /// <summary>The share of each status, and the mean of the size of each state variable and of its square.</summary>
    private double[] Moments(Cohort[] cohorts)
    {
        double[] moments = new double[model.Statuses + 2 * axes.Length];
        foreach (var (site, share) in cohorts)
        {
            moments[site.Status] += share;
            for (int i = 0; i < axes.Length; i++)
            {
                double distance = site.Position[i] - axes[i].First;
                moments[model.Statuses + 2 * i] += share * Math.Abs(distance);
                moments[model.Statuses + 2 * i + 1] += share * distance * distance;
            }
        }

        // Adding 1 makes the test of a share absolute, so that a rare status need not settle to its own last digits.
        for (int status = 0; status < model.Statuses; status++)
            moments[status] += 1;
        return moments;
    }

    private Dictionary<TState, double> ByState(Cohort[] cohorts) =>
        cohorts
            .AggregateBy(cohort => cohort.Site, 0.0, (sum, cohort) => sum + cohort.Share)
            .ToDictionary(pair => model.StateOf(pair.Key), pair => pair.Value);

    private IEnumerable<Cohort[]> Periods(CancellationToken cancellation)
    {
        if (model.IsInfinite)
        {
            throw new SperlException(
                "An infinite horizon has no last period. Use StationaryDistribution, or model.WithHorizon(periods) for the first ones."
            );
        }
        Cohort[] cohorts = Array.ConvertAll(model.Starts, start => new Cohort(start.Value, start.Probability));
        yield return cohorts;
        for (int time = 0; time < model.Horizon; time++)
        {
            cohorts = step.Advance(time, cohorts, cancellation);
            yield return cohorts;
        }
    }
}
