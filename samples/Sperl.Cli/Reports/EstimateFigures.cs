namespace Sperl.Cli;

/// <summary>Shows estimates, how well they fit the choices, and what the choices say of β.</summary>
internal static class EstimateFigures
{
    // As many curves and rows as stay legible.
    private const int MostActions = 6;
    private const int MostStates = 40;

    /// <summary>Half the 95 % point of χ² with one degree of freedom.</summary>
    private const double LikelihoodRatio = 1.92;

    /// <summary>The 97.5 % point of the normal law.</summary>
    private const double NormalCriticalValue = 1.96;

    public static IEnumerable<Section> Summary(LikelihoodFit<string, string> fit)
    {
        static string[] Row(ParameterEstimate estimate)
        {
            double margin = NormalCriticalValue * estimate.StandardError;
            string interval = estimate switch
            {
                { IsIdentified: false } => "not identified",
                { IsAtBound: true } => "at its bound",
                _ => $"{estimate.Value - margin:G4} to {estimate.Value + margin:G4}",
            };
            return
            [
                estimate.Name,
                $"{estimate.Value:G6}",
                double.IsFinite(margin) ? $"{estimate.StandardError:G4}" : "",
                interval,
            ];
        }

        if (fit.Estimates.Count > 0)
        {
            yield return new TextTable(
                ["Parameter", "Estimate", "Standard error", "95 % interval"],
                [.. fit.Estimates.Values.Select(Row)]
            );
        }
        string search = fit.Converged ? "The search converged." : "The search did not converge, so these are not the estimates.";
        yield return new Paragraph(
            $"Log-likelihood {fit.LogLikelihood:F3}. {(fit.Estimates.Count > 0 ? search : "Nothing was free.")}"
        );
    }

    public static IEnumerable<Section> Fit(
        IReadOnlyList<ObservedChoice<string, string>> choices,
        TabularPolicy<string, string> policy
    )
    {
        var cells = Cells(choices, policy);
        var byAction = cells.ToLookup(cell => cell.Action);
        string[] actions =
        [
            .. byAction
                .OrderByDescending(action => action.Sum(cell => cell.Fitted))
                .Take(MostActions)
                .Select(action => action.Key)
                .Order(NaturalOrder.Comparer),
        ];
        yield return new Heading("Observed against fitted choices");
        yield return new TextTable(
            ["Action", "Observed", "Fitted"],
            [
                .. actions.Select(action =>
                    new[]
                    {
                        action,
                        $"{byAction[action].Sum(cell => cell.Observed):N0}",
                        $"{byAction[action].Sum(cell => cell.Fitted):N1}",
                    }
                ),
            ]
        );

        if (cells.Any(cell => cell.Time != cells[0].Time))
            yield return Shares("fit-by-time", "Time", cell => cell.Time);
        string[] states = [.. cells.Select(cell => cell.State).Distinct().Order(NaturalOrder.Comparer)];
        if (states.Length > 1 && states.All(state => Flag.Parse(state) is not null))
            yield return Shares("fit-by-state", "State", cell => Flag.Parse(cell.State)!.Value);
        else if (states.Length > 1)
            yield return StateTable(cells, actions);
        yield return new DataFile(
            "fit",
            ["time", "state", "action", "observed", "fitted"],
            cells.Select(cell => new object[] { cell.Time, cell.State, cell.Action, cell.Observed, cell.Fitted })
        );

        Chart Shares(string name, string axis, Func<Cell, double> place)
        {
            var totals = cells.AggregateBy(place, 0.0, (sum, cell) => sum + cell.Observed).ToDictionary();
            (double, double)[] Points(string action, Func<Cell, double> count) =>
                [
                    .. byAction[action]
                        .GroupBy(place)
                        .OrderBy(group => group.Key)
                        .Select(group => (group.Key, group.Sum(count) / totals[group.Key])),
                ];

            // Of two actions, the commoner one's share says nothing new.
            var shown = actions
                .Index()
                .Where(action =>
                    byAction.Count != 2 || action.Item == actions.MinBy(other => byAction[other].Sum(cell => cell.Fitted))
                );
            var curves = shown.SelectMany(action =>
                new Curve[]
                {
                    new($"{action.Item}, observed", Points(action.Item, cell => cell.Observed), Stroke.Dots, action.Index),
                    new($"{action.Item}, fitted", Points(action.Item, cell => cell.Fitted), Stroke.Truth, action.Index),
                }
            );
            return new(name, $"Share of choices by {axis.ToLowerInvariant()}", axis, "Share", [.. curves])
            {
                StartsAtZero = true,
                IsPercent = true,
            };
        }
    }

