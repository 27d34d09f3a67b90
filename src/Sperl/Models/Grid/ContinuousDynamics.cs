namespace Sperl;

/// <summary>A <see cref="ContinuousModel"/> for the solver: one status, one option, and a step in one piece.</summary>
internal sealed class ContinuousDynamics : GridDynamics<Vec, Vec>
{
    private readonly (GridBranch Branch, double Probability)[][] options;
    private readonly Func<int, Vec, (double Low, double High)> bounds;
    private readonly Func<int, Vec, double, Vec, (Vec Next, double Reward)> step;
    private readonly Func<Vec, double>? terminal;

    public ContinuousDynamics(
        int horizon,
        IEnumerable<(Vec State, double Probability)> starts,
        Grid grid,
        Shock shock,
        Func<int, Vec, (double Low, double High)> bounds,
        Func<int, Vec, double, Vec, (Vec Next, double Reward)> step,
        Func<Vec, double>? terminal
    )
        : base(horizon, grid)
    {
        options =
        [
            [(new GridBranch(0, shock), 1)],
        ];
        this.bounds = bounds;
        this.step = step;
        this.terminal = terminal;
        SetStarts(starts.Select(start => (new GridSite(0, start.State), start.Probability)));
    }

    public override int Statuses => 1;

    public ContinuousDynamics WithHorizon(int horizon)
    {
        var starts = Starts.Select(start => (start.Value.Position, start.Probability));
        return new(CutTo(horizon), starts, Grid, options[0][0].Branch.Shock, bounds, step, terminal);
    }

    public override (Vec Next, double Reward) Step(int time, in GridSite site, GridChoice choice, int nextStatus, Vec shock) =>
        step(time, site.Position, choice.Amount, shock);

    public override void Expand(
        int time,
        in GridSite site,
        GridChoice choice,
        int nextStatus,
        Quadrature rule,
        Span<GridOutcome> outcomes
    )
    {
        Vec[] shocks = rule.Values;
        for (int node = 0; node < shocks.Length; node++)
        {
            var (next, reward) = step(time, site.Position, choice.Amount, shocks[node]);
            if (!Record(next, reward, rule, node, out outcomes[node]))
                throw Fault(time, site, choice, shocks[node], next, reward);
        }
    }

    public override string Show(in GridSite site) => site.Position.ToString();

    public override Vec StateOf(in GridSite site, bool isAlive = true) => site.Position;

    public override GridSite SiteOf(Vec state) => new(0, Checked(state));

    public override Vec ActionOf(int time, int status, GridChoice choice) => choice.Amount;

    protected override GridChoice RawChoiceOf(int time, in GridSite site, Vec action) =>
        new(0, action.Length == 1 ? action[0] : double.NaN);

    protected override (GridBranch Value, double Probability)[][] RawOptions(int time, int status) => options;

    protected override (double Low, double High) RawBounds(int time, in GridSite site, int option) => bounds(time, site.Position);

    protected override double RawPayoff(int time, in GridSite site, bool dies) => terminal?.Invoke(site.Position) ?? 0;
}
