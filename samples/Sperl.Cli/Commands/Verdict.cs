namespace Sperl.Cli;

/// <summary>A policy on a model, with its values and its check.</summary>
/// <param name="Model">The model.</param>
/// <param name="Solution">The policy and its values.</param>
/// <param name="Check">Who would deviate.</param>
/// <param name="Seconds">The time of the solver or learner alone.</param>
/// <param name="Brief">Whether to leave the policy and values out.</param>
internal sealed record Verdict(
    FiniteMdp<string, string> Model,
    Solution<string, string> Solution,
    EquilibriumCheck<string, string> Check,
    double Seconds,
    bool Brief
)
{
    public const string ExtendedStatesField = "extendedStates";

    private const int DeviationsShown = 10;
    private const int StepsShown = 20;

    /// <summary>
    /// Whether the result gives chances: under taste shocks or an infinite horizon, or for a policy that has them.
    /// </summary>
    public bool HasChances { get; init; }

    /// <summary>The share of time in each state in the long run; null for a finite horizon, or if it is not wanted.</summary>
    public IReadOnlyDictionary<string, double>? LongRun { get; init; }

    /// <summary>Whether the criterion scores the lottery of the total, which a report then draws.</summary>
    public bool ScoresRisk { get; init; }

    /// <summary>Whether the states also hold the start or the reward so far, as a committed plan may need.</summary>
    public bool HasExtendedStates { get; init; }

    /// <summary>Stops the writing of a large result.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The JSON fields. The large ones are lazy, so that only one period at a time is in memory.</summary>
    public Dictionary<string, object?> Fields()
    {
        var fields = new Dictionary<string, object?>
        {
            ["startValue"] = Solution.StartValue,
            ["perceivedStartValue"] = Solution.PerceivedStartValue,
            ["isEquilibrium"] = Check.IsEquilibrium,
            ["largestDeviationGain"] = Check.LargestDeviationGain,
            ["expectedDeviationGain"] = Check.ExpectedDeviationGain,
            ["deviationCount"] = Check.DeviationCount,
            ["deviations"] = Check.Deviations.Take(Brief ? DeviationsShown : int.MaxValue),
            ["solveSeconds"] = Seconds,
        };
        if (Solution.Selection is not null)
            fields["selection"] = Solution.Selection;
        if (Solution.Warnings.Count > 0)
            fields["warnings"] = Solution.Warnings;
        if (Solution.MergingError > 0)
            fields["mergingError"] = Solution.MergingError;
        if (HasExtendedStates)
            fields[ExtendedStatesField] = true;
        if (Brief)
            return fields;

        fields["policy"] = Times().Select(Solution.Policy.At);
        fields["value"] = ByTimeAndState(Solution.Value);
        if (HasChances)
            fields["chances"] = ByTimeAndState(EveryChance);
        if (LongRun is not null)
            fields["stationaryDistribution"] = LongRun;
        return fields;
    }

    public IEnumerable<Section> Summary()
    {
        string value = Show.Number(Solution.StartValue);
        string perceived = Show.Number(Solution.PerceivedStartValue);
        yield return new Paragraph(
            $"Value to the first self: {value}{(perceived == value ? "" : $", where it expects {perceived}")}"
        );
        if (Solution.Selection is not null)
            yield return new Paragraph(Solution.Selection);
        foreach (Section note in NoteOnStates())
            yield return note;
        if (Check.IsEquilibrium)
        {
            yield return new Paragraph("This is an equilibrium: no self gains by deviating.");
            yield break;
        }

        string onTheWay =
            Check.ExpectedDeviationGain > 0
                ? $"and {Show.Number(Check.ExpectedDeviationGain)} is expected on the way from the start"
                : "but the policy never leads from the start to any of them";
        yield return new Paragraph(
            $"This is not an equilibrium: {Show.Count(Check.DeviationCount, "self", "selves")} would deviate. "
                + $"The largest gain is {Show.Number(Check.LargestDeviationGain)}, {onTheWay}."
        );
        var rows = Check
            .Deviations.Take(DeviationsShown)
            .Select(self =>
                new[] { $"{self.Time}", self.State, Describe(self.Time, self.State), self.Preferred, Show.Number(self.Gain) }
            );
        yield return new TextTable(["Time", "State", "Policy says", "Would rather", "Gain"], [.. rows]);
    }

    public IEnumerable<Section> NoteOnStates() =>
        HasExtendedStates
            ? [new Paragraph("A committed plan depends on where it began and what it has earned, so its states say that too.")]
            : [];

    /// <summary>The likeliest action, with its chance unless it is certain.</summary>
    public string Describe(int time, string state)
    {
        string action = Solution.Policy.Act(time, state);
        double chance = Solution.Policy.Chance(time, state, action);
        return chance < 1 ? $"{action} ({Math.Min(100 * chance, 99.9):0.#} %)" : action;
    }

    /// <summary>The first states of the path on which the likeliest thing always happens, until it only repeats itself.</summary>
    public IEnumerable<string> LikeliestPath()
    {
        string state = Model.Start;
        HashSet<string> visited = [];
        for (int time = 0; time < Math.Min(Model.Horizon, StepsShown) && Model.Actions(time, state).Count > 0; time++)
        {
            if (Model.IsInfinite && time >= Solution.Policy.ListedPeriods - 1 && !visited.Add(state))
                yield break;
            yield return state;
            state = Model
                .Outcomes(time, state, Solution.Policy.Act(time, state))
                .GroupBy(outcome => outcome.Next)
                .MaxBy(next => next.Sum(outcome => outcome.Probability))!
                .Key;
        }
    }

    public IEnumerable<Section> Path()
    {
        if (Brief)
            yield break;
        var rows = LikeliestPath()
            .Select((state, time) => new[] { $"{time}", state, Describe(time, state), Show.Number(Solution.Value(time, state)) });
        yield return new Paragraph(
            $"From the {(Model.Starts.Count > 1 ? "likeliest " : "")}start, along the likeliest outcomes:"
        );
        yield return new TextTable(["Time", "State", "Action", "Value to that self"], [.. rows]);
    }

    /// <summary>Every action on offer, those without a chance included.</summary>
    private Dictionary<string, double> EveryChance(int time, string state)
    {
        var chances = Model.Actions(time, state).ToDictionary(action => action, _ => 0.0);
        foreach (var (action, probability) in Solution.Policy.Chances(time, state))
            chances[action] = probability;
        return chances;
    }

    private IEnumerable<Dictionary<string, T>> ByTimeAndState<T>(Func<int, string, T> entry) =>
        Times().Select(time => Solution.Policy.At(time).Keys.ToDictionary(state => state, state => entry(time, state)));

    private IEnumerable<int> Times()
    {
        for (int time = 0; time < Solution.Policy.ListedPeriods; time++)
        {
            Cancellation.ThrowIfCancellationRequested();
            yield return time;
        }
    }
}
