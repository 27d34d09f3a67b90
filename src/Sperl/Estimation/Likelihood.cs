namespace Sperl;

/// <summary>The data as counts in <em>cells</em>: one for each action of each self that was observed.</summary>
internal interface ICellCounts
{
    /// <summary>By cell, how often the action was taken.</summary>
    IReadOnlyList<double> Counts { get; }

    /// <summary>By cell, how often its self was observed.</summary>
    IReadOnlyList<double> Visits { get; }
}

/// <summary>Solves the user's model, and reads off the chances of the observed choices.</summary>
internal sealed class Likelihood<TState, TAction> : IObjective, ICellCounts
    where TState : notnull
    where TAction : notnull
{
    private readonly Func<IReadOnlyDictionary<string, double>, ChoiceModel<TState, TAction>> specify;
    private readonly Dictionary<Self<TState>, ObservedSelf> selves = [];
    private readonly List<double> counts = [];
    private readonly List<double> visits = [];

    /// <summary>By cell, the first row of the data that counts in it.</summary>
    private readonly List<int> rows = [];

    public Likelihood(
        IEnumerable<ObservedChoice<TState, TAction>> choices,
        FreeParameter[] parameters,
        Func<IReadOnlyDictionary<string, double>, ChoiceModel<TState, TAction>> specify,
        CancellationToken cancellation
    )
    {
        Parameters = parameters;
        this.specify = specify;
        var model = Specify(Array.ConvertAll(parameters, parameter => parameter.Start)).Model;
        foreach (var (row, choice) in choices.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                Count(model, choice, row);
            }
            catch (ModelException failure)
            {
                throw Forbidden(row, failure.Message);
            }
        }
        if (counts.Sum() == 0)
            throw new ArgumentException("There are no choices to estimate from.", nameof(choices));
        foreach (var (firstCell, actions, _) in selves.Values)
            visits.AddRange(Enumerable.Repeat(counts.GetRange(firstCell, actions.Length).Sum(), actions.Length));
    }

    public FreeParameter[] Parameters { get; }

    /// <summary>A likelihood is smooth, so the search goes on to rounding error, and at least to a thousandth of a standard error.</summary>
    public SearchTolerances Tolerances { get; } = new(Exact: 1e-13, CloseEnough: 1e-7, LeastPromise: 0);

    public IReadOnlyList<double> Counts => counts;

    public IReadOnlyList<double> Visits => visits;

    public ObjectiveValue Evaluate(double[] at, ObjectiveValue? near, CancellationToken cancellation)
    {
        var (model, criterion, given) = Specify(at);
        Beliefs beliefs = given ?? Beliefs.Sophisticated;
        DecisionRule[] rules;
        double[]? longRun = null;
        if (model.IsInfinite)
        {
            (rules, longRun) = new InfiniteHorizon<TState, TAction>(model, criterion, null, cancellation).Choose(
                beliefs,
                near?.LongRun
            );
        }
        else
        {
            rules = new FiniteHorizon<TState, TAction>(model, criterion, null, cancellation).Choose(beliefs).Choices.Rules;
        }

        double[] logs = new double[counts.Count];
        Array.Fill(logs, double.NegativeInfinity);
        foreach (var ((time, state), (firstCell, actions, _)) in selves)
        {
            ChoiceProbability[] chances = rules[Math.Min(time, rules.Length - 1)].At(model.PositionOfSelf(time, state));
            for (int i = 0; i < chances.Length; i++)
            {
                TAction action = model.ActionOf(chances[i].Choice);
                bool inPlace = i < actions.Length && EqualityComparer<TAction>.Default.Equals(actions[i], action);
                int place = inPlace ? i : Array.IndexOf(actions, action);
                if (place >= 0)
                    logs[firstCell + place] = chances[i].LogChance;
            }
        }

        var actual = criterion.Geometric.GetValueOrDefault();
        double believedBeta = beliefs.OfLaterSelves(criterion)?.Geometric?.Beta ?? 0;
        return new(at, logs, Total(logs)) { Discounting = [actual.Beta, believedBeta, actual.Delta], LongRun = longRun };
    }

    public IDerivatives Differentiate(
        FreeParameter[] parameters,
        ObjectiveValue centre,
        Evaluator evaluate,
        IDerivatives? earlier
    ) => new Scores(this, parameters, centre, evaluate, earlier as Scores);

    public ChoiceModel<TState, TAction> Specify(double[] at)
    {
        var specified = specify(FreeParameter.Named(Parameters, at));
        if (specified?.Model is null || specified.Criterion is null)
            throw new ModelException("The specification returned no model or no criterion.");
        if (specified.Criterion.TasteShocks == 0)
        {
            throw new SperlException(
                "Estimation needs taste shocks: without them, one choice that is not the best has no likelihood."
            );
        }
        return specified;
    }

    private static ModelException Forbidden(int row, string why) =>
        new($"The model forbids the choice in row {row}. {why}") { Row = row };

    private void Count(FiniteMdp<TState, TAction> model, ObservedChoice<TState, TAction> choice, int row)
    {
        var (state, action, time, count, _) = choice;
        if (state is null || action is null)
            throw new ModelException("Its state or action is null.");
        if (!(count >= 0 && double.IsFinite(count)))
            throw new ModelException($"Its count is {count}.");
        if (!model.IsInfinite && (time < 0 || time >= model.Horizon))
            throw new ModelException($"Its time is {time}, and decisions run from 0 to {model.Horizon - 1}.");
        if (count == 0)
            return;

        // Under an infinite horizon all observations count for time 1, as only a precommitted self acts differently at time 0.
        var self = new Self<TState>(model.IsInfinite ? 1 : time, state);
        if (!selves.TryGetValue(self, out var observed))
        {
            TAction[] actions = [.. model.Actions(Math.Max(0, time), state)];
            selves[self] = observed = new(counts.Count, actions, model.PositionOf(self.Time, state));
            counts.AddRange(new double[actions.Length]);
            rows.AddRange(new int[actions.Length]);
        }

        // For an action that is not allowed, MoveFor throws an error that lists those that are.
        int place = Array.IndexOf(observed.Actions, action);
        if (place < 0)
            model.MoveFor(Math.Max(0, time), observed.Position, action);
        int cell = observed.FirstCell + place;
        rows[cell] = counts[cell] == 0 ? row : rows[cell];
        counts[cell] += count;
    }

    private double Total(double[] logs)
    {
        double total = 0;
        for (int cell = 0; cell < logs.Length; cell++)
        {
            if (counts[cell] > 0)
            {
                total += double.IsFinite(logs[cell])
                    ? counts[cell] * logs[cell]
                    : throw Forbidden(rows[cell], "It has no chance.");
            }
        }
        return total;
    }

    private sealed record ObservedSelf(int FirstCell, TAction[] Actions, int Position);
}
