using System.Runtime.ExceptionServices;

namespace Sperl;

/// <summary>Shares independent items of work among threads. No item's result depends on who computes it.</summary>
internal static class Workers
{
    private const int RangesPerThread = 8;

    /// <summary>Calls <paramref name="work"/> with a worker's number and a range [from, to) until the items run out.</summary>
    public static void Share(int items, int threads, Action<int, int, int> work)
    {
        threads = Math.Min(threads, items);
        if (threads <= 1)
        {
            work(0, 0, items);
            return;
        }

        int grain = Math.Max(1, items / (threads * RangesPerThread)), taken = 0;
        var failures = new SortedList<int, Exception>();
        Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, worker =>
        {
            int from;
            while ((from = Interlocked.Add(ref taken, grain) - grain) < items)
            {
                try
                {
                    work(worker, from, Math.Min(items, from + grain));
                }
                catch (Exception failure)
                {
                    lock (failures)
                        failures.Add(from, failure);
                    return;
                }
            }
        });

        // The caller sees the error that one thread would have met, not an AggregateException.
        if (failures.Count > 0)
            ExceptionDispatchInfo.Throw(failures.Values[0]);
    }
}
