namespace Sperl;

/// <summary>How an answer is computed on any grid.</summary>
/// <param name="Sweep">Computes it.</param>
/// <param name="IsConsistent">Whether the selves that others reckon with all agree.</param>
/// <param name="HasFixedPoints">Whether selves exist only at the grid's own points.</param>
internal sealed record GridMethod(Func<GridRun, GridAnswer> Sweep, bool IsConsistent, bool HasFixedPoints);

/// <summary>What the sweeps of one run leave behind.</summary>
/// <param name="Policy">What really happens.</param>
/// <param name="Values">What that is worth to each self.</param>
/// <param name="PerceivedValues">What each self expects to get.</param>
/// <param name="Plan">The policy that the self at a time and site expects.</param>
internal sealed record GridAnswer(
    PolicyTable Policy,
    ValueTable Values,
    ValueTable PerceivedValues,
    Func<int, GridSite, PolicyTable> Plan
)
{
    /// <summary>False if the values are only those that the selves expect.</summary>
    public bool HasRealValues { get; init; } = true;

    public double StartValue => Mean(Values);

    public double PerceivedStartValue => Mean(PerceivedValues);

    /// <summary>Runs the sweep of what really happens, and keeps its policy and values.</summary>
    /// <param name="run">The grid.</param>
    /// <param name="stages">The sweep.</param>
    /// <param name="expects">What a self expects of later periods, or null if it is right.</param>
    public static GridAnswer Of(GridRun run, IEnumerable<GridStage> stages, Func<int, GridSite, PolicyLine[][][]>? expects = null)
    {
        var (model, grid) = (run.Model, run.Grid);
        var periods = new PolicyLine[model.Horizon][][];
        var real = new ArraySegment<double>[model.Horizon][][];
        var perceived = new ArraySegment<double>[model.Horizon][][];
        foreach (GridStage stage in run.Finish(stages))
        {
            int time = stage.Period.Time;
            periods[time] = stage.KeepPolicy();

            // Of the rough solution, only the first self's value is compared.
            if (time == 0 || !run.IsRough)
                real[time] = stage.KeepValues();
            if (expects is not null && !run.IsRough)
                perceived[time] = stage.KeepPerceivedValues();
            run.Report(time);
        }

        var policy = new PolicyTable(model, grid, periods);
        var values = new ValueTable(policy, real, run.Interpolation);
        if (expects is null)
            return new(policy, values, values, (_, _) => policy);
        PolicyTable Plan(int time, GridSite site) =>
            model.IsInfinite
                ? new(model, grid, [periods[0], .. Enumerable.Repeat(periods[1], time), expects(1, site)[1]])
                : new(model, grid, [.. periods[..(time + 1)], .. expects(time, site)[(time + 1)..]]);
        return new(policy, values, new(policy, perceived, run.Interpolation), Plan);
    }

    private double Mean(ValueTable values) => Policy.Model.Starts.Sum(start => start.Probability * values.At(0, start.Value));
}
