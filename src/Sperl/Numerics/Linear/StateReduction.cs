using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// The long run of a Markov chain by Grassmann, Taksar and Heyman's elimination: one state after another is removed, and the ways
/// through it become direct. Nothing is ever subtracted, so the result is accurate however rarely some states are left. The time
/// is linear for a chain along a line, and cubic for a dense one.
/// </summary>
internal sealed class StateReduction
{
    private const double BytesPerWay = 100;

    // By state, the ways to and from other states that are still there. The start is one more state, which nothing leads to.
    private readonly Dictionary<int, WideDouble>[] ways;
    private readonly HashSet<int>[] sources;

    /// <summary>For each removed state, its visits for each visit to the states that then led to it.</summary>
    private readonly Stack<(int State, (int From, WideDouble Visits)[] Entries)> removed = [];
    private readonly CancellationToken cancellation;

    private StateReduction(SparseMatrix chain, double[] start, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        ways = [.. Enumerable.Range(0, chain.Size + 1).Select(_ => new Dictionary<int, WideDouble>())];
        sources = [.. Enumerable.Range(0, chain.Size).Select(_ => new HashSet<int>())];
        for (int state = 0; state < chain.Size; state++)
        {
            for (int k = chain.RowStart[state]; k < chain.RowStart[state + 1]; k++)
                AddWay(state, chain.Columns[k], chain.Weights[k]);
            if (start[state] > 0)
                AddWay(Start, state, start[state]);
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

    /// <summary>Leaves one state of each closed class. The state that makes the fewest new ways goes first.</summary>
    private void RemoveAll()
    {
        var queue = new PriorityQueue<int, long>(Enumerable.Range(0, Start).Select(state => (state, Fill(state))));
        while (queue.TryDequeue(out int state, out long fill))
        {
            if (Fill(state) > fill)
                queue.Enqueue(state, Fill(state));
            else if (ways[state].Count > 0)
                Remove(state);
        }
    }

    private long Fill(int state) => (long)sources[state].Count * ways[state].Count;

    private void Remove(int state)
    {
        MemoryBudget.Reserve(BytesPerWay * Fill(state), "The stationary distribution", "Use fewer states.");
        WideDouble leaving = 0;
        foreach (var (to, chance) in ways[state])
        {
            leaving += chance;
            sources[to].Remove(state);
        }

        var entries = new List<(int From, WideDouble Visits)>();
        foreach (int from in sources[state])
        {
            cancellation.ThrowIfCancellationRequested();
            ways[from].Remove(state, out WideDouble entering);
            WideDouble visits = entering / leaving;
            entries.Add((from, visits));
            foreach (var (to, chance) in ways[state])
                AddWay(from, to, visits * chance);
        }
        removed.Push((state, [.. entries]));
        ways[state] = [];
        sources[state] = [];
    }

    private void AddWay(int from, int to, WideDouble chance)
    {
        if (from == to)
            return;
        CollectionsMarshal.GetValueRefOrAddDefault(ways[from], to, out bool known) += chance;
        if (!known)
            sources[to].Add(from);
    }

    /// <summary>
    /// Puts the states back, counting their visits between two visits to the state that is left of their class.
    /// </summary>
    private double[] Shares()
    {
        var visits = new WideDouble[Start + 1];
        var classVisits = new WideDouble[Start];
        int[] classOf = new int[Start];
        foreach (int last in ways[Start].Keys)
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
                shares[state] = (double)(ways[Start][classOf[state]] * visits[state] / classVisits[classOf[state]]);
        }
        return shares;
    }
}
