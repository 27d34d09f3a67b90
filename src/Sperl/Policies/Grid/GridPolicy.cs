namespace Sperl;

/// <summary>
/// A policy for a <see cref="ContinuousModel"/>, interpolated between points but never across a jump. Beyond the grid it goes on
/// in a straight line. It keeps within the bounds, and away from actions that are ruled out.
/// </summary>
public sealed class GridPolicy : IPolicy<Vec, Vec>
{
    private readonly ContinuousModel model;

    internal GridPolicy(ContinuousModel model, PolicyTable table)
    {
        this.model = model;
        Table = table;
    }

    internal PolicyTable Table { get; }

    /// <summary>Reads a saved policy. It brings its own grid, and takes its bounds from the model.</summary>
    public static GridPolicy Load(string path, ContinuousModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(model, GridPolicyFile.Load(path, model.Dynamics));
    }

    /// <summary>Reads a saved policy for a model with the same statuses and options.</summary>
    public static GridPolicy<TStatus, TOption> Load<TStatus, TOption>(string path, GridModel<TStatus, TOption> model)
        where TStatus : notnull
        where TOption : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(model, GridPolicyFile.Load(path, model.Dynamics));
    }

    /// <summary>The action, as a vector of one component.</summary>
    /// <exception cref="SperlException">Every action is ruled out in this state.</exception>
    public Vec Act(int time, Vec state) => Table.Act(time, model.Dynamics.SiteOf(state)).Amount;

    /// <summary>Writes the policy as JSON, for <see cref="Load"/>. A failure leaves an earlier file whole.</summary>
    public void Save(string path) => GridPolicyFile.Save(path, Table);

    /// <summary>The size of the policy.</summary>
    public override string ToString() => $"A policy for {model.Dynamics.Length} on {Table.Grid}";
}

/// <summary>
/// A policy for a <see cref="GridModel{TStatus, TOption}"/>. It is interpolated as a <see cref="GridPolicy"/> is.
/// </summary>
public sealed class GridPolicy<TStatus, TOption> : IPolicy<GridState<TStatus>, GridAction<TOption>>
    where TStatus : notnull
    where TOption : notnull
{
    private readonly GridModel<TStatus, TOption> model;

    internal GridPolicy(GridModel<TStatus, TOption> model, PolicyTable table)
    {
        this.model = model;
        Table = table;
    }

    internal PolicyTable Table { get; }

    /// <summary>The option and the amount. The dead do nothing: their action is the default one.</summary>
    /// <exception cref="SperlException">Every action is ruled out in this state.</exception>
    public GridAction<TOption> Act(int time, GridState<TStatus> state)
    {
        if (!state.IsAlive)
            return default;
        GridSite site = model.Dynamics.SiteOf(state);
        return model.Dynamics.ActionOf(model.Dynamics.PeriodOf(time), site.Status, Table.Act(time, site));
    }

    /// <summary>
    /// Writes the policy as JSON, for <see cref="GridPolicy"/> to load. A failure leaves an earlier file whole.
    /// </summary>
    public void Save(string path) => GridPolicyFile.Save(path, Table);

    /// <summary>The size of the policy.</summary>
    public override string ToString() => $"A policy for {model}";
}
