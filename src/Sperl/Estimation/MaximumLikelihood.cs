namespace Sperl;

/// <summary>How people choose, at one value of the parameters.</summary>
/// <param name="Model">Their world.</param>
/// <param name="Criterion">What they want. It needs taste shocks, which give every action a chance.</param>
/// <param name="Beliefs">What they expect of their later selves. By default, the truth.</param>
public sealed record ChoiceModel<TState, TAction>(FiniteMdp<TState, TAction> Model, Criterion Criterion, Beliefs? Beliefs = null)
    where TState : notnull
    where TAction : notnull;

/// <summary>How the likelihood is maximised.</summary>
public sealed record LikelihoodOptions
{
    /// <summary>The search gives up after so many steps, and says that it has not converged.</summary>
    public int MaxIterations
    {
        get;
        init => field = Require.AtLeast(value, 0, nameof(MaxIterations));
    } = 300;

    /// <summary>Told the log-likelihood after each step.</summary>
    public IProgress<double>? Progress { get; init; }
}

/// <summary>
/// Estimates rewards, present bias, beliefs and patience from observed choices, by Rust's nested fixed point method: the model is
/// solved afresh at each value of the parameters. The likelihood is that of the actions, given the states.
/// </summary>
public static class MaximumLikelihood
{
    /// <summary>Finds a maximum near the start. A step costs two solves for each parameter, and ten steps are typical.</summary>
    /// <param name="choices">The data. They are read once.</param>
    /// <param name="parameters">What to estimate. With none, the result is the likelihood of the model as it is.</param>
    /// <param name="specify">From the parameters' values, by name, to a model and a criterion. It runs on one thread.</param>
    /// <param name="options">Limits and progress.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="ModelException">The model forbids a choice. <see cref="ModelException.Row"/> is its index.</exception>
    public static LikelihoodFit<TState, TAction> Estimate<TState, TAction>(
        IEnumerable<ObservedChoice<TState, TAction>> choices,
        IReadOnlyList<FreeParameter> parameters,
        Func<IReadOnlyDictionary<string, double>, ChoiceModel<TState, TAction>> specify,
        LikelihoodOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(choices);
        ArgumentNullException.ThrowIfNull(specify);
        options ??= new();
        var likelihood = new Likelihood<TState, TAction>(choices, FreeParameter.Checked(parameters), specify, cancellation);
        return new(likelihood, Search(likelihood, options, cancellation), options, cancellation);
    }

    /// <summary>
    /// While the rewards are far off, β, β̂ and δ may be drawn to a poor maximum. So where both kinds are free, a second search
    /// begins from the rewards that fit best at the starting β, β̂ and δ.
    /// </summary>
    private static SearchEnd[] Search<TState, TAction>(
        Likelihood<TState, TAction> likelihood,
        LikelihoodOptions options,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        FreeParameter[] all = likelihood.Parameters;
        double[] start = Array.ConvertAll(all, parameter => parameter.Start);
        SearchEnd direct = new ScoringSearch(likelihood, all, options, cancellation).Run(start);
        bool[] discounts = Array.ConvertAll(direct.Scores.DiscountingSlopes, slope => slope > 0);
        if (!discounts.Contains(true) || !discounts.Contains(false))
            return [direct];

        FreeParameter[] held =
        [
            .. all.Select(
                (parameter, i) => discounts[i] ? parameter with { Low = parameter.Start, High = parameter.Start } : parameter
            ),
        ];
        double[] fitted = new ScoringSearch(likelihood, held, options, cancellation).Run(start).Value.At;
        return [direct, new ScoringSearch(likelihood, all, options, cancellation).Run(fitted)];
    }
}
