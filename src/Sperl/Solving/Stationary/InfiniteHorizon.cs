namespace Sperl;

/// <summary>
/// Solves, evaluates and checks a model that never ends. From some time on one rule is played forever, and one linear solve gives
/// its long-run value. With that as the terminal payoff, the periods before are the same sweep as under a finite horizon.
/// </summary>
internal sealed class InfiniteHorizon<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private const int Attempts = 3;
    private const int MostSweeps = 100;

    // A search is less exact than a sweep. This many times the rounding error of one period's reward is about 6e-11 of it.
    private const double SearchError = 4096;

    private readonly FiniteMdp<TState, TAction> model;
    private readonly Criterion criterion;
    private readonly SolveOptions options;
    private readonly CancellationToken cancellation;
    private readonly double beta;
    private readonly double delta;

    public InfiniteHorizon(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions? options,
        CancellationToken cancellation
    )
    {
        this.model = model;
        this.criterion = criterion;
        this.options = options ?? SolveOptions.Default;
        this.cancellation = cancellation;
        (beta, delta) = criterion.Geometric
            ?? throw new SperlException("An infinite horizon needs exponential or quasi-hyperbolic discounting.");
        if (delta >= 1)
            throw new SperlException(FormattableString.Invariant($"An infinite horizon needs δ below 1, but it is {delta}."));
    }

    private SolveOptions<TState, TAction> Settings => options as SolveOptions<TState, TAction> ?? new();

    public Solution<TState, TAction> Solve(Reasoning reasoning, DecisionRule? initial)
    {
        Criterion believed = reasoning.Believed!;
        var (imagined, longRun, selection, warning) = Under(believed).Equilibrium(initial);
        if (believed == criterion)
            return Evaluate(imagined, longRun, $"This is {selection}", warning);

        LongRunValues expected = ValuesOf(imagined[^1]);
        var response = Respond(imagined, expected, initial);
        if (reasoning.Kind == ReasoningKind.Commitment)
            return Evaluate([response.Rules[0], imagined[0]], expected, "This is the first self's best plan.");
        return Evaluate(
            response.Rules,
            ValuesOf(response.Rules[^1]),
            $"Each self responds best to what it expects of the later ones, which is {selection}",
            warning,
            new(response.Values, (_, _) => imagined)
        );
    }

    /// <summary>Only what is chosen under taste shocks, without a certificate, for the many solves of an estimation.</summary>
    /// <param name="beliefs">The kind of self.</param>
    /// <param name="guess">The values that were returned for nearby parameters, which keeps the search on their branch.</param>
    public (DecisionRule[] Rules, double[] Values) Choose(Beliefs beliefs, double[]? guess)
    {
        Reasoning reasoning = beliefs.Under(criterion);
        Criterion believed = reasoning.Believed!;
        var search = Under(believed).Search();
        double[] values = search.Run(initial: null, guess?.Length == model.Periods[0].States.Length ? guess : null, seed: 0);
        if (believed == criterion)
            return ([search.Rule], values);

        bool sameValues = believed.Geometric!.Value.Delta == delta && believed.TasteShocks == criterion.TasteShocks;
        var longRun = sameValues ? new(ByState(values), ByState(values)) : ValuesOf(search.Rule);
        DecisionRule response = Respond([search.Rule], longRun).Rules[0];
        return (reasoning.Kind == ReasoningKind.Commitment ? [response, search.Rule] : [response], values);
    }

    public Solution<TState, TAction> Evaluate(DecisionRule[] rules, string? assumption) =>
        Evaluate(rules, ValuesOf(rules[^1]), selection: null, assumption);

    public EquilibriumCheck<TState, TAction> Check(DecisionRule[] rules, string? assumption) =>
        Check(rules, ValuesOf(rules[^1]), assumption);

    private InfiniteHorizon<TState, TAction> Under(Criterion other) => new(model, other, options, cancellation);

    private StationarySearch Search() =>
        new(
            StationaryModel.Of(model, beta, delta, cancellation),
            criterion.TasteShocks,
            Settings.MaxSearchTime,
            options.Progress
        );

    /// <summary>What sophisticated selves play: the rules, the last one's values, which equilibrium it is, and any warning.</summary>
    private (DecisionRule[] Rules, LongRunValues Values, string Selection, string? Warning) Equilibrium(DecisionRule? initial)
    {
        if (beta == 1 || !Settings.LimitOfFiniteHorizons)
        {
            var (rule, values, found) = Certified(initial);
            string selection =
                beta == 1
                    ? "the optimum without present bias. All such optima have the same long-run values."
                    : $"{found}. There may be others, stationary or not.";
            return ([rule], values, selection, null);
        }

        var game = LongHorizon.Solve(model, criterion, options, cancellation);
        LongRunValues first = ValuesOf(game.Rules[0]);
        return game.ChangingStates == 0 && Check([game.Rules[0]], first).IsEquilibrium
            ? (
                [game.Rules[0]],
                first,
                "the limit of long finite horizons, which is stationary. There may be other equilibria.",
                null
            )
            : (game.Rules, ValuesOf(game.Rules[^1]), "the beginning of a long finite game.", game.NoLimit());
    }

    /// <summary>An equilibrium that has passed the check, which takes nothing from the search but the policy.</summary>
    private (DecisionRule Rule, LongRunValues Values, string Selection) Certified(DecisionRule? initial)
    {
        if (model.Split is not null && criterion.TasteShocks == 0 && initial is null && IterateBySweeps() is { } pure)
            return (pure.Rule, pure.Values, StationarySearch.ByIteration);
        for (int attempt = 1; ; attempt++)
        {
            var search = Search();
            search.Run(initial, guess: null, seed: attempt);
            var longRun = ValuesOf(search.Rule);
            var check = Check([search.Rule], longRun);
            if (check.IsEquilibrium)
                return (search.Rule, longRun, search.Selection);
            if (attempt == Attempts)
            {
                throw new SperlException(
                    $"The search for a stationary equilibrium ended in rounding error. {check} Try a lower δ."
                );
            }
        }
    }

    /// <summary>
    /// Policy iteration with a sweep as its step, which lists no state's actions as the search does. So a split model with a pure
    /// equilibrium needs no more memory than under a finite horizon. Null if it finds none.
    /// </summary>
    private (DecisionRule Rule, LongRunValues Values)? IterateBySweeps()
    {
        double[] nothing = new double[model.StateIds.Count];
        DecisionRule rule = new Sweep().Run(FirstPeriods(1, new(nothing, nothing))).Rules[0];
        var tried = new HashSet<long>();
        while (tried.Count < MostSweeps && tried.Add(PolicyIteration.Fingerprint(rule.Choices)))
        {
            LongRunValues longRun = ValuesOf(rule);
            DecisionRule response = Respond([rule], longRun).Rules[0];
            if (response.Choices.SequenceEqual(rule.Choices))
                return Check([rule], longRun).IsEquilibrium ? (rule, longRun) : null;
            rule = response;
        }
        return null;
    }

    private Problem<TState, TAction> FirstPeriods(int periods, LongRunValues beyond) =>
        new(model.WithHorizon(periods), criterion, new() { MaxThreads = options.MaxThreads }, cancellation) { Beyond = beyond };

    private SweepResult Respond(DecisionRule[] later, LongRunValues longRun, DecisionRule? incumbent = null) =>
        new Sweep { Expected = later, Incumbents = incumbent is null ? null : Array.ConvertAll(later, _ => incumbent) }.Run(
            FirstPeriods(later.Length, longRun)
        );

    private Solution<TState, TAction> Evaluate(
        DecisionRule[] rules,
        LongRunValues longRun,
        string? selection,
        string? warning = null,
        Perceptions? perceptions = null
    )
    {
        var problem = FirstPeriods(rules.Length, longRun);
        return new(model, problem, problem.Evaluate(rules))
        {
            Selection = selection,
            Perceptions = perceptions,
            Caveats = () => [warning],
        };
    }

    private EquilibriumCheck<TState, TAction> Check(DecisionRule[] rules, LongRunValues longRun, string? assumption = null) =>
        new FiniteCheck<TState, TAction>(FirstPeriods(rules.Length, longRun), rules).Run(
            gains => Equations(rules[^1]).Solve(gains),
            assumption
        );

    private LinearSystem Equations(DecisionRule rule) => new(MarkovChain.Of(model, rule, delta), cancellation);

    private LongRunValues ValuesOf(DecisionRule rule)
    {
        double[] rewards = new double[rule.Choices.Length];
        double[] sizes = new double[rewards.Length];
        for (int position = 0; position < rewards.Length; position++)
        {
            foreach (Move move in rule.Moves(model, 0, position, criterion.TasteShocks))
            {
                rewards[position] += move.Chance * (move.Reward + model.Table.Reward[move.Row]);
                sizes[position] += move.Chance * (Math.Abs(move.Reward) + Math.Abs(model.Table.GrossReward[move.Row]));
            }
        }

        var equations = Equations(rule);
        double[] values = equations.SolveExactly(rewards);
        double largest = Spans.LargestMagnitude(values);
        if (!double.IsFinite(largest))
            throw StationarySearch.Overflow();
        double noise = (equations.IsIterative ? largest / 4 : 0) + Rounding.Tiny;
        double[] gross = Array.ConvertAll(equations.Solve(sizes, LinearSystem.RoughTolerance), size =>
            (1 + SearchError * (1 - delta)) * Math.Abs(size) + noise
        );
        return new(ByState(values), ByState(gross));
    }

    private double[] ByState(double[] byPosition)
    {
        double[] byState = new double[model.StateIds.Count];
        foreach (var (position, state) in model.Periods[0].States.Index())
            byState[state] = byPosition[position];
        return byState;
    }
}
