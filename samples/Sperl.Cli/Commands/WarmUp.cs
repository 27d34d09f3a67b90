namespace Sperl.Cli;

/// <summary>
/// While a large model is being read, solves a small one on a spare core, so that a one-shot solve finds its code compiled and
/// its threads started. A model that is read quickly needs none of it.
/// </summary>
internal sealed class WarmUp : IDisposable
{
    private const int Rounds = 150;

    // The runtime optimises nothing while new code keeps being compiled, so the reader gets a head start.
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(600),
        Pause = TimeSpan.FromMilliseconds(4);

    private readonly ManualResetEventSlim finished = new();
    private Thread? thread;
    private bool wasNeeded;

    public void Start(Criterion criterion) => (thread = new(() => Rehearse(criterion)) { IsBackground = true }).Start();

    public void Dispose()
    {
        finished.Set();
        thread?.Join();
        finished.Dispose();

        // The solver can then reuse the memory that reading left behind, which is cheaper than new pages.
        if (wasNeeded)
            GC.Collect();
    }

    private void Rehearse(Criterion criterion)
    {
        if (!(wasNeeded = !finished.Wait(Delay)))
            return;

        // One period, which every discount table covers, and enough outcomes to be shared among threads.
        string[] names = [.. Enumerable.Range(0, 1000).Select(number => $"{number}")];
        var model = FiniteMdp.FromRows(
            1,
            "0",
            from state in names
            from action in names[..10]
            from next in Enumerable.Range(0, 10)
            select new Transition<string, string>(state, action, names[next], 0.1, action[0])
        );
        for (int round = 0; round < Rounds && !finished.Wait(Pause); round++)
            BackwardPolicyIteration.Solve(model, criterion);
    }
}
