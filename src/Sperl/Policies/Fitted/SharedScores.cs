namespace Sperl;

/// <summary>For each action, one function gives its advantage in every period. The best action on offer is played.</summary>
/// <param name="Offer">The actions for (time, state).</param>
/// <param name="Scores">An action that was never tried has none, and is played only if none was.</param>
internal sealed record SharedScores<TAction>(
    Func<int, Vec, IReadOnlyList<TAction>> Offer,
    IReadOnlyDictionary<TAction, SharedFunction> Scores
) : IBatchPolicy<TAction>
    where TAction : notnull
{
    // Scores within this share of their spread are tied, as a network computes in single precision.
    private const double Tie = 1e-6;

    /// <summary>
    /// Whether the state's greatest and least components are inputs too. Choices often turn on the best or the worst of many like
    /// things, which a small, smooth network can hardly pick out.
    /// </summary>
    public bool SeesExtremes { get; init; }

    public Rows RowsOf(ReadOnlySpan<Self<Vec>> selves) => SeesExtremes ? Rows.Of(selves).WithExtremes() : Rows.Of(selves);

    public TAction[] Act(ReadOnlySpan<Self<Vec>> selves)
    {
        var scores = Predict(selves);
        double margin = 0;
        foreach (var function in Scores.Values)
            margin = Math.Max(margin, Tie * function.Output.Unit[0]);

        var chosen = new TAction[selves.Length];
        for (int i = 0; i < selves.Length; i++)
        {
            var actions = OfferOf(selves[i]);
            double best = double.NegativeInfinity;
            chosen[i] = actions[0];
            for (int k = 0; k < actions.Count; k++)
            {
                if (scores.TryGetValue(actions[k], out double[]? score) && score[i] > best + margin)
                {
                    best = score[i];
                    chosen[i] = actions[k];
                }
            }
        }
        return chosen;
    }

    public Dictionary<TAction, double[]> Predict(ReadOnlySpan<Self<Vec>> selves)
    {
        int? learned = Scores.Values.FirstOrDefault()?.Width - Rows.Extremes;
        if (SeesExtremes && selves is [var (_, state), ..] && state.Length != (learned ?? state.Length))
            throw new ModelException($"The function was learned on {learned} numbers, and is given {state.Length}.");
        var rows = RowsOf(selves);
        return Scores.ToDictionary(pair => pair.Key, pair => pair.Value.Predict(rows));
    }

    public IReadOnlyList<TAction> OfferOf(Self<Vec> self) =>
        Offer(self.Time, self.State) is [_, ..] actions
            ? actions
            : throw new ModelException(
                $"The policy has no action at time {self.Time} for state {self.State}, which is absorbing."
            );
}
