namespace Sperl;

/// <summary>The chain that one rule makes of a model that never ends, over the positions of its states.</summary>
internal static class MarkovChain
{
    private const int StepsToFindTheBusiest = 200;
    private const double WorstCondition = 1e7;

    /// <summary>I − δP.</summary>
    public static SparseMatrix Of<TState, TAction>(FiniteMdp<TState, TAction> model, DecisionRule rule, double delta)
        where TState : notnull
        where TAction : notnull
    {
        TransitionTable table = model.Table;
        var matrix = new SparseMatrix(rule.Choices.Length);
        for (int position = 0; position < matrix.Size; position++)
        {
            foreach (Move move in rule.Moves(model, 0, position))
            {
                for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
                    matrix.Add(model.Periods[0].PositionOf(table.Next[k]), delta * move.Chance * table.Probability[k]);
            }
            matrix.EndRow(1 - delta);
        }
        return matrix;
    }

    /// <summary>The long-run share of time in each state, given I − P and the distribution at the start.</summary>
    /// <remarks>
    /// The chain ends up in a closed class. One solve gives the expected visits to the states outside those, and so each class's
    /// chance; and, within a class, the visits to each state between two visits to one of them.
    /// </remarks>
    public static double[] LongRun(SparseMatrix chain, double[] start, CancellationToken cancellation)
    {
        int[] anchors = Anchors(chain, cancellation);
        var inflows = new List<(int From, double Chance)>?[chain.Size];
        for (int from = 0; from < chain.Size; from++)
        {
            for (int k = chain.RowStart[from]; k < chain.RowStart[from + 1]; k++)
                (inflows[chain.Columns[k]] ??= []).Add((from, chain.Weights[k]));
        }

        var balance = new SparseMatrix(chain.Size);
        double[] right = new double[chain.Size];
        for (int state = 0; state < chain.Size; state++)
        {
            bool isAnchor = anchors[state] == state;
            double leak = isAnchor ? 1 : chain.Diagonal(state);
            foreach (var (from, chance) in (isAnchor ? null : inflows[state]) ?? [])
            {
                double weight = anchors[from] == anchors[state] ? chance : 0;
                balance.Add(from, weight);
                leak -= weight;
            }
            balance.EndRow(leak);
            right[state] = anchors[state] < 0 ? start[state] : Convert.ToDouble(isAnchor);
        }
        if (SolveIfWellConditioned(balance, right, cancellation) is not { } visits)
            return StateReduction.LongRun(chain, start, cancellation);

        double[] classChance = new double[chain.Size];
        double[] classVisits = new double[chain.Size];
        int[] recurrent = [.. Enumerable.Range(0, chain.Size).Where(state => anchors[state] >= 0)];
        foreach (int state in recurrent)
        {
            double entering = inflows[state]?.Where(flow => anchors[flow.From] < 0).Sum(flow => visits[flow.From] * flow.Chance)
                ?? 0;
            classChance[anchors[state]] += start[state] + entering;
            classVisits[anchors[state]] += visits[state];
        }
        double[] shares = new double[chain.Size];
        foreach (int state in recurrent)
            shares[state] = classChance[anchors[state]] * visits[state] / classVisits[anchors[state]];
        return shares;
    }

    /// <summary>Null if some states are left so rarely that a solve, which subtracts, would lose the answer.</summary>
    private static double[]? SolveIfWellConditioned(SparseMatrix balance, double[] right, CancellationToken cancellation)
    {
        // The inverse has no negative entry, so its norm is at most twice any x that the matrix takes to a half or more.
        var equations = new LinearSystem(balance, cancellation);
        if (!equations.TrySolve([.. right.Select(_ => 1.0)], 1e-3, out double[] bound))
            return null;
        double[] image = new double[bound.Length];
        balance.Multiply(bound, image);
        if (!(Spans.LargestMagnitude(bound) < WorstCondition && image.All(entry => entry >= 0.5)))
            return null;
        return Array.ConvertAll(equations.SolveExactly(right), count => Math.Max(0, count));
    }

    /// <summary>For each state of a closed class, a busy state of that class; and −1 for the others.</summary>
    private static int[] Anchors(SparseMatrix chain, CancellationToken cancellation)
    {
        // Between two visits to a rare state, the others would be visited more often than a double can count.
        double[] traffic = Traffic(chain, cancellation);
        var components = new StrongComponents(chain.RowStart, chain.Columns);
        int[] places = components.Places();
        int[] anchors = new int[chain.Size];
        foreach (var (from, to) in components.Ranges)
        {
            int[] states = components.Order[from..to];
            bool closed = true;
            foreach (int state in states)
            {
                foreach (int next in chain.Columns[chain.RowStart[state]..chain.RowStart[state + 1]])
                    closed &= places[next] >= from;
            }
            int anchor = closed ? states.MaxBy(state => traffic[state]) : -1;
            foreach (int state in states)
                anchors[state] = anchor;
        }
        return anchors;
    }

    /// <summary>Roughly where a population that begins everywhere gathers.</summary>
    private static double[] Traffic(SparseMatrix chain, CancellationToken cancellation)
    {
        var starts = chain.RowStart;
        var columns = chain.Columns;
        var weights = chain.Weights;
        double[] mass = new double[chain.Size];
        Array.Fill(mass, 1);
        for (int step = 0; step < StepsToFindTheBusiest; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] before = [.. mass];
            for (int from = 0; from < chain.Size; from++)
            {
                for (int k = starts[from]; k < starts[from + 1]; k++)
                {
                    double flow = before[from] * weights[k] / 2;
                    mass[from] -= flow;
                    mass[columns[k]] += flow;
                }
            }
        }
        return mass;
    }
}
