using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// A model that never ends, with β and δ, laid out for the search for a stationary equilibrium. Its states are renumbered so that
/// each strongly connected component is a range that leads only to itself and to earlier ones. They are solved in that order.
/// </summary>
internal sealed record StationaryModel
{
    // The arrays below, and the lists from which they are built.
    private const double BytesPerAction = 70;
    private const double BytesPerOutcome = 30;

    private StationaryModel() { }

    public required double Beta { get; init; }

    public required double Delta { get; init; }

    public required List<(int From, int To)> Components { get; init; }

    /// <summary>Each state's position in the finite model.</summary>
    public required int[] Positions { get; init; }

    /// <summary>The first action of each state, and the end of the last. Actions are numbered through all states.</summary>
    public required int[] ActionStart { get; init; }

    public required int[] Choices { get; init; }

    public required double[] Rewards { get; init; }

    public required int[] OutcomeStart { get; init; }

    public required int[] Next { get; init; }

    public required double[] Probability { get; init; }

    public required CancellationToken Cancellation { get; init; }

    public static StationaryModel Of<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        double beta,
        double delta,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        TransitionTable table = model.Table;
        Period period = model.Periods[0];
        double outcomes = model.Split is null ? period.Outcomes : model.MoveCount * table.Next.Length / table.Action.Length;
        MemoryBudget.Reserve(
            BytesPerAction * model.MoveCount + BytesPerOutcome * outcomes,
            $"An infinite horizon over {outcomes:N0} outcomes",
            "Use fewer actions."
        );
        var moves = new List<Move>[period.States.Length];
        int[] edgeStart = new int[moves.Length + 1];
        var targets = new List<int>((int)Math.Min(outcomes, Array.MaxLength));
        for (int position = 0; position < moves.Length; position++)
        {
            cancellation.ThrowIfCancellationRequested();
            moves[position] = model.Moves(0, position);
            foreach (Move move in moves[position])
            {
                for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
                    targets.Add(period.PositionOf(table.Next[k]));
            }
            edgeStart[position + 1] = targets.Count;
        }

        var components = new StrongComponents(edgeStart, targets.AsSpan());
        foreach (var (from, to) in components.Ranges)
            Array.Sort(components.Order, from, to - from);
        int actions = moves.Sum(menu => menu.Count);
        var result = new StationaryModel
        {
            Beta = beta,
            Delta = delta,
            Components = components.Ranges,
            Positions = components.Order,
            ActionStart = new int[moves.Length + 1],
            Choices = new int[actions],
            Rewards = new double[actions],
            OutcomeStart = new int[actions + 1],
            Next = new int[targets.Count],
            Probability = new double[targets.Count],
            Cancellation = cancellation,
        };
        result.Fill(moves, table, period, components.Places());
        return result;
    }

    /// <summary>δ · E[W(next) − W(state)]: the future, measured from the state's own value so that no digits are lost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Future(int state, int action, double[] values)
    {
        double sum = 0;
        for (int k = OutcomeStart[action]; k < OutcomeStart[action + 1]; k++)
            sum += Probability[k] * (values[Next[k]] - values[state]);
        return Delta * sum;
    }

    /// <summary>
    /// δ · E[change(next)], for a change in the values of the component that begins at <paramref name="from"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double FutureChange(int action, double[] change, int from)
    {
        double sum = 0;
        for (int k = OutcomeStart[action]; k < OutcomeStart[action + 1]; k++)
            sum += Next[k] >= from ? Probability[k] * change[Next[k] - from] : 0;
        return Delta * sum;
    }

    /// <summary>r + δ · E[W(next)] − W(state), which is 0 if the state's value is that of this action.</summary>
    public double Surplus(int state, int action, double[] values) =>
        Rewards[action] + Future(state, action, values) - (1 - Delta) * values[state];

    public IEnumerable<int> ActionsOf(int state) =>
        Enumerable.Range(ActionStart[state], ActionStart[state + 1] - ActionStart[state]);

    /// <summary>Sets a component's values to those of a pure policy, and returns the equations that they solve.</summary>
    /// <param name="from">The component's first state.</param>
    /// <param name="actions">The policy.</param>
    /// <param name="values">W by state.</param>
    /// <param name="roughly">Whether it is enough to correct the values at hand by three digits.</param>
    public LinearSystem Evaluate(int from, int[] actions, double[] values, bool roughly = false)
    {
        var own = values.AsSpan(from, actions.Length);
        if (!roughly)
            own.Clear();
        double[] right = new double[own.Length];
        for (int i = 0; i < own.Length; i++)
            right[i] = Surplus(from + i, actions[i], values);
        var equations = Equations(from, from + own.Length, (state, action) => action == actions[state - from] ? 1 : 0);
        Spans.AddScaled(
            own,
            1,
            roughly ? equations.Solve(right, LinearSystem.RoughTolerance) : equations.SolveExactly(right),
            own
        );
        return double.IsFinite(Spans.LargestMagnitude(own)) ? equations : throw StationarySearch.Overflow();
    }

    /// <summary>I − δP within a component, where P gives each action a weight. A state's weights sum to 1.</summary>
    public LinearSystem Equations(int from, int to, Func<int, int, double> weight)
    {
        var matrix = new SparseMatrix(to - from);
        for (int state = from; state < to; state++)
        {
            Cancellation.ThrowIfCancellationRequested();
            double leak = 1 - Delta;
            for (int action = ActionStart[state]; action < ActionStart[state + 1]; action++)
            {
                double share = Delta * weight(state, action);
                for (int k = OutcomeStart[action]; k < OutcomeStart[action + 1] && share != 0; k++)
                {
                    if (Next[k] >= from)
                        matrix.Add(Next[k] - from, share * Probability[k]);
                    else
                        leak += share * Probability[k];
                }
            }
            matrix.EndRow(leak);
        }
        return new(matrix, Cancellation);
    }

    private void Fill(List<Move>[] moves, TransitionTable table, Period period, int[] places)
    {
        int action = 0;
        int outcome = 0;
        for (int state = 0; state < Positions.Length; state++)
        {
            Cancellation.ThrowIfCancellationRequested();
            foreach (Move move in moves[Positions[state]])
            {
                Choices[action] = move.Choice;
                Rewards[action] = move.Reward + table.Reward[move.Row];
                for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
                {
                    Next[outcome] = places[period.PositionOf(table.Next[k])];
                    Probability[outcome++] = table.Probability[k];
                }
                OutcomeStart[++action] = outcome;
            }
            ActionStart[state + 1] = action;
        }
    }
}
