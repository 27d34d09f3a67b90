namespace Sperl;

/// <summary>
/// A policy over vector states that acts for many selves at once, which a network does far faster than one by one.
/// </summary>
internal interface IBatchPolicy<TAction> : IPolicy<Vec, TAction>
{
    TAction[] Act(ReadOnlySpan<Self<Vec>> selves);

    TAction IPolicy<Vec, TAction>.Act(int time, Vec state) => Act([new(time, state)])[0];
}

/// <summary>One function gives every period's action, as a raw number for each <see cref="ActionRange"/>, but for jumps.</summary>
/// <param name="Bounds">The bounds for (time, state).</param>
/// <param name="Units">For each component of the action.</param>
/// <param name="Function">Null for the raw number 0 everywhere.</param>
internal sealed record SharedActor(Func<int, Vec, (Vec Low, Vec High)> Bounds, double[] Units, SharedFunction? Function)
    : IBatchPolicy<Vec>
{
    /// <summary>Where two gates of one component are above 0, the higher one decides.</summary>
    public Jump[] Jumps { get; init; } = [];

    public Vec[] Act(ReadOnlySpan<Self<Vec>> selves) => Act(selves, Raw(selves));

    public Vec[] Act(ReadOnlySpan<Self<Vec>> selves, double[] raw)
    {
        double[][] gates = new double[Jumps.Length][];
        for (int j = 0; j < Jumps.Length; j++)
            gates[j] = Jumps[j].Gate.Predict(Rows.Of(selves));

        var actions = new Vec[selves.Length];
        for (int i = 0; i < selves.Length; i++)
        {
            var bounds = BoundsOf(selves[i]);
            var own = raw.AsSpan(i * Units.Length, Units.Length);
            actions[i] = Jumps.Length == 0 ? ActionOf(bounds, own) : AfterJumps(bounds, own, gates, i);
        }
        return actions;
    }

    public double[] Raw(ReadOnlySpan<Self<Vec>> selves) =>
        Function?.Predict(Rows.Of(selves)) ?? new double[selves.Length * Units.Length];

    public (Vec Low, Vec High) BoundsOf(Self<Vec> self)
    {
        var bounds = ActionRange.Checked(Bounds(self.Time, self.State), self.Time, self.State);
        if (bounds.Low.Length != Units.Length)
        {
            throw new ModelException(
                $"At time {self.Time} in state {self.State}, the action has dimension {bounds.Low.Length} instead of {Units.Length}."
            );
        }
        return bounds;
    }

    public ActionRange Range(in (Vec Low, Vec High) bounds, int component) =>
        new(bounds.Low[component], bounds.High[component], Units[component]);

    public ActionRange[] RangesOf(Self<Vec> self)
    {
        var bounds = BoundsOf(self);
        var ranges = new ActionRange[Units.Length];
        for (int k = 0; k < ranges.Length; k++)
            ranges[k] = Range(bounds, k);
        return ranges;
    }

    public Vec ActionOf(in (Vec Low, Vec High) bounds, ReadOnlySpan<double> raw)
    {
        Span<double> action = stackalloc double[raw.Length];
        for (int k = 0; k < raw.Length; k++)
        {
            action[k] = Range(bounds, k).ActionOf(raw[k]);
            if (!double.IsFinite(action[k]))
                throw new DivergenceException($"Training diverged: the actor's action is {action[k]}.");
        }
        return Vec.Of(action);
    }

    private Vec AfterJumps(in (Vec Low, Vec High) bounds, ReadOnlySpan<double> raw, double[][] gates, int self)
    {
        Span<double> action = stackalloc double[raw.Length];
        Span<double> highest = stackalloc double[raw.Length];
        ActionOf(bounds, raw).CopyTo(action);
        highest.Clear();
        for (int j = 0; j < Jumps.Length; j++)
        {
            int k = Jumps[j].Anchor.Component;
            if (gates[j][self] > highest[k] && Jumps[j].Anchor.In(Range(bounds, k), raw[k]) is { } value)
                (action[k], highest[k]) = (value, gates[j][self]);
        }
        return Vec.Of(action);
    }
}
