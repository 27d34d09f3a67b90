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
    private const int Shown = 10;

    /// <summary>The JSON fields. The two large ones are lazy, so that only one period at a time is in memory.</summary>
    public Dictionary<string, object?> Fields()
    {
        var policy = Enumerable.Range(0, Model.Horizon).Select(Solution.Policy.At);
        var fields = new Dictionary<string, object?>
        {
            ["startValue"] = Solution.StartValue,
            ["isEquilibrium"] = Check.IsEquilibrium,
            ["largestDeviationGain"] = Check.LargestDeviationGain,
            ["expectedDeviationGain"] = Check.ExpectedDeviationGain,
            ["deviationCount"] = Check.DeviationCount,
            ["deviations"] = Check.Deviations.Take(Brief ? Shown : int.MaxValue),
            ["solveSeconds"] = Seconds,
        };
        if (!Brief)
        {
            (fields["policy"], fields["value"]) = (
                policy,
                policy.Select((period, time) => period.Keys.ToDictionary(state => state, state => Solution.Value(time, state)))
            );
        }

        return fields;
    }

    public IEnumerable<Section> Summary()
    {
        yield return new Paragraph($"Value to the first self: {Show.Number(Solution.StartValue)}");
        if (Check.IsEquilibrium)
        {
            yield return new Paragraph("This is an equilibrium: no self gains by deviating.");
            yield break;
        }
        yield return new Paragraph(
            $"This is not an equilibrium: {Show.Count(Check.DeviationCount, "self", "selves")} would deviate. "
                + "The largest gain is "
                + Show.Number(Check.LargestDeviationGain)
                + (
                    Check.ExpectedDeviationGain > 0
                        ? $", and {Show.Number(Check.ExpectedDeviationGain)} is expected on the way from the start."
                        : ", but the policy never leads from the start to any of them."
                )
        );
        yield return new TextTable(
            ["Time", "State", "Policy says", "Would rather", "Gain"],
            [
                .. Check
                    .Deviations.Take(Shown)
                    .Select(self =>
                        new[] { $"{self.Time}", self.State, self.Prescribed, self.Preferred, Show.Number(self.Gain) }
                    ),
            ]
        );
    }

    /// <summary>The first steps of the path on which the likeliest thing always happens.</summary>
    public IEnumerable<(string State, string Action)> LikeliestPath()
    {
        string state = Model.Start;
        for (int time = 0; time < Math.Min(Model.Horizon, 2 * Shown) && Model.Actions(time, state).Count > 0; time++)
        {
            string action = Solution.Policy.Act(time, state);
            yield return (state, action);
            state = Model
                .Outcomes(time, state, action)
                .GroupBy(outcome => outcome.Next)
                .MaxBy(next => next.Sum(outcome => outcome.Probability))!
                .Key;
        }
    }

    public IEnumerable<Section> Path() =>
        Brief
            ? []
            :
            [
                new Paragraph("From the start, along the likeliest outcomes:"),
                new TextTable(
                    ["Time", "State", "Action", "Value to that self"],
                    [
                        .. LikeliestPath()
                            .Select(
                                (step, time) =>
                                    new[] { $"{time}", step.State, step.Action, Show.Number(Solution.Value(time, step.State)) }
                            ),
                    ]
                ),
            ];
}
