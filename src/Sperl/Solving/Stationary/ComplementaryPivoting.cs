namespace Sperl;

/// <summary>Where a path of equilibria led.</summary>
internal enum PathEnd
{
    /// <summary>To θ = 0, where no action is held back.</summary>
    Arrived,

    /// <summary>To an ever larger θ.</summary>
    Unbounded,

    /// <summary>Nowhere, within the pivots allowed.</summary>
    OutOfPivots,
}

/// <summary>
/// Finds a stationary equilibrium of one component, mixed if need be, by a path of the kind that Lemke's algorithm follows.
/// </summary>
/// <remarks>
/// In the values W the problem is piecewise linear. Either a state has one best action by Q = r + βF, and W = r + F of that
/// action; or two actions tie in Q, and W lies between their r + F, which fixes the chances. Each action's Q is now lowered by θ
/// times a <see cref="Handicaps">handicap</see>, such that at some θ a given policy is the only equilibrium. From there the
/// equilibria form a path of line segments, which cannot leave the bounded values or return to its start, so it reaches θ = 0. At
/// each corner one state swaps one equation for another: a pivot. Only the states that the path touches cost memory, a vector
/// each.
/// </remarks>
internal sealed class ComplementaryPivoting
{
    // How often rounding error is removed, along the path and at its end. Both were set by trial.
    private const int PivotsBetweenCorrections = 16;
    private const int PolishingRounds = 3;

    // Directions have a largest entry of 1. A slower rate is rounding error, and a slower change in θ is unsafe to divide by.
    private const double NegligibleRate = 1e-12;
    private const double NegligibleThetaRate = 1e-7;

    private readonly StationaryModel model;
    private readonly int from;
    private readonly int size;
    private readonly HandicappedGame game;
    private readonly PivotBasis basis;
    private readonly SearchClock clock;

    /// <summary>By state, the actions that it may take so far.</summary>
    private readonly List<int>[] admitted;

    /// <summary>The change in (W, θ) along the segment at hand, which keeps every equation.</summary>
    private readonly double[] direction;

    private long pivotsLeft;

    /// <param name="model">The model.</param>
    /// <param name="from">The component's first state.</param>
    /// <param name="values">W by state, which holds the given policy's, and is left with the equilibrium's.</param>
    /// <param name="actions">The given policy. At first no other action is admitted.</param>
    /// <param name="prior">Its equations.</param>
    /// <param name="pivots">How many all paths together may take.</param>
    /// <param name="clock">Ends a search that takes too long.</param>
    public ComplementaryPivoting(
        StationaryModel model,
        int from,
        double[] values,
        int[] actions,
        LinearSystem prior,
        long pivots,
        SearchClock clock
    )
    {
        this.model = model;
        this.from = from;
        this.clock = clock;
        pivotsLeft = pivots;
        size = actions.Length;
        game = new(model, from, size, values);
        basis = new(game, actions, prior);
        admitted = Array.ConvertAll(actions, action => new List<int> { action });
        direction = new double[size + 1];
    }

    /// <summary>Admits all actions at once, under handicaps that make the given policy the only equilibrium.</summary>
    public PathEnd AdmitAll(Handicaps start)
    {
        for (int state = from; state < from + size; state++)
            admitted[state - from] = [.. model.ActionsOf(state)];
        game.StartAt(start);
        return Follow(sense: -1);
    }

    /// <summary>Admits one action, by lowering its handicap to 0. If the path turns back, the action stays out.</summary>
    public PathEnd Admit(int state, int action)
    {
        double gain = Gain(state, action);
        admitted[state - from].Add(action);
        return gain > 0 ? FollowOne(state, action, gain) : PathEnd.Arrived;
    }

    /// <summary>
    /// Raises one action's handicap until it is out. If the path turns back, the action stays in, at another equilibrium.
    /// </summary>
    public PathEnd Withdraw(int state, int action)
    {
        var (_, low, high) = basis[state];
        if (action == low || action == high)
            return FollowOne(state, action, handicap: 0);
        admitted[state - from].Remove(action);
        return PathEnd.Unbounded;
    }

    /// <summary>
    /// The action, of those not admitted, by which a state gains most; or −1 if none gains more than the tolerance.
    /// </summary>
    public int BestOutsider(int state, double tolerance)
    {
        int best = -1;
        double top = game.Q(state, basis[state].Low) + tolerance;
        for (int action = model.ActionStart[state]; action < model.ActionStart[state + 1]; action++)
        {
            double q = game.Q(state, action);
            if (q > top && !admitted[state - from].Contains(action))
            {
                best = action;
                top = q;
            }
        }
        return best;
    }

