namespace Sperl.Cli;

/// <summary>Shows one agent's policy over time and state. Only a few periods are in memory at once.</summary>
internal sealed class PolicyFigures
{
    // As many rows, columns and curves as stay legible.
    private const int MostStates = 60;
    private const int MostTimes = 40;
    private const int MostCurves = 8;

    private readonly Verdict verdict;
    private readonly string agent;
    private readonly TabularPolicy<string, string> policy;
    private readonly IReadOnlyList<IReadOnlyDictionary<string, double>> reach;

    /// <summary>The times and states of the table.</summary>
    private readonly int[] times;
    private readonly string[] states;
    private readonly int stateCount;

    /// <summary>For each action that is ever taken from the start, its chance at each time.</summary>
    private readonly Dictionary<string, double[]> chances = [];

    private PolicyFigures(string agent, Verdict verdict, CancellationToken cancellation)
    {
        this.agent = agent;
        this.verdict = verdict;
        policy = verdict.Solution.Policy;
        var model = verdict.Model.IsInfinite ? verdict.Model.WithHorizon(MostTimes) : verdict.Model;
        reach = policy.Distribution(model, cancellation);
        int periods = policy.ListedPeriods;
        times =
        [
            .. Enumerable
                .Range(0, Math.Min(MostTimes, periods))
                .Select(i => periods <= MostTimes ? i : (int)((long)i * (periods - 1) / (MostTimes - 1))),
        ];

        var visits = times.SelectMany(time => policy.At(time).Keys).Distinct().ToDictionary(state => state, _ => 0.0);
        for (int time = 0; time < model.Horizon; time++)
        {
            cancellation.ThrowIfCancellationRequested();
            var actions = policy.At(time);
            foreach (var (state, chance) in reach[time])
            {
                if (!actions.TryGetValue(state, out string? likeliest))
                    continue;
                if (visits.TryGetValue(state, out double sum))
                    visits[state] = sum + chance;
                foreach (var (action, probability) in policy.IsMixed ? policy.Chances(time, state) : [(likeliest, 1)])
                {
                    if (!chances.TryGetValue(action, out double[]? byTime))
                        chances[action] = byTime = new double[model.Horizon];
                    byTime[time] += chance * probability;
                }
            }
        }
        stateCount = visits.Count;
        states =
        [
            .. visits
                .OrderByDescending(visit => visit.Value)
                .Take(MostStates)
                .Select(visit => visit.Key)
                .Order(NaturalOrder.Comparer),
        ];
    }

    private string Suffix => agent == "" ? "" : $"-{agent.Replace(' ', '-')}";

    private IEnumerable<string> ChartedActions =>
        chances
            .OrderByDescending(action => action.Value.Sum())
            .Take(MostCurves)
            .Select(action => action.Key)
            .Order(NaturalOrder.Comparer);

    public static IEnumerable<Section> Of(Verdict verdict, CancellationToken cancellation) => Of([("", verdict)], cancellation);

    /// <summary>An action has one colour in every table and chart, for every agent.</summary>
    public static IEnumerable<Section> Of(IReadOnlyList<(string Agent, Verdict Verdict)> agents, CancellationToken cancellation)
    {
        var figures = agents.Select(agent => new PolicyFigures(agent.Agent, agent.Verdict, cancellation)).ToList();
        var colours = figures
            .SelectMany(figure =>
                figure.ChartedActions.Concat(figure.Cells().Select(cell => figure.policy.Act(cell.Time, cell.State)))
            )
            .Distinct()
            .Order(NaturalOrder.Comparer)
            .Index()
            .ToDictionary(action => action.Item, action => action.Index);
        return LotteryFigures.Of(agents, cancellation).Concat(figures.SelectMany(figure => figure.Sections(colours)));
    }

    private IEnumerable<Self<string>> Cells() =>
        times.SelectMany(time => states.Where(policy.At(time).ContainsKey).Select(state => new Self<string>(time, state)));

    private IEnumerable<Section> Sections(Dictionary<string, int> colours)
    {
        bool isInfinite = verdict.Model.IsInfinite;
        string layout = isInfinite
            ? "One row for each state."
            : "One row for each state, and one column for each time. Faint cells cannot be reached from the start.";
        bool isCut = states.Length < stateCount || times.Length < policy.ListedPeriods;
        yield return new Heading(agent == "" ? "The policy over time and state" : $"The {agent} agent");
        yield return new Paragraph(
            isCut
                ? $"{layout} These are the {states.Length} likeliest states, at {Show.Count(times.Length, "time", "times")}."
                : layout
        );
        yield return Table(colours);

        Curve CurveOf(string action) =>
            new(action, [.. chances[action].Select((chance, time) => ((double)time, chance))], Colour: colours[action]);
        yield return new Chart(
            $"actions{Suffix}",
            "The chance of each action, from the start",
            "Time",
            "Probability",
            [.. ChartedActions.Select(CurveOf)]
        )
        {
            StartsAtZero = true,
        };
        if (!verdict.Brief)
        {
            string[] titles = ["time", "state", "action", "value", "probability"];
            yield return new DataFile($"policy{Suffix}", verdict.HasChances ? [.. titles, "chance"] : titles, Rows());
        }
    }

    private TextTable Table(Dictionary<string, int> colours)
    {
        var texts = Cells().ToDictionary(cell => cell, cell => verdict.Describe(cell.Time, cell.State));
        var shades = texts
            .DistinctBy(cell => cell.Value)
            .ToDictionary(cell => cell.Value, cell => colours[policy.Act(cell.Key.Time, cell.Key.State)]);
        var reached = times
            .SelectMany(time => states.Where(Reach(time).ContainsKey).Select(state => new Self<string>(time, state)))
            .ToHashSet();
        var longRun = verdict.LongRun;

        string Title(int time) => verdict.Model.IsInfinite && time == times[^1] ? $"From time {time} on" : $"{time}";
        string[] Row(string state)
        {
            string[] cells = [state, .. times.Select(time => texts.GetValueOrDefault(new(time, state), ""))];
            return longRun is null ? cells : [.. cells, Show.Percent(longRun.GetValueOrDefault(state))];
        }
        string[] titles = ["State", .. times.Select(Title)];
        return new(longRun is null ? titles : [.. titles, "Share of the long run"], [.. states.Select(Row)])
        {
            Shade = text => shades.TryGetValue(text, out int colour) ? colour : null,
            IsFaint = (row, column) =>
                column > 0 && !verdict.Model.IsInfinite && !reached.Contains(new(times[column - 1], states[row])),
        };
    }

    /// <summary>
    /// The chance of each state. Under an infinite horizon, the last listed time has the stationary distribution.
    /// </summary>
    private IReadOnlyDictionary<string, double> Reach(int time) =>
        verdict.LongRun is { } longRun && time == policy.ListedPeriods - 1 ? longRun : reach[time];

    private IEnumerable<object[]> Rows()
    {
        string[] ordered =
        [
            .. Enumerable.Range(0, policy.ListedPeriods).SelectMany(verdict.Model.States).Distinct().Order(NaturalOrder.Comparer),
        ];
        var ranks = ordered.Index().ToDictionary(state => state.Item, state => state.Index);
        for (int time = 0; time < policy.ListedPeriods; time++)
        {
            var present = Reach(time);
            foreach (string state in policy.At(time).Keys.OrderBy(state => ranks[state]))
            {
                foreach (var (action, chance) in policy.Chances(time, state))
                {
                    object[] row = [time, state, action, verdict.Solution.Value(time, state), present.GetValueOrDefault(state)];
                    yield return verdict.HasChances ? [.. row, chance] : row;
                }
            }
        }
    }
}
