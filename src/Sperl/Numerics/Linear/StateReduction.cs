using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// The long run of a Markov chain by Grassmann, Taksar and Heyman's elimination: one state after another is removed, and the paths
/// through it become direct. Nothing is ever subtracted, so the result is accurate however rarely some states are left. The time
/// is linear for a chain along a line, and cubic for a dense one.
/// </summary>
internal sealed class StateReduction
{
    // An entry in a dictionary and one in a set, with room for both to grow.
    private const double BytesPerTransition = 100;

    // By state, the transitions to and from the states that remain. The start is one more state, which nothing leads to.
    private readonly Dictionary<int, WideDouble>[] transitions;
    private readonly HashSet<int>[] sources;

    /// <summary>For each removed state, its visits for each visit to the states that then led to it.</summary>
    private readonly Stack<(int State, (int From, WideDouble Visits)[] Entries)> removed = [];
    private readonly CancellationToken cancellation;

    private StateReduction(SparseMatrix chain, double[] start, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        transitions = [.. Enumerable.Range(0, chain.Size + 1).Select(_ => new Dictionary<int, WideDouble>())];
        sources = [.. Enumerable.Range(0, chain.Size).Select(_ => new HashSet<int>())];
        for (int state = 0; state < chain.Size; state++)
        {
            for (int k = chain.RowStart[state]; k < chain.RowStart[state + 1]; k++)
                AddTransition(state, chain.Columns[k], chain.Weights[k]);
            if (start[state] > 0)
                AddTransition(Start, state, start[state]);
        }
    }

    private int Start => sources.Length;

    /// <summary>The long-run share of time in each state, given I − P and the distribution at the start.</summary>
    public static double[] LongRun(SparseMatrix chain, double[] start, CancellationToken cancellation)
    {
        var reduction = new StateReduction(chain, start, cancellation);
        reduction.RemoveAll();
        return reduction.Shares();
    }

    /// <summary>Leaves one state of each closed class. The state that makes the fewest new transitions goes first.</summary>
    private void RemoveAll()
    {
        var queue = new PriorityQueue<int, long>(Enumerable.Range(0, Start).Select(state => (state, Fill(state))));
        while (queue.TryDequeue(out int state, out long fill))
        {
            if (Fill(state) > fill)
                queue.Enqueue(state, Fill(state));
            else if (transitions[state].Count > 0)
                Remove(state);
        }
    }

    private long Fill(int state) => (long)sources[state].Count * transitions[state].Count;

    private void Remove(int state)
    {
        MemoryBudget.Reserve(BytesPerTransition * Fill(state), "The stationary distribution", "Use fewer states.");
        WideDouble leaving = 0;
        foreach (var (to, chance) in transitions[state])
        {
            leaving += chance;
            sources[to].Remove(state);
        }

        var entries = new List<(int From, WideDouble Visits)>();
        foreach (int from in sources[state])
        {
            cancellation.ThrowIfCancellationRequested();
            transitions[from].Remove(state, out WideDouble entering);
            WideDouble visits = entering / leaving;
            entries.Add((from, visits));
            foreach (var (to, chance) in transitions[state])
                AddTransition(from, to, visits * chance);
        }
        removed.Push((state, [.. entries]));
        transitions[state] = [];
        sources[state] = [];
    }

    private void AddTransition(int from, int to, WideDouble chance)
    {
        if (from == to)
            return;
        CollectionsMarshal.GetValueRefOrAddDefault(transitions[from], to, out bool known) += chance;
        if (!known)
            sources[to].Add(from);
    }

    /// <summary>
    /// Puts the states back. Each closed class has kept one state, and visits are counted between two returns to that state.
    /// </summary>
    private double[] Shares()
    {
        var visits = new WideDouble[Start + 1];
        var classVisits = new WideDouble[Start];
        int[] classOf = new int[Start];
        foreach (int last in transitions[Start].Keys)
        {
            visits[last] = 1;
            classVisits[last] = 1;
            classOf[last] = last;
        }
        foreach (var (state, entries) in removed)
        {
            foreach (var (from, perVisit) in entries.Where(entry => visits[entry.From].Sign > 0))
            {
                visits[state] += visits[from] * perVisit;
                classOf[state] = classOf[from];
            }
            classVisits[classOf[state]] += visits[state];
        }

        double[] shares = new double[Start];
        for (int state = 0; state < shares.Length; state++)
        {
            if (visits[state].Sign > 0)
                shares[state] = (double)(transitions[Start][classOf[state]] * visits[state] / classVisits[classOf[state]]);
        }
        return shares;
    }
}
