namespace Sperl;

/// <summary>A <see cref="GridModel{TStatus, TOption}"/> for the solver, with its statuses and options numbered.</summary>
internal sealed class StatusDynamics<TStatus, TOption> : GridDynamics<GridState<TStatus>, GridAction<TOption>>
    where TStatus : notnull
    where TOption : notnull
{
    private readonly Dictionary<TStatus, int> numbers = [];

    // By time and status, filled when first needed.
    private readonly Menu?[] menus;

    public StatusDynamics(
        int horizon,
        IEnumerable<TStatus> statuses,
        IEnumerable<(GridState<TStatus> State, double Probability)> starts,
        Grid grid,
        GridLambdas<TStatus, TOption> lambdas
    )
        : base(horizon, grid)
    {
        ArgumentNullException.ThrowIfNull(statuses);
        ArgumentNullException.ThrowIfNull(lambdas.Bounds, "bounds");
        ArgumentNullException.ThrowIfNull(lambdas.Risk, "risk");
        if (lambdas.Options is null && typeof(TOption) != typeof(NoOption))
        {
            throw new ModelException(
                $"Give the model its options, or make NoOption its option type in place of {typeof(TOption).Name}."
            );
        }
        Lambdas = lambdas;
        StatusValues = [.. statuses];
        foreach (TStatus status in StatusValues)
        {
            if (!numbers.TryAdd(status, numbers.Count))
                throw new ModelException($"The status '{status}' is listed twice.");
        }
        menus = new Menu?[checked(horizon * StatusValues.Length)];
        SetStarts(starts.Select(start => (SiteOf(start.State), start.Probability)));
    }

    public GridLambdas<TStatus, TOption> Lambdas { get; }

    public TStatus[] StatusValues { get; }

    public override int Statuses => StatusValues.Length;

    public override bool IsSplit => Lambdas.Step is null;

    public override (GridBranch Value, double Probability)[][] Options(int time, int status) => MenuOf(time, status).Branches;

    public TOption[] OptionValues(int time, int status) => MenuOf(time, status).Options;

    public int OptionOf(int time, in GridSite site, TOption option)
    {
        int number = Array.IndexOf(OptionValues(time, site.Status), option);
        return number >= 0
            ? number
            : throw new ModelException($"At time {time} in state {Show(site)}, the option '{option}' is not on offer.");
    }

    public override (Vec Next, double Reward) Step(int time, in GridSite site, GridChoice choice, int nextStatus, Vec shock)
    {
        if (Lambdas.Step is { } step)
            return step(time, StateOf(site), ActionOf(time, site.Status, choice), StatusValues[nextStatus], shock);
        var (after, reward) = Choose(time, site, choice);
        return (double.IsFinite(reward) ? Lambdas.Chance!(time, after, StatusValues[nextStatus], shock) : site.Position, reward);
    }

    public override (Vec After, double Reward) Choose(int time, in GridSite site, GridChoice choice)
    {
        var result = Lambdas.Choice!(time, StateOf(site), ActionOf(time, site.Status, choice));
        bool isSound = double.IsFinite(result.Reward) && result.After.IsFinite && result.After.Length is 1 or 2;
        return isSound || double.IsNegativeInfinity(result.Reward) ? result : throw ChoiceFault(time, site, choice, result);
    }

    public override void Expand(
        int time,
        in GridSite site,
        GridChoice choice,
        int nextStatus,
        Quadrature rule,
        Span<GridOutcome> outcomes
    )
    {
        if (IsSplit && Choose(time, site, choice) is { Reward: > double.NegativeInfinity } chosen)
        {
            ExpandAfter(time, chosen.After, nextStatus, rule, outcomes);
            for (int node = 0; node < rule.Values.Length; node++)
                outcomes[node].Reward += chosen.Reward;
            return;
        }
        for (int node = 0; node < rule.Values.Length; node++)
        {
            var (next, reward) = Step(time, site, choice, nextStatus, rule.Values[node]);
            if (!Record(next, reward, rule, node, out outcomes[node]))
                throw Fault(time, site, choice, rule.Values[node], next, reward);
        }
    }

    public override void ExpandAfter(int time, Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes)
    {
        var chance = Lambdas.Chance!;
        TStatus status = StatusValues[nextStatus];
        Vec[] shocks = rule.Values;
        for (int node = 0; node < shocks.Length; node++)
        {
            Vec next = chance(time, after, status, shocks[node]);
            if (!Record(next, 0, rule, node, out outcomes[node]))
                throw ChanceFault(time, after, status, shocks[node], next);
        }
    }

    public override string[] Names(int time, int status) =>
        [
            FormattableString.Invariant($"{StatusValues[status]}"),
            .. OptionValues(time, status)
                .Where(option => option is not NoOption)
                .Select(option => FormattableString.Invariant($"{option}")),
        ];

    public override string Show(in GridSite site) => StateOf(site).ToString();

    public override string Show(int time, int status, GridChoice choice) => ActionOf(time, status, choice).ToString();

    public override GridState<TStatus> StateOf(in GridSite site, bool isAlive = true) =>
        new(StatusValues[site.Status], site.Position) { Stage = isAlive ? LifeStage.Alive : LifeStage.Bequeathing };

    public override GridSite SiteOf(GridState<TStatus> state) => new(NumberOf(state.Status), Checked(state.Position));

    public override GridAction<TOption> ActionOf(int time, int status, GridChoice choice) =>
        new(OptionValues(time, status)[choice.Option], choice.Amount);

    protected override GridChoice RawChoiceOf(int time, in GridSite site, GridAction<TOption> action) =>
        new(OptionOf(time, site, action.Option), action.Amount);

    protected override (double Low, double High) RawBounds(int time, in GridSite site, int option) =>
        Lambdas.Bounds(time, StateOf(site), OptionValues(time, site.Status)[option]);

    protected override double RawPayoff(int time, in GridSite site, bool dies) =>
        (dies ? Lambdas.Bequest?.Invoke(time, StateOf(site, isAlive: false)) : Lambdas.Terminal?.Invoke(StateOf(site))) ?? 0;

    private int NumberOf(TStatus status) =>
        status is not null && numbers.TryGetValue(status, out int number)
            ? number
            : throw new ModelException($"The status '{status}' is not among the model's statuses.");

    private Menu MenuOf(int time, int status) =>
        menus[time * StatusValues.Length + status] ??= ReadMenu(time, StatusValues[status]);

    private Menu ReadMenu(int time, TStatus status)
    {
        string place = $"time {time} in status '{status}'";
        double survival = Lambdas.Survival?.Invoke(time, status) ?? 1;
        if (!(survival >= -DiscreteDistribution.RoundingError && survival <= 1 + DiscreteDistribution.RoundingError))
            throw new ModelException($"At {place}, the chance of survival is {survival}. It must be from 0 to 1.");

        (GridBranch, double)[] Branches(TOption option)
        {
            string subject = $"the risk at {place}{(option is NoOption ? "" : $" under option '{option}'")}";
            var risk = Lambdas.Risk(time, status, option) ?? throw new ModelException($"There is no list for {subject}.");
            var alive = risk.Select(branch =>
                    (Value: new GridBranch(NumberOf(branch.Status), branch.Shock ?? Shock.None), branch.Probability)
                )
                .ToList();
            if (alive.Any(branch => !(branch.Probability >= -DiscreteDistribution.RoundingError)))
                throw new ModelException($"A probability of {subject} is negative or not a number.");
            return DiscreteDistribution.Normalised(
                alive.SelectMany(branch =>
                    new[]
                    {
                        (branch.Value, branch.Probability * survival),
                        (branch.Value with { Dies = true }, branch.Probability * (1 - survival)),
                    }
                ),
                subject
            );
        }

        TOption[] options = Lambdas.Options is null
            ? [default!]
            : [.. Lambdas.Options(time, status) ?? throw new ModelException($"At {place}, the list of options is null.")];
        return new(options, Array.ConvertAll(options, Branches));
    }

    private ModelException ChoiceFault(int time, in GridSite site, GridChoice choice, (Vec After, double Reward) result) =>
        new(
            $"At time {time} in state {Show(site)}, action {Show(time, site.Status, choice)} gives the post-decision position "
                + $"{result.After} and the reward {result.Reward}. "
                + "The position needs 1 or 2 finite components, and the reward must be a number."
        );

    private ModelException ChanceFault(int time, Vec after, TStatus status, Vec shock, Vec next) =>
        new(
            $"At time {time}, the post-decision position {after}, next status '{status}' and shock {shock} give the next "
                + $"position {next}. It needs {Grid.Axes.Length} finite components."
        );

    private sealed record Menu(TOption[] Options, (GridBranch Value, double Probability)[][] Branches);
}