    /// <summary>Removes the rounding error from the values, after the last path.</summary>
    public void Polish()
    {
        for (int round = 0; round < PolishingRounds; round++)
        {
            basis.CorrectAll();
            if (Math.Abs(direction[size]) > NegligibleThetaRate)
                game.Move(-game.Theta / direction[size], direction);
        }
    }

    /// <summary>A state's one or two actions, with their chances.</summary>
    public ChoiceProbability[] Mixture(int state)
    {
        var (_, low, high) = basis[state];
        double below = -game.Surplus(state, low);
        double above = game.Surplus(state, high);
        double chance = low != high && below + above > 0 ? Math.Clamp(below / (below + above), 0, 1) : 0;
        ChoiceProbability[] mixture = [new(low, 1 - chance), new(high, chance)];
        return [.. mixture.Where(item => item.Chance > 0).OrderBy(item => item.Choice)];
    }

    private double Gain(int state, int action) => game.Q(state, action) - game.Q(state, basis[state].Low);

    private PathEnd FollowOne(int state, int action, double handicap)
    {
        game.HandicapOf(action) = 1;
        game.Theta = handicap;
        PathEnd end = Follow(sense: handicap > 0 ? -1 : 1);
        if (end == PathEnd.OutOfPivots)
            return end;

        // The next path has another θ, so the columns must do without this one.
        basis.DropTheta(direction);
        Array.Clear(direction);
        game.HandicapOf(action) = 0;
        game.Theta = 0;
        if (end == PathEnd.Unbounded)
            admitted[state - from].Remove(action);
        return end;
    }

    /// <param name="sense">Whether θ begins by falling, −1, or by rising, +1.</param>
    private PathEnd Follow(int sense)
    {
        direction[size] = sense;
        basis.Project(direction);
        double tiny = Rounding.OfOneSum * game.LargestValue;
        while (pivotsLeft-- > 0 && double.IsFinite(game.Theta))
        {
            model.Cancellation.ThrowIfCancellationRequested();
            clock.Tick();
            var (length, corner) = NextCorner();
            bool falls = direction[size] < 0;
            double toEnd = falls ? game.Theta / -direction[size] : double.PositiveInfinity;
            if (double.IsInfinity(Math.Min(length, toEnd)))
                return PathEnd.Unbounded;
            game.Move(Math.Min(length, toEnd), direction);
            if (toEnd <= length || (falls && game.Theta <= tiny))
                return PathEnd.Arrived;
            Turn(corner);
            if (pivotsLeft % PivotsBetweenCorrections == 0)
                basis.CorrectTouched();
        }
        return PathEnd.OutOfPivots;
    }

    /// <summary>
    /// How far the segment goes, until an action catches up with a state's best, or a state's mixture becomes pure.
    /// </summary>
    private (double Length, Corner Corner) NextCorner()
    {
        (double Length, Corner Corner) nearest = (double.PositiveInfinity, default);
        foreach (var (state, low, high) in basis.Equations)
        {
            if (admitted[state - from].Count == 1)
                continue;
            double best = game.Q(state, low);
            double bestChange = game.QChange(low, direction);
            foreach (int action in admitted[state - from])
            {
                double rate = action == low || action == high ? 0 : game.QChange(action, direction) - bestChange;
                if (rate > NegligibleRate)
                    Consider(best - game.Q(state, action), rate, new(state, action));
            }
            if (low == high)
                continue;
            Consider(-game.Surplus(state, low), game.ResidualChange(new(state, low, low), direction), new(state, low));
            Consider(game.Surplus(state, high), -game.ResidualChange(new(state, high, high), direction), new(state, high));
        }
        return nearest;

        void Consider(double slack, double rate, Corner corner)
        {
            if (rate > NegligibleRate && Math.Max(0, slack) < nearest.Length * rate)
                nearest = (Math.Max(0, slack) / rate, corner);
        }
    }

    /// <summary>
    /// Gives the corner's state its new equation, and leaves along the segment on which its old one no longer holds.
    /// </summary>
    private void Turn(Corner corner)
    {
        var (state, action) = corner;
        StateEquation old = basis[state];
        bool isAbove = game.Surplus(state, action) > 0;
        var (next, sign) = action switch
        {
            _ when action == old.Low => (old with { High = action }, 1),
            _ when action == old.High => (old with { Low = action }, -1),
            _ when isAbove => (old with { High = action }, old.IsPure ? -1 : 1),
            _ => (old with { Low = action }, old.IsPure ? 1 : -1),
        };

        double[] released = basis.Replace(next, direction);
        Array.Clear(direction);
        Spans.AddScaled(direction, sign / Spans.LargestMagnitude(released), released, direction);
    }

    private readonly record struct Corner(int State, int Action);
}
