namespace Sperl.Tests;

public sealed class WorkerPoolTests
{
    [Theory]
    [InlineData(0, 4)]
    [InlineData(3, 8)]
    [InlineData(1001, 1)]
    [InlineData(1001, 3)]
    public void Every_task_of_every_job_runs_once(int tasks, int threads)
    {
        var pool = new WorkerPool(threads);
        int[] runs = new int[tasks];

        for (int job = 0; job < 5; job++)
            pool.For(tasks, task => Interlocked.Increment(ref runs[task]));

        runs.Should().Equal(Enumerable.Repeat(5, tasks));
    }

    [Fact]
    public void A_pool_of_one_thread_works_in_order_on_the_thread_of_its_caller()
    {
        var calls = new List<(int Task, int Thread)>();

        new WorkerPool(1).For(3, task => calls.Add((task, Environment.CurrentManagedThreadId)));

        calls.Should().Equal(Enumerable.Range(0, 3).Select(task => (task, Environment.CurrentManagedThreadId)));
    }

    [Fact]
    public void A_job_fails_with_the_exception_of_its_first_failing_task_in_either_direction()
    {
        var pool = new WorkerPool(4);
        var job = () => pool.For(1000, task => _ = task % 100 == 37 ? throw new FormatException($"{task}") : 0);

        job.Should().Throw<FormatException>().WithMessage("37");
        job.Should().Throw<FormatException>().WithMessage("37");
    }

    [Fact]
    public void A_cancelled_job_starts_no_task()
    {
        int started = 0;

        var job = () => new WorkerPool(2).For(100, _ => Interlocked.Increment(ref started), new(canceled: true));

        job.Should().Throw<OperationCanceledException>();
        started.Should().Be(0);
    }
}
