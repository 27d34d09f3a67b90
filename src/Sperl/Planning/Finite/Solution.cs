namespace Sperl;

/// <summary>A policy on a finite model, and what it is worth to each self by that self's own criterion.</summary>
public sealed class Solution<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model;
    private readonly Preferences<TState, TAction> preferences;
    private readonly Choices choices;
    private readonly Lazy<double[][][]> q;

    internal Solution(Problem<TState, TAction> problem, Choices choices, int sweeps)
    {
        (model, preferences, this.choices, Sweeps) = (problem.Model, problem.Preferences, choices, sweeps);
        Policy = new(model, choices.Rows);
        Adjustments = new(model, preferences, choices.Rows);
        int threads = problem.MaxThreads;
        q = new(() => ScoreEveryAction(threads));
    }

    /// <summary>What each self does.</summary>
    public TabularPolicy<TState, TAction> Policy { get; }

    /// <summary>What the policy is worth to the first self.</summary>
    public double StartValue => Value(0, model.Start);

    /// <summary>How many backward sweeps it took.</summary>
    public int Sweeps { get; }

    /// <summary>The paper's r, f and g under this policy.</summary>
    public Adjustments<TState, TAction> Adjustments { get; }

    /// <summary>V: what the policy is worth to the self at this time and state.</summary>
    public double Value(int time, TState state)
    {
        int position = model.PositionOf(Require.Between(time, 0, model.Horizon - 1), state);
        return model.Table.IsAbsorbing(model.Periods[time].Menus[position])
            ? preferences.ScoreOfWaiting(new(time, state), model.Horizon, model.Terminal(state))
            : choices.Values[time][position];
    }

    /// <summary>Q: what an action is worth to this self if later selves follow the policy.</summary>
    /// <remarks>The first call takes one more sweep, and keeps a number for every action of every self.</remarks>
    public double Q(int time, TState state, TAction action)
    {
        int row = model.RowOf(time, state, action),
            position = model.PositionOf(time, state);
        return q.Value[time][position][row - model.Table.MenuStart[model.Periods[time].Menus[position]]];
    }

    private double[][][] ScoreEveryAction(int threads)
    {
        double rows = model.Periods.Sum(period => period.Blocks.Sum(block => (double)block.Rows));
        MemoryBudget.Reserve(
            8 * rows + 44.0 * model.Selves,
            $"Q for {rows:N0} actions",
            "Equilibrium.Check finds the gains without it."
        );
        double[][][] table = Array.ConvertAll(choices.Rows, period => new double[period.Length][]);
        new Sweep<TState, TAction>(model, new() { MaxThreads = threads }, default).Run(
            Continuation<TState, TAction>.For(model, preferences),
            choices.Rows,
            (time, position, values, incumbent) =>
            {
                table[time][position] = values.ToArray();
                return incumbent;
            }
        );
        return table;
    }
}
