using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>The one form in which the grid solver knows every model. It checks whatever the user's lambdas return.</summary>
internal abstract class GridDynamics(int horizon, Grid grid)
{
    // By then most populations have forgotten their start. By trial.
    private const int PeriodsForEver = 60;

    private readonly int dimension = grid.Axes.Length;
    private readonly ConcurrentDictionary<(int Time, (int Status, int Option) From, GridBranch Branch), bool> lookups = new();

    private readonly ConcurrentDictionary<(int Time, int Status, Quadrature Rule), double[]> weights = new();

    // By time and status, filled when first needed.
    private (GridBranch Value, double Probability)[][]?[]? options;

    /// <summary>The periods that differ. An infinite horizon has two: the first, and one that stands for all later ones.</summary>
    public int Horizon { get; } = horizon == FiniteMdp.Infinite ? 2 : Require.Horizon(horizon);

    public bool IsInfinite { get; } = horizon == FiniteMdp.Infinite;

    /// <summary>The horizon as the user gave it.</summary>
    public int GivenHorizon => IsInfinite ? FiniteMdp.Infinite : Horizon;

    /// <summary>How many periods a simulated path has, and about how many a sweep has.</summary>
    public int WalkedPeriods => IsInfinite ? PeriodsForEver : Horizon;

    /// <summary>The horizon, for work that needs a last period.</summary>
    public int FiniteHorizon =>
        IsInfinite
            ? throw new SperlException("This needs a finite horizon. model.WithHorizon(periods) gives the model's first periods.")
            : Horizon;

    /// <summary>The horizon in words.</summary>
    public string Length => IsInfinite ? "an infinite horizon" : $"{Horizon} periods";

    /// <summary>Whether outcomes weigh the rewards that follow them.</summary>
    public virtual bool HasWeights => false;

    public virtual bool HasSecondAmount => false;

    public Grid Grid => grid;

    public abstract int Statuses { get; }

    public (GridSite Value, double Probability)[] Starts { get; private set; } = [];

    /// <summary>Whether a step is a choice, which pays the reward, followed by a chance move.</summary>
    public virtual bool IsSplit => false;

    /// <summary>Whether dying pays anything.</summary>
    public virtual bool HasBequest => false;

    /// <summary>For each option on offer, its branches and their chances.</summary>
    public (GridBranch Value, double Probability)[][] Options(int time, int status)
    {
        options ??= new (GridBranch, double)[checked(Horizon * Statuses)][][];
        return options[time * Statuses + status] ??= WithFixedNodes(time, status);
    }

    /// <summary>The period whose rules hold at a time.</summary>
    public int PeriodOf(int time) => IsInfinite ? Math.Min(time, 1) : time;

    /// <summary>A horizon to which this one is cut short.</summary>
    public int CutTo(int periods) =>
        IsInfinite
            ? Require.Horizon(periods)
            : throw new SperlException($"Only an infinite horizon can be cut short. This model was built for {Horizon} periods.");

    /// <summary>The branches of an action, whose second amount may change their chances.</summary>
    public virtual (GridBranch Value, double Probability)[] Branches(int time, int status, GridChoice choice) =>
        Options(time, status)[choice.Option];

    /// <summary>The weight that each node of a rule puts on all later rewards, in a model that has weights.</summary>
    public double[] Weights(int time, int nextStatus, Quadrature rule) =>
        weights.GetOrAdd(
            (time, nextStatus, rule),
            static (key, model) => Array.ConvertAll(key.Rule.Values, shock => model.Weight(key.Time, key.Status, shock)),
            this
        );

    /// <summary>The bounds for a self who must act.</summary>
    public (double Low, double High) Bounds(int time, in GridSite site, int option) =>
        TryBounds(time, site, option, out var bounds) ? bounds : throw BoundsFault(time, site, bounds);

    /// <summary>The bounds. False means that they cross, so that no amount is allowed, as beyond a borrowing limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryBounds(int time, in GridSite site, int option, out (double Low, double High) bounds)
    {
        bounds = RawBounds(time, site, option);
        return double.IsFinite(bounds.High - bounds.Low) ? bounds.Low <= bounds.High : throw BoundsFault(time, site, bounds);
    }

