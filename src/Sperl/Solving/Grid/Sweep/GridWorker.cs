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

    // A row lies this many numbers from either end of its array. Short rows of two threads would otherwise share a cache line.
    private const int Margin = 16;

    private readonly WorkerPool? pool;
    private readonly GridWorker[] members = [];
    private readonly CancellationToken cancellation;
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

    public SpareLists<GridNode> Nodes { get; } = new();

    public SpareLists<Gap> Gaps { get; } = new();

    public SpareLists<int> Cells { get; } = new();

    /// <summary>Whether this is one thread, and no team.</summary>
    public bool IsAlone => pool is null;

    /// <summary>Room for one row.</summary>
    public Span<double> Row(int width) =>
        (row.Length >= width + 2 * Margin ? row : row = new double[width + 2 * Margin]).AsSpan(Margin, width);

    public void ThrowIfCancelled() => cancellation.ThrowIfCancellationRequested();

    /// <summary>Calls <paramref name="work"/> with a worker and a range [from, to) until the items run out.</summary>
    public void ForRanges(int items, Action<GridWorker, int, int> work)
    {
        if (IsAlone)
            work(this, 0, items);
        else
            Share(items, work);
    }

    /// <summary>Does small items.</summary>
    public void For(int items, Action<GridWorker, int> work)
    {
        if (IsAlone)
            InTurn(0, items, work);
        else
            Share(items, work);
    }

    public T[] Map<T>(int items, Func<GridWorker, int, T> work) => IsAlone ? MapInTurn(items, work) : MapShared(items, work);

    /// <summary>Does large items, which have loops of their own. If they are few, each gets the whole team.</summary>
    public T[] Divide<T>(int items, Func<GridWorker, int, T> work) =>
        items >= LeastItemsPerThread * members.Length ? Map(items, work) : MapInTurn(items, work);

    private void InTurn(int from, int to, Action<GridWorker, int> work)
    {
        for (int item = from; item < to; item++)
        {
            ThrowIfCancelled();
            work(this, item);
        }
    }

    private T[] MapInTurn<T>(int items, Func<GridWorker, int, T> work)
    {
        var results = new T[items];
        for (int item = 0; item < items; item++)
        {
            ThrowIfCancelled();
            results[item] = work(this, item);
        }
        return results;
    }

    // These three stand apart so that a member, which runs most loops, allocates no closures for them.
    private void Share(int items, Action<GridWorker, int, int> work) =>
        pool!.Share(items, members.Length, (member, from, to) => work(members[member], from, to));

    private void Share(int items, Action<GridWorker, int> work) =>
        Share(items, (worker, from, to) => worker.InTurn(from, to, work));

    private T[] MapShared<T>(int items, Func<GridWorker, int, T> work)
    {
        var results = new T[items];
        Share(items, (worker, item) => results[item] = work(worker, item));
        return results;
    }
}
