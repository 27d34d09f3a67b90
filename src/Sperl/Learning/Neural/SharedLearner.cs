using static Sperl.Tuning.Updates;

namespace Sperl;

/// <summary>
/// The loop of the learners whose periods share their functions: gather experience, move the critic toward it, and move the actor
/// toward what the selves' trials favour.
/// </summary>
internal sealed class SharedLearner<TAction, TPolicy>(
    Actor<TAction> actor,
    Experience<TAction> experience,
    LearningOptions options,
    WorkerPool workers,
    ConvergenceMonitor<TAction> monitor,
    Func<IBatchPolicy<TAction>, TPolicy> publish
) : ILearner<TPolicy>
{
    private readonly SeededRandom random = new(0);
    private readonly IPolicy<Vec, TAction>? teacher = options.InitialPolicyOf<Vec, TAction>();
    private int iteration;
    private int updates;
    private int undone;
    private byte[] backup = [];
    private byte[] newerBackup = [];
    private Self<Vec>[] starts = [];

    public long Episodes => experience.Episodes;

    public long Steps => experience.Steps;

    public long MostStepsInBatch => experience.MostSteps(iteration) + monitor.MostSteps;

    public double Spent => Math.Sqrt((double)Math.Max(updates, iteration / IdleIterations) / experience.MostIterations);

    public bool HasSettled => monitor.HasSettled;

    public double StartValue => starts.Length == 0 ? double.NaN : ValueTo(starts);

    // Both are given, as more training would cure only the first.
    public string? Doubt =>
        (monitor.Doubt, experience.Doubt) is ({ } unsettled, { } lasting)
            ? $"{unsettled} {lasting}"
            : monitor.Doubt ?? experience.Doubt;

    public IEnumerable<string> Warnings
    {
        get
        {
            if (actor.Warning is { } withdrawn)
                yield return withdrawn;
            if (undone >= MostUndone / 2)
                yield return Messages.Undone(undone);
            foreach (string warning in experience.Warnings)
                yield return warning;
        }
    }

    public double ValueTo(Self<Vec>[] selves) => experience.Critic.Value(selves, actor.Average);

    public void Advance()
    {
        random.Restart(options.Seed, Streams.Iteration(iteration));
        try
        {
            for (int due = experience.Gather(iteration++); due > 0; due--)
                Update();
            if (experience.Starts is [_, ..] latest)
                starts = [.. latest.Take(CurveSelves)];
            monitor.Observe(updates, random);
        }
        catch (DivergenceException) when (undone < MostUndone && backup.Length > 0)
        {
            SerialiseFunctions(new(new MemoryStream(backup), isReading: true));
            newerBackup = backup;
            undone++;
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            // The model may fail at a bound so seldom that no trial met it. Any other fault shows again without the jumps.
            if (!actor.WithdrawJumps(failure))
                throw;
        }
    }

    public TPolicy Snapshot() => publish(actor.Average);

    public void Serialise(Archive archive)
    {
        SerialiseFunctions(archive);
        experience.Serialise(archive);
        archive.Serialise(ref iteration);
        archive.Serialise(ref updates);
        archive.Serialise(ref undone);
        monitor.Serialise(archive);
        backup = archive.Array(backup);
        newerBackup = archive.Array(newerBackup);

        // Backups are read as the latest format.
        if (archive.Format == 2)
            (backup, newerBackup) = ([], []);
        List<Self<Vec>> selves = [.. starts];
        archive.List(selves, self => new(0, archive.Vector(self.State)));
        starts = [.. selves];
    }

    private void Update()
    {
        double rate = Math.Pow(0.5, undone) / Math.Sqrt(1 + updates / RateDecay);
        var update = new UpdateStep(rate, random, workers, experience.DistinctSamples);
        if (updates % BackupInterval == 0)
            BackUp();

        experience.Critic.Update(experience.Segments(random), actor.Current, update);
        Self<Vec>[] selves = experience.Selves(random);
        if (updates >= (teacher is null ? 1 : 2) * CriticHeadStart)
            actor.Improve(selves, experience.Score, update);
        else if (teacher is not null && updates < CriticHeadStart)
            actor.Imitate(selves, teacher, update);
        updates++;
    }

    // The older of two is restored, as an explosion shows only some updates after its cause.
    private void BackUp()
    {
        using var stream = new MemoryStream();
        try
        {
            SerialiseFunctions(new(stream, isReading: false));
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            // A user's approximator need not give its parameters. An explosion then cannot be undone.
            return;
        }
        backup = newerBackup;
        newerBackup = stream.ToArray();
    }

    private void SerialiseFunctions(Archive archive)
    {
        actor.Serialise(archive);
        experience.Critic.Serialise(archive);
    }
}
