namespace Sperl;

/// <summary>The outcomes of one action, branch by branch. Each thread refills its own.</summary>
internal sealed class GridLottery
{
    // A slope beside a break is taken over this share of a step of the rule, unless that is mostly the position's rounding.
    private const double SlopeStep = 1e-3;
    private const double LeastSlopeStep = 1e-9;

    // A change at a break counts as a jump from this share of the change between two nodes. By trial.
    private const double LeastJump = 0.05;

    private readonly List<Part> parts = [];
    private GridOutcome[] outcomes = new GridOutcome[64];
    private double[] scratch = [];
    private int count;

    public ReadOnlySpan<Part> Parts => parts.AsSpan();

    /// <summary>Room for the distribution of the total.</summary>
    public GridTotals Totals => field ??= new();

    /// <summary>Finds the steps in a function of the outcomes that end a life.</summary>
    public TerminalSteps Steps => field ??= new();

    public Span<GridOutcome> OutcomesOf(in Part part) => outcomes.AsSpan(part.From, part.Count);

    public Span<double> Scratch(int length)
    {
        if (scratch.Length < length)
            scratch = new double[length];
        return scratch.AsSpan(0, length);
    }

    public void Clear()
    {
        parts.Clear();
        count = 0;
    }

    /// <summary>Adds a branch, and returns the room for its outcomes.</summary>
    public Span<GridOutcome> Add(GridBranch branch, double chance, Surface? future, Quadrature rule)
    {
        parts.Add(new(branch, chance, future, rule, count, rule.Values.Length));
        return Reserve(rule.Values.Length);
    }

    /// <summary>
    /// Corrects the last branch's trapezoid rule for each jump and kink of the future, by the Euler–Maclaurin formula. Without
    /// this, each node that crosses a break leaves a ripple in the expectation. The correction takes the form of further
    /// outcomes on both sides of the break, with chances that sum to 0.
    /// </summary>
    /// <param name="staysPositive">
    /// Whether no chance may be negative, as in a lottery. Only jumps are then corrected, by moving chance across the break.
    /// </param>
    public void CorrectForBreaks(bool staysPositive)
    {
        Part part = parts[^1];
        int length = part.Rule.RunLength;
        for (int run = part.From; run < part.From + part.Count; run += length)
        {
            int centre = run + length / 2;
            double[] breaks = part.Future!.BreaksAt(outcomes[centre].Y);
            int piece = Curve.PieceAt(breaks, outcomes[run].X);
            for (int node = run; node + 1 < run + length; node++)
            {
                double next = outcomes[node + 1].X;
                while (piece < breaks.Length && breaks[piece] <= next)
                    Correct(part, breaks, piece++, node, centre, staysPositive);
                while (piece > 0 && breaks[piece - 1] > next)
                    Correct(part, breaks, --piece, node, centre, staysPositive);
            }
        }
        parts[^1] = part with { Count = count - part.From };
    }

    /// <summary>Adds outcomes to the last branch that correct its rule.</summary>
    public void Append(ReadOnlySpan<GridOutcome> corrections)
    {
        corrections.CopyTo(Reserve(corrections.Length));
        parts[^1] = parts[^1] with { Count = count - parts[^1].From };
    }

    /// <summary>
    /// Puts the nearest sound outcome in the place of each one in a far tail that is ruled out, and says whether there was any.
    /// </summary>
    public bool TrimTails(int column)
    {
        bool trimmed = false;
        foreach (Part part in parts.Where(part => part.Rule.HasTails))
        {
            Span<GridOutcome> nodes = outcomes.AsSpan(part.From, part.Rule.Values.Length);
            bool IsSound(in GridOutcome outcome) =>
                double.IsFinite(outcome.Reward + outcome.Payoff + (part.Future?.At(column, outcome.X, outcome.Y) ?? 0));
            int middle = nodes.Length / 2;
            for (int distance = 1; distance <= middle; distance++)
            {
                foreach (int side in (ReadOnlySpan<int>)[-1, 1])
                {
                    int node = middle + side * distance;
                    if (node == nodes.Length || IsSound(nodes[node]))
                        continue;
                    bool mayGo = part.Rule.IsUnboundedTail[node] || (part.Rule.IsTail[node] && double.IsNaN(nodes[node].Payoff));
                    if (!mayGo || !IsSound(nodes[middle]))
                        return false;
                    nodes[node] = nodes[node - side] with { Chance = nodes[node].Chance };
                    trimmed = true;
                }
            }
        }
        return trimmed;
    }

