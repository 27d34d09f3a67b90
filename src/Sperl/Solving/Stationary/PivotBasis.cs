namespace Sperl;

/// <summary>
/// The equation that holds at each state, and the inverse of their matrix. That is the inverse of a given policy's equations, but
/// for one column for each state whose equation has been replaced.
/// </summary>
/// <param name="game">Gives the equations their meaning.</param>
/// <param name="actions">The given policy.</param>
/// <param name="prior">Its equations.</param>
internal sealed class PivotBasis(HandicappedGame game, int[] actions, LinearSystem prior)
{
    private readonly StateEquation[] equations =
    [
        .. actions.Select((action, i) => new StateEquation(game.From + i, action, action)),
    ];

    // By touched state, the change in (W, θ) that raises its equation by 1 and keeps the others.
    private readonly Dictionary<int, double[]> columns = [];

    public ReadOnlySpan<StateEquation> Equations => equations;

    public StateEquation this[int state] => equations[state - game.From];

    /// <summary>Replaces a state's equation, and returns the change that breaks the old one alone.</summary>
    /// <param name="next">The new equation.</param>
    /// <param name="direction">The change that keeps all the old equations.</param>
    public double[] Replace(StateEquation next, double[] direction)
    {
        int state = next.State;
        double[] released = columns.GetValueOrDefault(state) ?? NewColumn(state);
        double[] column = new double[game.Size + 1];
        Spans.AddScaled(column, 1 / game.ResidualChange(next, direction), direction, column);
        columns[state] = released;
        foreach (double[] other in columns.Values)
            Eliminate(other, next, column);
        columns[state] = column;
        equations[state - game.From] = next;

        // Rounding errors would pile up in the direction, from which all later columns are made.
        Project(released);
        return released;
    }

    /// <summary>Makes every column leave θ as it is, by means of a change that keeps all the equations.</summary>
    public void DropTheta(double[] direction)
    {
        foreach (double[] column in columns.Values)
            Spans.AddScaled(column, -column[^1] / direction[^1], direction, column);
    }

    /// <summary>Makes a change keep the equations of the touched states.</summary>
    public void Project(double[] change)
    {
        foreach (var (state, column) in columns)
            Eliminate(change, this[state], column);
    }

    /// <summary>Removes the rounding error that has crept into the equations of the touched states.</summary>
    public void CorrectTouched()
    {
        foreach (var (state, column) in columns)
            game.Move(-game.Residual(this[state]), column);
    }

    /// <summary>The same for all states, which takes a linear solve.</summary>
    public void CorrectAll()
    {
        double[] residuals = Array.ConvertAll(equations, equation =>
            columns.ContainsKey(equation.State) ? 0 : game.Residual(equation)
        );
        game.Move(1, [.. prior.Solve(residuals), 0]);
        CorrectTouched();
    }

    private double[] NewColumn(int state)
    {
        MemoryBudget.Reserve(
            2.0 * sizeof(double) * game.Size * columns.Count,
            $"Mixing among {game.Size:N0} states",
            "Use fewer, or add small taste shocks."
        );
        double[] unit = new double[game.Size];
        unit[state - game.From] = -1;
        double[] column = [.. prior.SolveExactly(unit), 0];
        Project(column);
        return column;
    }

    /// <summary>Makes a change keep one equation, by means of that equation's column.</summary>
    private void Eliminate(double[] change, StateEquation equation, double[] column)
    {
        double residual = game.ResidualChange(equation, change);
        if (residual != 0)
            Spans.AddScaled(change, -residual, column, change);
    }
}
