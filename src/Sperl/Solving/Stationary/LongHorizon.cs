namespace Sperl;

/// <summary>The first half of the equilibrium of a long finite horizon, where the end is too far off to matter to any value.</summary>
/// <param name="Rules">What is played in those periods.</param>
/// <param name="EndWeight">δ to the power of the periods that are left after them.</param>
internal sealed record LongHorizon(DecisionRule[] Rules, double EndWeight)
{
    private const double NegligibleWeight = 1e-12;

    // Enough periods for a population to forget its start, and few enough to hold for a model of any usual size.
    private const int LeastPeriods = 500;
    private const int MostPeriods = 10_000;

    /// <summary>The number of states whose likeliest action changes with time.</summary>
    public int ChangingStates =>
        Enumerable
            .Range(0, Rules[0].Choices.Length)
            .Count(position => Rules.Any(rule => rule.Choices[position] != Rules[0].Choices[position]));

    public static LongHorizon Solve<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions options,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        double delta = criterion.Geometric!.Value.Delta;
        int periods = (int)Math.Clamp(Math.Log(NegligibleWeight) / Math.Log(delta), LeastPeriods, MostPeriods);
        var plain = new SolveOptions { MaxThreads = options.MaxThreads, Progress = options.Progress };
        var problem = new Problem<TState, TAction>(model.WithHorizon(2 * periods), criterion, plain, cancellation);
        return new(new Sweep().Run(problem).Rules[..periods], Math.Pow(delta, periods));
    }

    /// <summary>The warning for a horizon whose rules do not settle.</summary>
    public string NoLimit() =>
        FormattableString.Invariant(
            $"Long finite horizons have not settled: {ChangingStates:N0} states still change their action, "
        )
        + FormattableString.Invariant($"where the end of the game has a weight of at most {EndWeight:G2}. ")
        + FormattableString.Invariant($"The policy is the first {Rules.Length:N0} periods of a game of {2 * Rules.Length:N0}, ")
        + "and then repeats the last. Trust its averages over time and its early values, but no single period's actions.";
}
