namespace Sperl;

/// <summary>For a criterion whose R and F depend on the self: what each earlier self expects of them from each node on.</summary>
internal sealed class PersonalSums<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly TableModel<TState, TAction> model;
    private readonly Preferences<TState, TAction> preferences;

    // Every node that acts, in the order of time, and the number of each node among them.
    private readonly List<Self<TState>> selves = [];
    private readonly List<int[]> numbers = [];
    private double[][] later = [];
    private double[][] current = [];
    private int time;
    private int earlierSelves;

    public PersonalSums(TableModel<TState, TAction> model, int lastChooser)
    {
        this.model = model;
        preferences = model.Preferences;
        for (int period = 0; period <= lastChooser; period++)
        {
            numbers.Add(new int[model.Nodes[period].Length]);
            for (int node = 0; node < numbers[period].Length; node++)
            {
                numbers[period][node] = selves.Count;
                if (model.Nodes[period][node].Options.Length > 0)
                    selves.Add(model.SelfAt(period, node));
            }
        }
    }

    public void Open(int period)
    {
        time = period;
        earlierSelves = selves.Count(self => self.Time < time);
        MemoryBudget.Reserve(
            (double)sizeof(double) * earlierSelves * model.Nodes[time].Length,
            "R and F for every earlier self",
            "Use a built-in criterion, or fewer states."
        );
        (later, current) = (current, new double[model.Nodes[time].Length][]);
    }

    public void End(int node, TState state, double payoff) =>
        current[node] = [.. selves.Take(earlierSelves).Select(self => preferences.Terminal(self, state, payoff))];

    public void Choose(int node, LoggedOption option, IEnumerable<(double Weight, double Reward, int Next)> outcomes)
    {
        double[] sums = current[node] = new double[earlierSelves];
        double total = 0;
        foreach (var (weight, reward, next) in outcomes)
        {
            total += weight;
            var step = StepOf(node, option, reward);
            for (int self = 0; self < sums.Length; self++)
                sums[self] += weight / total * (preferences.Reward(selves[self], step) + later[next][self] - sums[self]);
        }
    }

    /// <summary>What the self at a node expects of one of its options.</summary>
    public double Expect(int node, LoggedOption option, IEnumerable<(double Weight, double Reward, int Next)> outcomes)
    {
        var (total, mean) = (0.0, 0.0);
        foreach (var (weight, reward, next) in outcomes)
        {
            total += weight;
            mean += weight / total * (Sample(node, option, reward, next) - mean);
        }
        return mean;
    }

    /// <summary>What it makes of one outcome.</summary>
    public double Sample(int node, LoggedOption option, double reward, int next)
    {
        int self = numbers[time][node];
        return preferences.Reward(selves[self], StepOf(node, option, reward)) + later[next][self];
    }

    private Step<TState, TAction> StepOf(int node, LoggedOption option, double reward) =>
        new(time, model.SelfAt(time, node).State, model.Steps.Actions[option.Action], reward);
}
