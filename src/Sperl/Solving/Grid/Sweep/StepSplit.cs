namespace Sperl;

/// <summary>One option's step at one time and status, as a choice and the chance move that follows it.</summary>
internal abstract class StepSplit
{
    private const int SamplesPerAxis = 30;

    private static readonly double[] Shares = [0, 1e-9, 0.25, 0.5, 0.75, 1 - 1e-9, 1];

    /// <summary>Post-decision positions that span those which the choices reach.</summary>
    public abstract IReadOnlyList<Vec> Reached { get; }

    /// <summary>Whether some chance move turned out not to follow from the post-decision position alone.</summary>
    public bool HasFailed { get; protected set; }

    /// <summary>The split that the model declares, or else one that its step is found to have, or null.</summary>
    public static StepSplit? Of(GridRun run, int time, int status, int option) =>
        run.Model.IsSplit ? new Declared(run, time, status, option) : InferredSplit.Find(run, time, status, option);

    /// <summary>The post-decision position and the reward. The position is NaN where the split does not hold.</summary>
    public abstract (Vec After, double Reward) Choose(in GridSite site, double amount);

    /// <summary>Makes the chance move for each node of a rule.</summary>
    public abstract void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes);

    /// <summary>Selves spread over the grid, each with amounts spread over its bounds.</summary>
    protected static IEnumerable<(GridSite Site, double[] Amounts)> Samples(GridRun run, int time, int status, int option)
    {
        static IEnumerable<int> Spread(int count) =>
            Enumerable.Range(0, SamplesPerAxis + 1).Select(i => (int)((count - 1L) * i / SamplesPerAxis)).Distinct();
        foreach (int line in Spread(run.Grid.Lines))
        {
            foreach (int point in Spread(run.Grid.Along.Points.Length))
            {
                var site = new GridSite(status, run.Grid.At(line, run.Grid.Along.Points[point]));
                var (low, high) = AllowedRange(run.Model, time, site, option);
                yield return (site, Array.ConvertAll(Shares, share => share == 1 ? high : low + share * (high - low)));
            }
        }
    }

    /// <summary>The bounds, narrowed to the amounts that the reward does not rule out at once.</summary>
    private static (double Low, double High) AllowedRange(GridDynamics model, int time, GridSite site, int option)
    {
        var (low, high) = model.Bounds(time, site, option);
        GridBranch branch = model.Options(time, site.Status)[option][0].Value;
        Vec shock = branch.Shock.Start.Values[0];
        double Amount(double share) => low + share * (high - low);
        bool Allows(double amount) => double.IsFinite(model.Step(time, site, new(option, amount), branch.Status, shock).Reward);

        // A pole at a bound, such as that of log 0, rules out nothing but the bound.
        bool allowsLow = Allows(Amount(Shares[1]));
        bool allowsHigh = Allows(Amount(Shares[^2]));
        if (allowsLow && allowsHigh)
            return (low, high);
        double inside = Shares[1..^1].Select(Amount).FirstOrDefault(Allows, double.NaN);
        if (double.IsNaN(inside))
            return (low, high);
        return (
            allowsLow ? low : AllowedActions.Edge(Allows, inside, low),
            allowsHigh ? high : AllowedActions.Edge(Allows, inside, high)
        );
    }

    private sealed class Declared(GridRun run, int time, int status, int option) : StepSplit
    {
        private readonly GridDynamics model = run.Model;

        public override IReadOnlyList<Vec> Reached =>
            [
                .. from sample in Samples(run, time, status, option)
                from amount in sample.Amounts
                let result = Choose(sample.Site, amount)
                where double.IsFinite(result.Reward)
                select result.After,
            ];

        public override (Vec After, double Reward) Choose(in GridSite site, double amount) =>
            model.Choose(time, site, new(option, amount));

        public override void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes) =>
            model.ExpandAfter(time, after, nextStatus, rule, outcomes);
    }
}
