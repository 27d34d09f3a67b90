using System.Collections.Concurrent;

namespace Sperl.Files;

/// <summary>
/// Makes a sequence on another thread, a few batches ahead, so that a table is parsed while its model is assembled.
/// </summary>
internal static class ReadAhead
{
    // By judgement: large enough that locking costs little, and small enough that the queue holds only a megabyte or two.
    private const int BatchSize = 4096;
    private const int Batches = 8;

    /// <summary>The same items, then the same failure if there is one. The thread has ended when the enumeration has.</summary>
    public static IEnumerable<T> Of<T>(IEnumerable<T> source)
    {
        using var full = new BlockingCollection<List<T>>(Batches);
        using var abandoned = new CancellationTokenSource();
        var spare = new ConcurrentQueue<List<T>>();
        var producer = Task.Factory.StartNew(
            () => Produce(source, full, spare, abandoned.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            foreach (var batch in full.GetConsumingEnumerable())
            {
                foreach (T item in batch)
                    yield return item;
                batch.Clear();
                spare.Enqueue(batch);
            }
            producer.GetAwaiter().GetResult();
        }
        finally
        {
            abandoned.Cancel();
            Task.WaitAny(producer);
        }
    }

    private static void Produce<T>(
        IEnumerable<T> source,
        BlockingCollection<List<T>> full,
        ConcurrentQueue<List<T>> spare,
        CancellationToken abandoned
    )
    {
        List<T> batch = [];
        try
        {
            foreach (T item in source)
            {
                batch.Add(item);
                if (batch.Count < BatchSize)
                    continue;
                full.Add(batch, abandoned);
                batch = spare.TryDequeue(out var used) ? used : new(BatchSize);
            }
        }
        finally
        {
            // The items before a failure are passed on too, so that an earlier fault among them is the one reported.
            full.Add(batch, abandoned);
            full.CompleteAdding();
        }
    }
}
