using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>A <see cref="GridModel{TStatus, TOption}"/> for the solver, with its statuses and options numbered.</summary>
internal sealed partial class StatusDynamics<TStatus, TOption> : GridDynamics<GridState<TStatus>, GridAction<TOption>>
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
        menus = new Menu?[checked(Horizon * StatusValues.Length)];
        SetStarts(starts.Select(start => (SiteOf(start.State), start.Probability)));
    }

    public GridLambdas<TStatus, TOption> Lambdas { get; }

    public TStatus[] StatusValues { get; }

    public override int Statuses => StatusValues.Length;

    public override bool IsSplit => Lambdas.Step is null;

    public override bool HasBequest => Lambdas.Bequest is not null;

    public override bool HasWeights => Lambdas.Weight is not null;

    public override bool HasSecondAmount => Lambdas.Second is not null;

    public override (GridBranch Value, double Probability)[] Branches(int time, int status, GridChoice choice)
    {
        bool isAsListed = Lambdas.Second?.Chances is null || double.IsNaN(choice.Second);
        return isAsListed ? Options(time, status)[choice.Option] : UnderSecondAmount(time, status, choice);
    }

    private (GridBranch Value, double Probability)[] UnderSecondAmount(int time, int status, GridChoice choice)
    {
        var listed = Options(time, status)[choice.Option];
        var chances = Lambdas.Second!.Chances!;

        // Branches with one next status, such as the living and the dying, keep their shares of its chance.
        var action = new GridAction<TOption>(OptionValues(time, status)[choice.Option], choice.Second);
        double Factor(int next) =>
            chances(time, StatusValues[status], action, StatusValues[next])
            / listed.Sum(branch => branch.Value.Status == next ? branch.Probability : 0);
        var changed = Array.ConvertAll(listed, branch =>
            (branch.Value, Probability: branch.Probability * Factor(branch.Value.Status))
        );
        return Array.TrueForAll(changed, branch => branch.Probability >= -DiscreteDistribution.RoundingError)
            ? DiscreteDistribution.Normalised(changed, "the next statuses under the second amount's chances")
            : throw new ModelException(
                $"At time {time}, chances gives a negative or no number for the second amount {choice.Second}."
            );
    }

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
        var (after, reward) = MenuOf(time, site.Status).Splits[choice.Option].Whole(site.Position, choice);
        return (double.IsFinite(reward) ? Lambdas.Chance!(time, after, StatusValues[nextStatus], shock) : site.Position, reward);
    }

    public override StepSplit Split(int time, int status, int option) => MenuOf(time, status).Splits[option];

    public override void Expand(
        int time,
        in GridSite site,
        GridChoice choice,
        int nextStatus,
        Quadrature rule,
        Span<GridOutcome> outcomes
    )
    {
        DeclaredSplit? split = IsSplit ? MenuOf(time, site.Status).Splits[choice.Option] : null;
        if (split?.Whole(site.Position, choice) is { Reward: > double.NegativeInfinity } chosen)
        {
            split.Expand(chosen.After, nextStatus, rule, outcomes);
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
        new(OptionValues(time, status)[choice.Option], choice.Amount)
        {
            Second = double.IsNaN(choice.Second) ? 0 : choice.Second,
        };

    protected override GridChoice RawChoiceOf(int time, in GridSite site, GridAction<TOption> action)
    {
        int option = OptionOf(time, site, action.Option);
        if (!HasSecondAmount)
            return new(option, action.Amount);
        StepSplit split = Split(time, site.Status, option);
        if (split.Choose(site.Position, action.Amount) is { Reward: > double.NegativeInfinity } decision)
        {
            var (low, high) = split.SecondBounds(decision.Position);
            if (!(Math.Abs(action.Second - Math.Clamp(action.Second, low, high)) <= Rounding.Relative * (high - low)))
            {
                throw new ModelException(
                    $"At time {time} in state {Show(site)}, the policy's second amount {action.Second} is not from {low} to {high}."
                );
            }
        }
        return new(option, action.Amount, action.Second);
    }

    protected override double Weight(int time, int nextStatus, Vec shock)
    {
        double weight = Lambdas.Weight?.Invoke(time, StatusValues[nextStatus], shock) ?? 1;
        return weight > 0 && double.IsFinite(weight)
            ? weight
            : throw new ModelException(
                $"At time {time}, the weight for the shock {shock} is {weight}. It must be positive and finite."
            );
    }

    protected override (GridBranch Value, double Probability)[][] RawOptions(int time, int status) =>
        MenuOf(time, status).Branches;

    protected override (double Low, double High) RawBounds(int time, in GridSite site, int option) =>
        Lambdas.Bounds(time, StateOf(site), OptionValues(time, site.Status)[option]);

    [MethodImpl(MethodImplOptions.NoInlining)]
    protected override void RawBoundsEach(
        int time,
        in GridSite line,
        int option,
        ReadOnlySpan<double> places,
        Span<(double, double)> bounds
    )
    {
        var (boundsOf, status, chosen) = (Lambdas.Bounds, StatusValues[line.Status], OptionValues(time, line.Status)[option]);
        Vec any = line.Position;
        for (int i = 0; i < places.Length; i++)
            bounds[i] = boundsOf(time, new(status, any.WithFirst(places[i])), chosen);
    }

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
        string Place() => $"time {time} in status '{status}'";
        double survival = Lambdas.Survival?.Invoke(time, status) ?? 1;
        if (!(survival >= -DiscreteDistribution.RoundingError && survival <= 1 + DiscreteDistribution.RoundingError))
            throw new ModelException($"At {Place()}, the chance of survival is {survival}. It must be from 0 to 1.");

        (GridBranch, double)[] Branches(TOption option)
        {
            string Subject() => $"the risk at {Place()}{(option is NoOption ? "" : $" under option '{option}'")}";
            Branch<TStatus>[] risk =
            [
                .. Lambdas.Risk(time, status, option) ?? throw new ModelException($"There is no list for {Subject()}."),
            ];
            var branches = new (GridBranch, double)[2 * risk.Length];
            for (int i = 0; i < risk.Length; i++)
            {
                var (next, chance, shock) = risk[i];
                var branch = new GridBranch(NumberOf(next), shock ?? Shock.None);
                if (!(chance >= -DiscreteDistribution.RoundingError))
                    throw new ModelException($"A probability of {Subject()} is negative or not a number.");
                branches[2 * i] = (branch, chance * survival);
                branches[2 * i + 1] = (branch with { Dies = true }, chance * (1 - survival));
            }
            return DiscreteDistribution.Normalise(branches, Subject);
        }

        TOption[] options = Lambdas.Options is null
            ? [default!]
            : [.. Lambdas.Options(time, status) ?? throw new ModelException($"At {Place()}, the list of options is null.")];
        DeclaredSplit[] splits = IsSplit
            ? Array.ConvertAll(options, option => new DeclaredSplit(this, time, status, option))
            : [];
        return new(options, Array.ConvertAll(options, Branches), splits);
    }

    private sealed record Menu(TOption[] Options, (GridBranch Value, double Probability)[][] Branches, DeclaredSplit[] Splits);
}