    /// <summary>The bounds of many selves, whose sites differ from this one only in the first variable. They may cross.</summary>
    public void BoundsEach(
        int time,
        in GridSite line,
        int option,
        ReadOnlySpan<double> places,
        Span<(double Low, double High)> bounds
    )
    {
        RawBoundsEach(time, line, option, places, bounds);
        for (int i = 0; i < places.Length; i++)
        {
            if (!double.IsFinite(bounds[i].High - bounds[i].Low))
                throw BoundsFault(time, new(line.Status, line.Position.WithFirst(places[i])), bounds[i]);
        }
    }

    /// <summary>The next state and the reward for one value of the shock, unchecked.</summary>
    public abstract (Vec Next, double Reward) Step(int time, in GridSite site, GridChoice choice, int nextStatus, Vec shock);

    /// <summary>The two halves of one option's step, in a split model.</summary>
    public virtual StepSplit Split(int time, int status, int option) => throw new NotSupportedException();

    /// <summary>Takes a step for each node of a rule.</summary>
    public abstract void Expand(
        int time,
        in GridSite site,
        GridChoice choice,
        int nextStatus,
        Quadrature rule,
        Span<GridOutcome> outcomes
    );

    /// <summary>
    /// The terminal payoff, or the bequest of one who has died by this time. In a far tail, a faulty one is NaN.
    /// </summary>
    public double Payoff(int time, in GridSite site, bool dies, bool isTail = false)
    {
        double payoff = RawPayoff(PeriodOf(time), site, dies);
        if (payoff < double.PositiveInfinity)
            return payoff;
        return isTail
            ? double.NaN
            : throw new ModelException($"The {(dies ? "bequest" : "terminal payoff")} of state {Show(site)} is {payoff}.");
    }

    /// <summary>An outcome of this time's step that ends a life, with its payoff. In a tail that may be NaN.</summary>
    public GridOutcome WithPayoff(int time, GridBranch branch, in GridOutcome outcome, bool isTail = true) =>
        outcome with
        {
            Payoff = Payoff(time + 1, new(branch.Status, PositionOf(outcome)), branch.Dies, isTail),
        };

    /// <summary>Draws a step. A far tail of a density is cut off where the model cannot go on from it.</summary>
    public (GridSite Next, double Reward, bool Dies, double Weight) Draw(
        int time,
        in GridSite site,
        GridChoice choice,
        Random random
    )
    {
        GridBranch branch = DiscreteDistribution.Draw(Branches(time, site.Status, choice), random);
        var (shock, trimmed) = branch.Shock.Draw(random);
        var (next, reward) = Step(time, site, choice, branch.Status, shock);
        if (
            branch.Shock.HasDensity
            && shock != trimmed
            && !(IsSound(next, reward) && CanGoOn(time + 1, new(branch.Status, next), branch.Dies))
        )
        {
            shock = trimmed;
            (next, reward) = Step(time, site, choice, branch.Status, shock);
        }
        if (!IsSound(next, reward) && !double.IsNegativeInfinity(reward))
            throw Fault(time, site, choice, shock, next, reward);
        return (new(branch.Status, next), reward, branch.Dies, Weight(time, branch.Status, shock));
    }

    /// <summary>Whether a life that arrives here has a finite payoff, or else valid bounds.</summary>
    public bool CanGoOn(int time, in GridSite site, bool dies)
    {
        time = PeriodOf(time);
        if (dies || time == Horizon)
            return double.IsFinite(RawPayoff(time, site, dies));
        for (int option = 0; option < Options(time, site.Status).Length; option++)
        {
            var (low, high) = RawBounds(time, site, option);
            if (!AreValid(low, high))
                return false;
        }
        return true;
    }

    public Vec PositionOf(in GridOutcome outcome) => dimension == 1 ? outcome.X : [outcome.X, outcome.Y];

