namespace Sperl;

/// <summary>A parameter to estimate.</summary>
/// <param name="Name">How the specification asks for it.</param>
/// <param name="Start">Where the search begins.</param>
/// <param name="Low">The least that it may be.</param>
/// <param name="High">The most that it may be.</param>
public sealed record FreeParameter(
    string Name,
    double Start,
    double Low = double.NegativeInfinity,
    double High = double.PositiveInfinity
);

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
        ArgumentNullException.ThrowIfNull(parameters);
        ArgumentNullException.ThrowIfNull(specify);
        foreach (var (name, start, low, high) in parameters)
        {
            if (parameters.Count(other => other.Name == name) > 1)
                throw new ArgumentException($"The parameter '{name}' is listed twice.", nameof(parameters));
            if (!(double.IsFinite(start) && low <= start && start <= high && low < high))
            {
                throw new ArgumentException(
                    $"The parameter '{name}' starts at {start}, which is not within {low} to {high}.",
                    nameof(parameters)
                );
            }
        }

        options ??= new();
        var likelihood = new Likelihood<TState, TAction>(choices, [.. parameters], specify, cancellation);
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
        SearchEnd direct = new LikelihoodSearch(likelihood, all, options, cancellation).Run(start);
        bool[] discounts = Array.ConvertAll(direct.Scores.DiscountingSlopes, slope => slope > 0);
        if (!discounts.Contains(true) || !discounts.Contains(false))
            return [direct];

        FreeParameter[] held =
        [
            .. all.Select(
                (parameter, i) => discounts[i] ? parameter with { Low = parameter.Start, High = parameter.Start } : parameter
            ),
        ];
        double[] fitted = new LikelihoodSearch(likelihood, held, options, cancellation).Run(start).Value.At;
        return [direct, new LikelihoodSearch(likelihood, all, options, cancellation).Run(fitted)];
    }
}
