using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Sperl;

/// <summary>
/// Shares one period's independent work after another among threads. Helpers stay awake for a moment between periods. With
/// Parallel.For they fall asleep, and a period of a millisecond is often over before they are back on their own core.
/// The caller never waits for a helper to start, so a busy thread pool only makes the work slower.
/// </summary>
internal sealed class Crew
{
    private const int RangesPerThread = 16;
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(2);

    private volatile Job? current;
    private int helpers;

    /// <summary>Calls <paramref name="work"/> with a worker's number and a range [from, to) until the items run out.</summary>
    public void Share(int items, int threads, Action<int, int, int> work)
    {
        threads = Math.Min(threads, items);
        if (threads <= 1)
        {
            work(0, 0, items);
            return;
        }

        var job = current = new Job(items, threads, work);
        while (Volatile.Read(ref helpers) < threads - 1)
        {
            Interlocked.Increment(ref helpers);
            ThreadPool.QueueUserWorkItem(crew => crew.Help(), this, preferLocal: false);
        }
        job.Work(0);
        job.Finish();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Help()
    {
        Job? done = null;
        SpinWait spinner = default;
        for (long since = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(since) < Patience; spinner.SpinOnce(-1))
        {
            if (current is { } job && job != done)
            {
                (done = job).Join();
                (since, spinner) = (Stopwatch.GetTimestamp(), default);
            }
        }
        Interlocked.Decrement(ref helpers);
    }

    private sealed class Job(int items, int threads, Action<int, int, int> work)
    {
        private readonly int grain = Math.Max(1, items / (threads * RangesPerThread));
        private readonly Lock gate = new();
        private int joined, taken, finished;
        private volatile int failedAt = int.MaxValue;
        private Exception? failure;

        public void Join()
        {
            if (Interlocked.Increment(ref joined) is var worker && worker < threads)
                Work(worker);
        }

        public void Work(int worker)
        {
            for (int from; (from = Interlocked.Add(ref taken, grain) - grain) < items; Interlocked.Add(ref finished, grain))
            {
                try
                {
                    if (from < failedAt)
                        work(worker, from, Math.Min(items, from + grain));
                }
                catch (Exception caught)
                {
                    lock (gate)
                        (failedAt, failure) = from < failedAt ? (from, caught) : (failedAt, failure);
                }
            }
        }

        /// <summary>Waits for the helpers, and throws the earliest failure as it is.</summary>
        public void Finish()
        {
            for (SpinWait spinner = default; Volatile.Read(ref finished) < items;)
                spinner.SpinOnce(sleep1Threshold: 2000);
            if (failure is not null)
                ExceptionDispatchInfo.Throw(failure);
        }
    }
}
