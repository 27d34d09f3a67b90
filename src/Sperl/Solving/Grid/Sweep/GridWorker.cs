using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// A team of threads, or one of its members. A team shares a loop among its members, and a member runs any loop within that by
/// itself. No result depends on who computes it.
/// </summary>
internal sealed class GridWorker
{
    // With fewer large items than this for each thread, threads would wait for each other, so the work within items is shared.
    private const int LeastItemsPerThread = 2;

    // More threads than this for each core gain nothing.
    private const int MostThreadsPerCore = 4;

    // A line needs one list for each option.
    private const int MostSpares = 4;

    // A row lies this many numbers from either end of its array. Short rows of two threads would otherwise share a cache line.
    private const int Margin = 16;

    private readonly WorkerPool? pool;
    private readonly GridWorker[] members = [];
    private readonly CancellationToken cancellation;
    private readonly Stack<List<GridNode>> spareNodes = new();
    private double[] row = [];

    public GridWorker(int threads, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        threads = Math.Min(threads, MostThreadsPerCore * Environment.ProcessorCount);
        if (threads == 1)
            return;
        pool = new(threads);
        members = [.. Enumerable.Range(0, threads).Select(_ => new GridWorker(1, cancellation))];
    }

    /// <summary>Room for the outcomes of one action.</summary>
    public GridLottery Lottery { get; } = new();

    /// <summary>Room for one row.</summary>
    public Span<double> Row(int width) =>
        (row.Length >= width + 2 * Margin ? row : row = new double[width + 2 * Margin]).AsSpan(Margin, width);

    /// <summary>A list of so many nodes to fill in. Allocating one for each line would take a tenth of a large solve.</summary>
    public List<GridNode> BorrowNodes(int count)
    {
        List<GridNode> nodes = spareNodes.TryPop(out var spare) ? spare : [];
        CollectionsMarshal.SetCount(nodes, count);
        return nodes;
    }

    /// <summary>Takes a list that its user has finished with.</summary>
    public void Recycle(List<GridNode> nodes)
    {
        if (spareNodes.Count < MostSpares)
            spareNodes.Push(nodes);
    }

    public void ThrowIfCancelled() => cancellation.ThrowIfCancellationRequested();

    /// <summary>Calls <paramref name="work"/> with a worker and a range [from, to) until the items run out.</summary>
    public void ForRanges(int items, Action<GridWorker, int, int> work)
    {
        if (pool is null)
            work(this, 0, items);
        else
            pool.Share(items, members.Length, (member, from, to) => work(members[member], from, to));
    }

    /// <summary>Does small items.</summary>
    public void For(int items, Action<GridWorker, int> work) =>
        ForRanges(items, (worker, from, to) => worker.InTurn(from, to, work));

    public T[] Map<T>(int items, Func<GridWorker, int, T> work)
    {
        var results = new T[items];
        For(items, (worker, item) => results[item] = work(worker, item));
        return results;
    }

    /// <summary>Does large items, which have loops of their own. If they are few, each gets the whole team.</summary>
    public T[] Divide<T>(int items, Func<GridWorker, int, T> work)
    {
        if (items >= LeastItemsPerThread * members.Length)
            return Map(items, work);
        var results = new T[items];
        InTurn(0, items, (team, item) => results[item] = work(team, item));
        return results;
    }

    private void InTurn(int from, int to, Action<GridWorker, int> work)
    {
        for (int item = from; item < to; item++)
        {
            ThrowIfCancelled();
            work(this, item);
        }
    }
}
