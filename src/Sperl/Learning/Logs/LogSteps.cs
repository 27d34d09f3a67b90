namespace Sperl;

/// <summary>One logged decision and what it led to.</summary>
/// <param name="Time">When it was taken.</param>
/// <param name="State">Where.</param>
/// <param name="Action">The action's number.</param>
/// <param name="Reward">The raw reward.</param>
/// <param name="Next">The next state.</param>
/// <param name="Payoff">The terminal payoff, if the episode ended there.</param>
/// <param name="Episode">The index of its episode.</param>
/// <param name="Group">The group of episodes with which it is held out.</param>
internal readonly record struct LoggedStep<TState>(
    int Time,
    TState State,
    int Action,
    double Reward,
    TState Next,
    double? Payoff,
    int Episode,
    int Group
);

/// <summary>A log's steps in the order of time, with its actions numbered and its episodes dealt into groups.</summary>
internal sealed class LogSteps<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // What a step takes here and in the learners, roughly, as the benchmark measures it.
    private const int BytesPerStep = 200;

    private readonly int[] periodStarts;

    public LogSteps(EpisodeLog<TState, TAction> log, int seed)
    {
        Log = log;
        Groups = Fold.Deal([.. log.Episodes.Select(episode => episode.Steps[0].Time)], seed);
        periodStarts = new int[log.Horizon + 1];
        foreach (var step in log.Episodes.SelectMany(episode => episode.Steps))
            periodStarts[step.Time + 1]++;
        for (int time = 0; time < log.Horizon; time++)
            periodStarts[time + 1] += periodStarts[time];

        MemoryBudget.Reserve(BytesPerStep * (double)periodStarts[^1], "Learning from this log", "Use fewer episodes.");
        All = new LoggedStep<TState>[periodStarts[^1]];
        int[] filled = [.. periodStarts];
        for (int index = 0; index < log.Episodes.Count; index++)
        {
            var episode = log.Episodes[index];
            for (int i = 0; i < episode.Steps.Count; i++)
            {
                var (time, state, action, reward) = episode.Steps[i];
                bool isLast = i + 1 == episode.Steps.Count;
                TState next = isLast ? episode.FinalState : episode.Steps[i + 1].State;
                double? payoff = isLast && !episode.IsTruncated ? episode.TerminalPayoff : null;
                All[filled[time]++] = new(time, state, Actions.Add(action), reward, next, payoff, index, Groups[index]);
            }
        }
    }

    public EpisodeLog<TState, TAction> Log { get; }

    public int Horizon => Log.Horizon;

    public Numbering<TAction> Actions { get; } = new();

    public LoggedStep<TState>[] All { get; }

    /// <summary>For each episode.</summary>
    public int[] Groups { get; }

    /// <summary>The index of the first step at this time or later.</summary>
    public int FirstAt(int time) => periodStarts[time];

    public ReadOnlySpan<LoggedStep<TState>> At(int time) => All.AsSpan(periodStarts[time]..periodStarts[time + 1]);
}