    public static IEnumerable<Section> Profile(List<LikelihoodPoint>? profile, double logLikelihood)
    {
        if (profile is null)
            yield break;
        double threshold = Math.Max(logLikelihood, profile.Max(point => point.LogLikelihood)) - LikelihoodRatio;
        int first = profile.FindIndex(point => point.LogLikelihood >= threshold);
        int last = profile.FindLastIndex(point => point.LogLikelihood >= threshold);
        bool isOpen = first == 0 || last == profile.Count - 1;

        // Where the curve crosses the threshold, between a point above it and the next one out.
        double End(int inside, int outside)
        {
            if (outside < 0 || outside == profile.Count)
                return profile[inside].Value;
            var near = profile[inside];
            var far = profile[outside];
            return double.Lerp(
                near.Value,
                far.Value,
                (near.LogLikelihood - threshold) / (near.LogLikelihood - far.LogLikelihood)
            );
        }
        yield return new Heading("What the choices say of present bias");
        yield return new Paragraph(
            "At each β, the other free parameters are estimated again. "
                + "The choices do not reject, at 5 %, a β whose likelihood is above the dashed line: "
                + $"here from {End(first, first - 1):G3} "
                + $"to {End(last, last + 1):G3}{(isOpen ? ", and perhaps beyond the chart" : "")}."
                + (
                    profile.All(point => point.Converged)
                        ? ""
                        : " Some searches did not converge, so the true curve may be higher."
                )
        );
        yield return new Chart(
            "profile-beta",
            "The likelihood's profile in β",
            "beta",
            "Log-likelihood",
            [
                new("profile", [.. profile.Select(point => (point.Value, point.LogLikelihood))]),
                new("95 % threshold", [(profile[0].Value, threshold), (profile[^1].Value, threshold)], Stroke.Truth),
            ]
        );
    }

    private static List<Cell> Cells(IReadOnlyList<ObservedChoice<string, string>> choices, TabularPolicy<string, string> policy)
    {
        var counts = choices
            .AggregateBy(choice => (choice.Time, choice.State, choice.Action), 0.0, (sum, choice) => sum + choice.Count)
            .ToDictionary();
        var selves = counts
            .AggregateBy(count => (count.Key.Time, count.Key.State), 0.0, (sum, count) => sum + count.Value)
            .OrderBy(self => self.Key.Time)
            .ThenBy(self => self.Key.State, NaturalOrder.Comparer);
        var cells = new List<Cell>();
        foreach (var ((time, state), people) in selves)
        {
            foreach (var (action, chance) in policy.Chances(time, state))
                cells.Add(new(time, state, action, counts.GetValueOrDefault((time, state, action)), people * chance));
        }
        return cells;
    }

    /// <summary>The commonest states, with each action's observed and fitted share.</summary>
    private static TextTable StateTable(List<Cell> cells, string[] actions)
    {
        string[] Row(IGrouping<string, Cell> state)
        {
            double people = state.Sum(cell => cell.Observed);
            string Share(string action, Func<Cell, double> count) =>
                $"{100 * state.Where(cell => cell.Action == action).Sum(count) / people:F1} %";
            var shares = actions.SelectMany(action =>
                new[] { Share(action, cell => cell.Observed), Share(action, cell => cell.Fitted) }
            );
            return [state.Key, $"{people:0}", .. shares];
        }
        var states = cells
            .GroupBy(cell => cell.State)
            .OrderByDescending(state => state.Sum(cell => cell.Observed))
            .Take(MostStates)
            .OrderBy(state => state.Key, NaturalOrder.Comparer);
        return new(
            ["State", "Choices", .. actions.SelectMany(action => new[] { $"{action}, observed", $"{action}, fitted" })],
            [.. states.Select(Row)]
        );
    }

    /// <summary>How often an action was taken at one time and state, and how often the model expects.</summary>
    private sealed record Cell(int Time, string State, string Action, double Observed, double Fitted);
}
