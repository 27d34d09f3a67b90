namespace Sperl;

/// <summary>How many residuals fell in a region, and their mean.</summary>
internal record struct Residual(int Count, double Mean)
{
    public void Add(double residual) => Mean += (residual - Mean) / ++Count;
}

/// <summary>What one action is worth in one period.</summary>
/// <param name="Tree">Its outputs are the score and the later variance.</param>
/// <param name="Regions">
/// The score's residuals in each of the logger's leaves. The tree is shaped where the action is common, and may be far off where it
/// is rare. So only the steps that took it in the same leaf can vouch for it.
/// </param>
internal sealed record ActionScore(ModelTree Tree, Residual[] Regions);

/// <summary>What the selves of one period have learned from a log of vector states. Actions are known by their numbers.</summary>
/// <param name="Logger">How often the logger takes each action near a state. It is 0 where an action has no support.</param>
/// <param name="IsOpen">For each action, whether it may be taken in this period at all.</param>
/// <param name="Scores">For each action, or null if nothing is known of it.</param>
/// <param name="WorstSurprise">How far the worst logged step of the period lies below its score.</param>
/// <param name="Hints">Gives each tree an input after the state's, if it takes one.</param>
internal sealed record CautiousRule(
    FrequencyTree Logger,
    bool[] IsOpen,
    ActionScore?[] Scores,
    double WorstSurprise,
    ScoreHints? Hints
)
{
    public const int ScoreOutput = 0;
    public const int LaterVarianceOutput = 1;
    public const int Outputs = 2;

    // Scores within this share of each other are tied. Least squares has far more rounding error than a sum.
    private const double Tie = 1e-9;

    /// <summary>The action to take, or −1 if none is known.</summary>
    /// <param name="state">Where.</param>
    /// <param name="offered">The actions that may be taken there, in their order.</param>
    /// <param name="evidence">Room for each of them.</param>
    /// <param name="hints">Room for every action's hint, which is filled in.</param>
    public int Choose(ReadOnlySpan<double> state, ReadOnlySpan<int> offered, Span<Evidence> evidence, Span<double> hints)
    {
        Hints?.Predict(state, hints);
        int region = Split.LeafOf(Logger.Splits, state);
        int[] counts = Logger.Counts[region];
        int supported = 0;
        int last = -1;
        foreach (int action in offered)
        {
            if (IsSupported(action, counts))
                (supported, last) = (supported + 1, action);
        }
        if (supported == 1)
            return last;

        // If the log supports nothing on offer here, what it shows elsewhere is better than nothing.
        Span<double> outputs = stackalloc double[Outputs];
        Span<double> input = stackalloc double[state.Length + 1];
        for (int i = 0; i < offered.Length; i++)
        {
            int action = offered[i];
            evidence[i] = Evidence.None;
            if (Scores[action] is not { } known || (supported > 0 ? !IsSupported(action, counts) : !IsOpen[action]))
                continue;
            var (leverage, noise) = known.Tree.Predict(InputOf(state, hints[action], input), outputs);
            var (examples, residual) = known.Regions[region];
            double variance = Caution.VarianceOfMean(noise, Math.Max(leverage, 1.0 / Math.Max(1, examples)), WorstSurprise);
            double score = outputs[ScoreOutput] + residual;
            evidence[i] = new(score, variance, outputs[LaterVarianceOutput], counts[action], Tie * Math.Abs(score));
        }
        int chosen = Caution.Choose(evidence[..offered.Length]);
        return chosen < 0 ? -1 : offered[chosen];
    }

    /// <summary>What an action's tree is given.</summary>
    public ReadOnlySpan<double> InputOf(ReadOnlySpan<double> state, double hint, Span<double> buffer)
    {
        if (Hints is null)
            return state;
        state.CopyTo(buffer);
        buffer[state.Length] = hint;
        return buffer;
    }

    public bool IsSound(int inputs, int actions) =>
        Hints?.IsSound(inputs, actions) != false
        && Split.IsSound(Logger.Splits, inputs, Logger.Counts.Length)
        && Array.TrueForAll(Logger.Counts, counts => counts?.Length == actions)
        && (IsOpen.Length, Scores.Length) == (actions, actions)
        && Array.TrueForAll(Scores, score =>
            score is null
            || (score.Tree.IsSound(inputs + (Hints is null ? 0 : 1), Outputs) && score.Regions.Length == Logger.Counts.Length)
        );

    private bool IsSupported(int action, int[] counts) => counts[action] > 0 && IsOpen[action] && Scores[action] is not null;
}
