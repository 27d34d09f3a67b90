using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Sperl;

/// <summary>
/// Shares one period's independent work after another among threads. Pool threads stay awake for a moment between periods. With
/// Parallel.For they fall asleep, and a period of a millisecond is often over before they are back on their own core.
/// The caller never waits for one to start, so a busy thread pool only makes the work slower.
/// </summary>
internal sealed class WorkerPool(int maxThreads)
{
    // Enough ranges that threads finish together, and few enough that handing them out costs nothing.
    private const int RangesPerThread = 16;

    // The caller yields this often before it sleeps, since a sleep of a millisecond can be longer than a period.
    private const int SpinsBeforeSleep = 2000;

    // How long an idle thread waits for the next job. It is longer than the serial work between two periods.
    private static readonly TimeSpan IdleTime = TimeSpan.FromMilliseconds(2);

    private volatile Job? current;
    private int poolThreads;
    private int isBusy;
    private bool wasBackward = true;

    /// <summary>How many threads may call a user's code at once.</summary>
    public int UserThreads { get; init; } = 1;

    /// <summary>Does independent tasks on all cores, with a pool of its own.</summary>
    public static void ForAll(int tasks, Action<int> work, CancellationToken cancellation) =>
        new WorkerPool(Environment.ProcessorCount).For(tasks, work, cancellation);

    /// <summary>Does independent tasks. It fails as a plain loop would, with the exception of the first task that fails.</summary>
    public void For(int tasks, Action<int> work, CancellationToken cancellation = default) =>
        For(tasks, maxThreads, work, cancellation);

    /// <summary>The same for tasks that call a user's code. With one such thread, it is the caller's.</summary>
    public void ForUserCode(int tasks, Action<int> work) => For(tasks, UserThreads, work, CancellationToken.None);

    /// <summary>Calls <paramref name="work"/> with a worker's number and a range [from, to) until the items run out.</summary>
    public void Share(int items, int threads, Action<int, int, int> work)
    {
        threads = Math.Min(Math.Min(threads, maxThreads), items);

        // Work that a task shares out in turn stays on that task's thread, as the others are taken.
        if (threads <= 1 || Interlocked.Exchange(ref isBusy, 1) == 1)
        {
            work(0, 0, items);
            return;
        }

        wasBackward = !wasBackward;
        var job = new Job(items, threads, wasBackward, work);
        current = job;
        try
        {
            while (Volatile.Read(ref poolThreads) < threads - 1)
            {
                Interlocked.Increment(ref poolThreads);
                ThreadPool.QueueUserWorkItem(pool => pool.TakeJobs(), this, preferLocal: false);
            }
            job.Work(0);
            job.Finish();
        }
        finally
        {
            current = null;
            Volatile.Write(ref isBusy, 0);
        }
    }

    private void For(int tasks, int threads, Action<int> work, CancellationToken cancellation) =>
        Share(tasks, threads, (_, from, to) =>
        {
            for (int task = from; task < to; task++)
            {
                cancellation.ThrowIfCancellationRequested();
                work(task);
            }
        });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeJobs()
    {
        Job? done = null;
        SpinWait spinner = default;
        long since = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(since) < IdleTime)
        {
            if (current is { } job && job != done)
            {
                job.Join();
                done = job;
                since = Stopwatch.GetTimestamp();
                spinner.Reset();
            }
            spinner.SpinOnce(sleep1Threshold: -1);
        }
        Interlocked.Decrement(ref poolThreads);
    }

    /// <summary>
    /// Each worker begins with a share of its own, and then helps with the others'. One job runs through a share forward and the
    /// next backward, so that it starts with the data that the worker's cache still holds.
    /// </summary>
    private sealed class Job(int items, int threads, bool backward, Action<int, int, int> work)
    {
        private readonly int[] taken = new int[threads];
        private readonly Lock gate = new();
        private int joined;
        private int finished;
        private volatile int failedAt = int.MaxValue;
        private Exception? failure;
        private Action<int, int, int>? work = work;

        private int Ranges => threads * RangesPerThread;

        public void Join()
        {
            int worker = Interlocked.Increment(ref joined);
            if (worker < threads)
                Work(worker);
        }

        public void Work(int worker)
        {
            for (int offset = 0; offset < threads; offset++)
            {
                int share = (worker + offset) % threads;
                int turn = Interlocked.Increment(ref taken[share]);
                while (turn <= RangesPerThread)
                {
                    long range = share * RangesPerThread + (backward ? RangesPerThread - turn : turn - 1);
                    Attempt(worker, (int)(range * items / Ranges), (int)((range + 1) * items / Ranges));
                    Interlocked.Increment(ref finished);
                    turn = Interlocked.Increment(ref taken[share]);
                }
            }
        }

        /// <summary>Waits for the other threads, and throws the earliest failure as it is.</summary>
        public void Finish()
        {
            SpinWait spinner = default;
            while (Volatile.Read(ref finished) < Ranges)
                spinner.SpinOnce(sleep1Threshold: SpinsBeforeSleep);

            // An idle thread still holds its last job, which must not keep the work's data alive.
            work = null;
            if (failure is not null)
                ExceptionDispatchInfo.Throw(failure);
        }

        private void Attempt(int worker, int from, int to)
        {
            try
            {
                if (from < to && from < failedAt)
                    work!(worker, from, to);
            }
            catch (Exception caught)
            {
                lock (gate)
                {
                    if (from < failedAt)
                    {
                        failedAt = from;
                        failure = caught;
                    }
                }
            }
        }
    }
}
