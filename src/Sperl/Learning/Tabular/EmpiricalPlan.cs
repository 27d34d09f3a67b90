namespace Sperl;

/// <summary>
/// The equilibrium of an empirical model, by one backward sweep. That is where the paper's Q-learning would end if it replayed
/// all its steps for ever. An outcome of whose future nothing is known is left out, and the others share its chance.
/// </summary>
internal sealed class EmpiricalPlan<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // A state's lottery is merged down to this many totals. That error is far below the sampling error of the counts.
    private const int MostTotals = 512;

    private readonly Preferences<TState, TAction> preferences;
    private readonly OutcomeTable<TState, TAction> table;
    private readonly Dictionary<int, (int Time, double[] Outlook)> absorbedOutlooks = [];
    private readonly Self<TState>[] selves;
    private readonly double[] sample;
    private Dictionary<int, Future> later = [];

    public EmpiricalPlan(EmpiricalModel<TState, TAction> model, Preferences<TState, TAction> preferences)
    {
        Model = model;
        this.preferences = preferences;
        table = model.Table;
        sample = new double[preferences.Width(table.Horizon)];
        selves = preferences.IsPersonal
            ?
            [
                .. model.Nodes.SelectMany(
                    (period, time) => period.Keys.Select(state => new Self<TState>(time, table.States[state]))
                ),
            ]
            : [];
        for (int time = table.Horizon - 1; time >= 0; time--)
        {
            var nodes = model.Nodes[time];
            int earlierSelves = selves.Length == 0 || nodes.Count == 0 ? 0 : nodes.Values.First().Index;
            MemoryBudget.Reserve(
                8.0 * earlierSelves * nodes.Count,
                "R and F for every earlier self",
                "Use a built-in criterion, or fewer states."
            );
            later = nodes.ToDictionary(pair => pair.Key, pair => Choose(time, pair.Value, earlierSelves));
        }
    }

    public EmpiricalModel<TState, TAction> Model { get; }

    /// <summary>The average over the first selves of whom anything is known, or NaN.</summary>
    public double StartValue
    {
        get
        {
            var known = table
                .Starts.Select(start => (Count: start.Value, Value: ValueOf(start.Key.State, start.Key.IsOver)))
                .Where(start => start.Value is not null)
                .ToList();
            double count = known.Sum(start => start.Count);
            return count == 0 ? double.NaN : known.Sum(start => start.Count / count * start.Value!.Value);
        }
    }

    public double ValueTo(Self<TState>[] starts) =>
        starts.Average(self => ValueOf(table.States.IdOf(self.State), isOver: false)) ?? double.NaN;

    public Dictionary<TState, TAction>[] Decisions() =>
        Array.ConvertAll(Model.Nodes, period =>
            period
                .Values.Where(node => node.Chosen >= 0)
                .ToDictionary(node => table.States[node.State], node => table.Actions[node.Options[node.Chosen].Action])
        );

    private double? ValueOf(int state, bool isOver)
    {
        if (isOver)
            return preferences.ScoreOfWaiting(new(0, table.States[state]), table.Horizon, table.Payoffs[state]);
        return Model.Nodes[0].GetValueOrDefault(state) is { Chosen: >= 0 } node ? node.Q[node.Chosen] : null;
    }

    private Future Choose(int time, PlanNode node, int earlierSelves)
    {
        var self = new Self<TState>(time, table.States[node.State]);
        double[] best = new double[preferences.Width(time)];
        double[] outlook = new double[best.Length];
        Lottery? bestLottery = null;
        for (int option = 0; option < node.Options.Length; option++)
        {
            List<LotteryBranch>? branches = preferences.NeedsLottery ? [] : null;
            var (count, size) = Expect(time, node.Options[option].Outcomes, outlook, branches);
            node.Q[option] = double.NegativeInfinity;
            if (count == 0)
                continue;
            Lottery? lottery = branches is null
                ? null
                : Compounding.Of([.. branches.Select(branch => branch with { Chance = branch.Chance / count })]);
            double q = lottery is null ? preferences.Score(self, outlook) : preferences.Score(self, lottery);
            q += selves.Length == 0 ? 0 : ExpectedRAndF(time, node, option, node.Index);
            if (!double.IsFinite(q))
            {
                throw new DivergenceException(
                    $"At time {time}, a value of state '{self.State}' overflows. Measure the payoffs in a larger unit."
                );
            }
            node.Q[option] = q;

            // Actions whose values differ only by rounding error are tied, and the first is chosen.
            if (node.Chosen < 0 || q - Rounding.Relative * (Math.Abs(q) + size) > node.Q[node.Chosen])
            {
                node.Chosen = option;
                (best, outlook) = (outlook, best);
                bestLottery = lottery;
            }
        }
        int sums = node.Chosen < 0 ? 0 : earlierSelves;
        return new(
            best,
            bestLottery is null ? null : Compounding.Shorten(bestLottery, MostTotals),
            sums == 0 ? [] : [.. Enumerable.Range(0, sums).Select(earlier => ExpectedRAndF(time, node, node.Chosen, earlier))]
        );
    }

    /// <summary>
    /// Blends the known outcomes into the outlook, or lists them by their counts if there is a list of branches. Returns how many
    /// were seen, and the mean size of their rewards.
    /// </summary>
    private (double Count, double Size) Expect(int time, Tally tally, Span<double> outlook, List<LotteryBranch>? branches)
    {
        double count = 0;
        double size = 0;
        foreach (var seen in tally.Outcomes)
        {
            if (!Model.IsKnown(time, seen))
                continue;
            double[] next = Model.Ends(time, seen) ? AbsorbedOutlook(time + 1, seen.Next) : later[seen.Next].Outlook;

            // A random reward stands as two equally likely ones with its mean and variance.
            double deviation = preferences.IsOfTotal ? Math.Sqrt(seen.Squares / seen.Count) : 0;
            for (int sign = deviation > 0 ? -1 : 1; sign <= 1; sign += 2)
            {
                double weight = deviation > 0 ? seen.Count / 2.0 : seen.Count;
                count += weight;
                size += weight * Math.Abs(seen.Mean);
                if (branches is not null)
                {
                    Lottery rest = Model.Ends(time, seen) ? Lottery.Sure(next[0]) : later[seen.Next].Lottery!;
                    branches.Add(new(weight, seen.Mean + sign * deviation, rest));
                    continue;
                }
                preferences.Prepend(time, seen.Mean + sign * deviation, next, sample);
                preferences.Blend(outlook, sample, weight / count);
            }
        }
        return (count, size / count);
    }

    /// <summary>What one self expects of R and F from this option on.</summary>
    private double ExpectedRAndF(int time, PlanNode node, int option, int self)
    {
        var (action, tally) = node.Options[option];
        var step = new Step<TState, TAction>(time, table.States[node.State], table.Actions[action], 0);
        double count = 0;
        double mean = 0;
        foreach (var seen in tally.Outcomes)
        {
            if (!Model.IsKnown(time, seen))
                continue;
            double future = Model.Ends(time, seen)
                ? preferences.Terminal(selves[self], table.States[seen.Next], Model.Payoff(seen.Next)!.Value)
                : later[seen.Next].Sums[self];
            double deviation = Math.Sqrt(seen.Squares / seen.Count);
            double now = preferences.Reward(selves[self], step with { Reward = seen.Mean + deviation });
            if (deviation > 0)
                now = (now + preferences.Reward(selves[self], step with { Reward = seen.Mean - deviation })) / 2;
            count += seen.Count;
            mean += seen.Count / count * (now + future - mean);
        }
        return mean;
    }

    // The sweep goes backward, so an absorbing state's outlook is extended from the later time that was last asked for.
    private double[] AbsorbedOutlook(int time, int state)
    {
        if (!absorbedOutlooks.TryGetValue(state, out var known))
        {
            known = (table.Horizon, new double[sample.Length]);
            preferences.End(table.States[state], Model.Payoff(state)!.Value, known.Outlook);
        }
        while (known.Time > time)
            preferences.Prepend(--known.Time, 0, known.Outlook, known.Outlook);
        absorbedOutlooks[state] = known;
        return known.Outlook;
    }

    /// <summary>What follows from a node under the plan: its outlook or lottery, and each earlier self's sum of R and F.</summary>
    private sealed record Future(double[] Outlook, Lottery? Lottery, double[] Sums);
}