    /// <summary>The names of a status and its options, by which a saved policy is matched to its model.</summary>
    public virtual string[] Names(int time, int status) => [];

    public abstract string Show(in GridSite site);

    public virtual string Show(int time, int status, GridChoice choice) => $"{choice.Amount:G6}";

    protected virtual double Weight(int time, int nextStatus, Vec shock) => 1;

    protected abstract (GridBranch Value, double Probability)[][] RawOptions(int time, int status);

    protected abstract (double Low, double High) RawBounds(int time, in GridSite site, int option);

    protected virtual void RawBoundsEach(
        int time,
        in GridSite line,
        int option,
        ReadOnlySpan<double> places,
        Span<(double, double)> bounds
    )
    {
        for (int i = 0; i < places.Length; i++)
            bounds[i] = RawBounds(time, new(line.Status, line.Position.WithFirst(places[i])), option);
    }

    protected abstract double RawPayoff(int time, in GridSite site, bool dies);

    protected void SetStarts(IEnumerable<(GridSite Value, double Probability)> starts)
    {
        Starts = DiscreteDistribution.Normalised(starts, "the start states");
        foreach (var (start, _) in Starts)
        {
            if (!start.Position.IsFinite || grid.Clamp(start.Position) != start.Position)
            {
                throw new ModelException(
                    $"The start state {Show(start)} lies outside the grid, which runs from {grid[0]} to {grid[grid.Count - 1]}."
                );
            }
        }
    }

    /// <summary>
    /// Records an outcome. False means a fault of the model: it gave no number, and not in a tail that may be left out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool Record(Vec next, double reward, Quadrature rule, int node, out GridOutcome outcome)
    {
        if (IsSound(next, reward))
        {
            outcome = new(next[0], dimension == 1 ? 0 : next[1], reward, rule.Chances[node]);
            return true;
        }
        outcome = new(grid.Along.First, grid.Across?.First ?? 0, double.NegativeInfinity, rule.Chances[node]);
        outcome.Payoff = double.IsNegativeInfinity(reward) ? 0 : double.NaN;
        return double.IsNegativeInfinity(reward) || rule.IsTail[node];
    }

    protected ModelException Fault(int time, in GridSite site, GridChoice choice, Vec shock, Vec next, double reward) =>
        new(
            $"At time {time} in state {Show(site)}, action {Show(time, site.Status, choice)} and shock {shock} "
                + $"give the next state {next} and the reward {reward}. "
                + $"The state needs {dimension} finite components, and the reward must be a number."
        );

    private ModelException BoundsFault(int time, in GridSite site, (double Low, double High) bounds) =>
        new($"At time {time} in state {Show(site)}, the bounds are {bounds}. They must be finite and in order.");

    /// <summary>The options, with each shock kept to its starting nodes if the model gives no true answer between them.</summary>
    private (GridBranch Value, double Probability)[][] WithFixedNodes(int time, int status)
    {
        var options = RawOptions(time, status);
        if (!Array.Exists(options, branches => Array.Exists(branches, branch => branch.Value.Shock.CanBeRefined)))
            return options;

        // A chance move does not depend on the status that it comes from, so one probe serves them all.
        bool LooksUp(int option, GridBranch branch) =>
            lookups.GetOrAdd((time, IsSplit ? default : (status, option), branch with { Dies = false }), _ =>
                NodeLookup.IsFound(this, time, status, option, branch)
            );
        GridBranch Fixed(int option, GridBranch branch) =>
            branch.Shock.CanBeRefined && LooksUp(option, branch) ? branch with { Shock = branch.Shock.AtNodes } : branch;
        return
        [
            .. options.Select(
                (branches, option) => Array.ConvertAll(branches, branch => (Fixed(option, branch.Value), branch.Probability))
            ),
        ];
    }

    private static bool AreValid(double low, double high) => low <= high && double.IsFinite(high - low);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSound(Vec next, double reward) =>
        next.Length == dimension
        && double.IsFinite(reward)
        && double.IsFinite(next[0])
        && (dimension == 1 || double.IsFinite(next[1]));
}