    /// <summary>Whether a break is a jump of the lowest total, and not just a kink.</summary>
    private static bool Jumps(Surface future, double at, in GridOutcome one, in GridOutcome other) =>
        Math.Abs(future.At(0, at, one.Y) - future.At(0, Math.BitDecrement(at), one.Y))
        > LeastJump * Math.Abs(future.At(0, one.X, one.Y) - future.At(0, other.X, other.Y));

    /// <summary>
    /// Gives one side of a break the chance that the other has too much. The two nearest nodes there give it up, in the shares
    /// that extrapolate them to the break.
    /// </summary>
    private void MoveChance(double weight, int node, double share, double side, int first, int end)
    {
        var (near, far, distance) = weight > 0 ? (node, node - 1, share) : (node + 1, node + 2, 1 - share);
        if (far < first || far >= end)
            return;
        double moved = Math.Min(Math.Abs(weight), outcomes[near].Chance / (1 + distance));
        outcomes[near].Chance -= moved * (1 + distance);
        outcomes[far].Chance += moved * distance;
        GridOutcome beside = outcomes[node] with { X = side, Chance = moved };
        Reserve(1)[0] = beside;
    }

    private Span<GridOutcome> Reserve(int more)
    {
        if (count + more > outcomes.Length)
            Array.Resize(ref outcomes, 2 * (count + more));
        count += more;
        return outcomes.AsSpan(count - more, more);
    }

    /// <summary>Adds the correction for a break that lies between a node and the next.</summary>
    private void Correct(in Part part, double[] breaks, int index, int node, int centre, bool staysPositive)
    {
        Quadrature rule = part.Rule;
        GridOutcome origin = outcomes[node];
        double at = breaks[index];
        double below = Math.BitDecrement(at);
        double reward = origin.Reward + outcomes[node + 1].Reward;
        if (!part.Future!.HasValues(below, origin.Y) || !part.Future.HasValues(at, origin.Y) || !double.IsFinite(reward))
            return;

        double gap = outcomes[node + 1].X - origin.X;
        int first = centre - rule.RunLength / 2;
        var (jump, kink, speed) = BreakWeights.Of(
            outcomes.AsSpan(first, rule.RunLength),
            rule.ScoreStep,
            node - first,
            (at - origin.X) / gap
        );
        if (staysPositive)
        {
            if (Jumps(part.Future, at, origin, outcomes[node + 1]))
                MoveChance(jump, node, (at - origin.X) / gap, side: jump * gap > 0 ? at : below, first, first + rule.RunLength);
            return;
        }
        jump *= Math.Sign(gap);

        // The kink is the difference of two slopes, each taken over a short step that stays clear of the next break.
        double room = Math.Min(
            index > 0 ? at - breaks[index - 1] : speed,
            index + 1 < breaks.Length ? breaks[index + 1] - at : speed
        );
        double offset = Math.Min(SlopeStep * speed, room / 2);
        if (!(offset > LeastSlopeStep * Math.Abs(at)))
        {
            offset = 0;
            kink = 0;
        }
        else
        {
            kink /= offset;
        }
        Span<GridOutcome> added = Reserve(4);
        added[0] = origin with { X = at + offset, Chance = kink };
        added[1] = origin with { X = at, Chance = jump - kink };
        added[2] = origin with { X = below - offset, Chance = kink };
        added[3] = origin with { X = below, Chance = -jump - kink };
    }

    /// <summary>One branch. Its outcomes' chances are conditional on it. It has no future if life ends with it.</summary>
    internal readonly record struct Part(GridBranch Branch, double Chance, Surface? Future, Quadrature Rule, int From, int Count);
}
