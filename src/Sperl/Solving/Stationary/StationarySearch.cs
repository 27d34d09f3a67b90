namespace Sperl;

/// <summary>Finds a stationary equilibrium under β-δ discounting, component by component.</summary>
/// <param name="model">The model, with β and δ.</param>
/// <param name="tasteShocks">σ.</param>
/// <param name="limit">How long the search within one component may take.</param>
/// <param name="progress">Told the share of the states that is done. A component in hand counts by the share of its time.</param>
internal sealed class StationarySearch(StationaryModel model, double tasteShocks, TimeSpan limit, IProgress<double>? progress)
{
    public const string ByIteration = "the pure stationary equilibrium at which policy iteration stops";

    private readonly int[] choices = new int[model.Positions.Length];
    private readonly double[] values = new double[model.Positions.Length];
    private ChoiceProbability[]?[]? mixes;
    private bool followedPath;

    public DecisionRule Rule => new(choices, mixes);

    /// <summary>Which equilibrium this is.</summary>
    public string Selection =>
        (tasteShocks > 0, followedPath) switch
        {
            (true, false) => "the stationary logit equilibrium that Newton's method reaches from myopic choices",
            (true, true) => "a stationary logit equilibrium, found by following a path where Newton's method fails",
            (false, false) => ByIteration,
            _ =>
                $"a {(mixes is null ? "pure" : "mixed")} stationary equilibrium, found by pivoting where policy iteration cycles",
        };

    public static ModelException Overflow() =>
        new("A long-run value overflows. Measure the payoffs in a larger unit, and forbid an action by a reward of −∞.");

    /// <summary>Returns the long-run values W, by position.</summary>
    /// <param name="initial">Without taste shocks, the policy to begin with.</param>
    /// <param name="guess">With taste shocks, the values to begin with.</param>
    /// <param name="seed">Where pivoting is needed, another seed takes another path.</param>
    public double[] Run(DecisionRule? initial, double[]? guess, int seed)
    {
        for (int state = 0; state < guess?.Length; state++)
            values[state] = guess[model.Positions[state]];
        foreach (var (from, to) in model.Components)
        {
            ChoiceProbability[][] played = tasteShocks > 0 ? FindChances(from, to, seed) : FindActions(from, to, initial, seed);
            for (int state = from; state < to; state++)
                Play(state, played[state - from]);
            progress?.Report((double)to / values.Length);
        }

        double[] byPosition = new double[values.Length];
        for (int state = 0; state < values.Length; state++)
            byPosition[model.Positions[state]] = values[state];
        return byPosition;
    }

    private static ChoiceProbability[][] Surely(int[] actions) =>
        Array.ConvertAll(actions, action => new ChoiceProbability[] { new(action, 1, 0) });

    /// <summary>By state, the actions that are played, under their numbers in the stationary model.</summary>
    private ChoiceProbability[][] FindActions(int from, int to, DecisionRule? initial, int seed)
    {
        var iteration = new PolicyIteration(model, from, to, values);
        int[]? start = initial is null ? null : [.. Enumerable.Range(from, to - from).Select(state => ActionIn(initial, state))];
        if (iteration.Run(start))
            return Surely(iteration.Actions);
        followedPath = true;
        var clock = ClockFor(from, to);
        return new MixedSearch(model, from, iteration.Actions, values, seed, clock).Run() ?? throw clock.Lost();
    }

    /// <summary>The equilibrium without shocks if it is quickly found, or else a policy near one. Its values are left.</summary>
    private ChoiceProbability[][] FindPrior(int from, int to, int seed, SearchClock clock)
    {
        var iteration = new PolicyIteration(model, from, to, values);
        if (iteration.Run(initial: null))
            return Surely(iteration.Actions);
        if (new MixedSearch(model, from, iteration.Actions, values, seed, clock).Run(rounds: 1) is { } found)
            return found;
        model.Evaluate(from, iteration.Actions, values);
        return Surely(iteration.Actions);
    }

    private SearchClock ClockFor(int from, int to) =>
        new(to - from, limit, share => progress?.Report((from + share * (to - from)) / values.Length));

    private int ActionIn(DecisionRule rule, int state) =>
        Array.IndexOf(model.Choices, rule.Choices[model.Positions[state]], model.ActionStart[state]);

    private ChoiceProbability[][] FindChances(int from, int to, int seed)
    {
        var path = new LogitPath(model, from, to, values, tasteShocks);
        LogitEquations? found = path.FromGuess();
        followedPath |= found is null;
        if (found is null)
        {
            var clock = ClockFor(from, to);
            var prior = FindPrior(from, to, seed, clock).SelectMany(played => played);
            found = path.FromPrior(prior, new SeededRandom(seed), clock) ?? throw clock.Lost();
        }

        var played = new ChoiceProbability[to - from][];
        int first = model.ActionStart[from];
        for (int state = from; state < to; state++)
        {
            var chances = new ChoiceProbability[model.ActionStart[state + 1] - model.ActionStart[state]];
            for (int action = model.ActionStart[state]; action < model.ActionStart[state + 1]; action++)
            {
                chances[action - model.ActionStart[state]] = new(
                    action,
                    found.Chances[action - first],
                    found.Point.LogChances[action - first]
                );
            }
            played[state - from] = chances;
        }
        return played;
    }

    private void Play(int state, ChoiceProbability[] played)
    {
        int likeliest = 0;
        for (int i = 0; i < played.Length; i++)
        {
            played[i] = played[i] with { Choice = model.Choices[played[i].Choice] };
            likeliest = played[i].Chance > played[likeliest].Chance ? i : likeliest;
        }
        choices[model.Positions[state]] = played[likeliest].Choice;
        if (played.Length == 1)
            return;
        mixes ??= new ChoiceProbability[values.Length][];
        mixes[model.Positions[state]] = played;
    }
}
