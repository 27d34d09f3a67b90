namespace Sperl;

/// <summary>A finite model with a criterion bound to it: what each of the exact methods starts from.</summary>
internal sealed class Problem<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    public Problem(FiniteMdp<TState, TAction> model, Criterion criterion, SolveOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(criterion);
        (Model, Preferences, Sweep) = (model, criterion.Bind<TState, TAction>(model.Horizon), new(model, options, cancellation));
        MaxThreads = (options ?? SolveOptions.Default).MaxThreads;
    }

    public FiniteMdp<TState, TAction> Model { get; }

    public Preferences<TState, TAction> Preferences { get; }

    public Sweep<TState, TAction> Sweep { get; }

    public int MaxThreads { get; }

    public Continuation<TState, TAction> FromHorizon() => Continuation<TState, TAction>.For(Model, Preferences);

    /// <summary>Asks a policy for every action, through its public face only.</summary>
    public int[][] RowsOf(IPolicy<TState, TAction> policy)
    {
        ArgumentNullException.ThrowIfNull(policy);
        if (policy is TabularPolicy<TState, TAction> { Horizon: var horizon } && horizon != Model.Horizon)
            throw new ModelException($"The policy has {horizon} periods, and the model has {Model.Horizon}.");
        MemoryBudget.Reserve(16.0 * Model.Selves, $"Evaluating {Model.Selves:N0} selves", "Use fewer states or periods.");
        int[][] rows = new int[Model.Horizon][];
        for (int time = 0; time < rows.Length; time++)
        {
            rows[time] = new int[Model.Periods[time].States.Length];
            for (int position = 0; position < rows[time].Length; position++)
                rows[time][position] = policy.RowAt(Model, time, position);
        }
        return rows;
    }

    public Solution<TState, TAction> Evaluate(int[][] rows) =>
        new(this, Sweep.Run(FromHorizon(), rows, Sweep<TState, TAction>.Keep), 1);

    /// <summary>Refuses a criterion under which a self that could commit has no dynamic programme.</summary>
    public void RequireLinear(string agent)
    {
        if (Preferences.IsNonlinear)
        {
            throw new SperlException(
                $"The {agent} agent is not defined here for mean-variance or any "
                    + "criterion with a non-linear G: the plan that such "
                    + "a self would commit to depends on the whole history, so it is no policy over times and states."
            );
        }
    }
}
