namespace Sperl;

/// <summary>
/// Solves the game on a lattice exactly between the points of a line. Each point of the lattice is best over one stretch of
/// states, or none, and the stretches lie in order. Two selves with different choices are therefore parted where those choices
/// are equally good, unless one between them is better there.
/// </summary>
/// <remarks>
/// A switch is stored as two points with no number between them, so that linear interpolation keeps its jump sharp. Blurred
/// jumps would bias savings downward, by 1 to 5 % in the Markov income model.
/// </remarks>
internal sealed class UpperEnvelope
{
    // A switch is located well enough once the two choices differ by this share of what they do over the cell. Earlier selves
    // exploit any error here, so it must be well below a step of the lattice.
    private const double Tolerance = 0.002;

    // Enough halvings to find where a choice comes within the bounds.
    private const int MostSteps = 24;

    // Between switches, the amount changes by at most this share from one point to the next. Linear interpolation of a concave
    // reward then errs by about 1e-4 of it, which is less than the steps of the lattice do.
    private const double LargestChange = 0.02;
    private const int MostPointsBetween = 64;

    private readonly List<double> points = [];
    private readonly List<double> amounts = [];
    private readonly List<double> values = [];

    /// <summary>The line, with the switches between its selves on the lattice.</summary>
    public static SelfLine Complete(SelfLine line, List<GridNode> nodes, Func<int, MonotoneSearch> searchOf)
    {
        var envelope = new UpperEnvelope();
        for (int i = 0; i < nodes.Count; i++)
        {
            GridNode node = nodes[i];
            bool followsLattice = i > 0 && nodes[i - 1].Regime.Binding == Binding.Lattice && !nodes[i - 1].HasBreak;
            if (followsLattice)
                envelope.ExtendTo(node.X, new(node.Amount, node.Value));
            else
                envelope.Add(node.X, new(node.Amount, node.Value));
            if (node.Regime.Binding != Binding.Lattice || node.HasBreak || i + 1 == nodes.Count)
                continue;
            MonotoneSearch search = searchOf(node.Regime.Option);
            Self SelfOf(GridNode end) => new(search.SaverAt(end.X)!.Value, search.PointOf(end.After), end.Value);
            envelope.AddSwitches(search, SelfOf(node), SelfOf(nodes[i + 1]), MostSteps);
        }
        PolicyLine policy = line.Policy;
        return new(
            new(envelope.points.ToArray(), envelope.amounts.ToArray(), policy.Breaks, policy.Regimes, policy.IsLinear),
            [.. envelope.values]
        );
    }

    private void Add(double x, Candidate choice)
    {
        points.Add(x);
        amounts.Add(choice.Action);
        values.Add(choice.Value);
    }

    /// <summary>Adds the end of a stretch without a switch, and points along it.</summary>
    private void ExtendTo(double x, Candidate choice)
    {
        var (from, amount, value) = (points[^1], amounts[^1], values[^1]);
        double change = Math.Abs(choice.Action - amount) / Math.Max(Math.Abs(choice.Action), Math.Abs(amount));
        int steps = (int)Math.Min(Math.Ceiling(change / LargestChange), MostPointsBetween);
        for (int step = 1; step < steps; step++)
        {
            double share = (double)step / steps;
            double between = from + share * (x - from);
            if (between > points[^1] && between < x)
                Add(between, new(amount + share * (choice.Action - amount), value + share * (choice.Value - value)));
        }
        Add(x, choice);
    }

    private void AddSwitches(MonotoneSearch search, in Self left, in Self right, int stepsLeft)
    {
        if (right.Point <= left.Point)
            return;

        // Each choice leads at its own end. The secant says where the lead changes hands.
        double leftLead = left.Value - search.Try(left.Saver, right.Point).Value;
        double rightLead = right.Value - search.Try(right.Saver, left.Point).Value;
        double leads = leftLead + rightLead;
        double share = double.IsFinite(leads) && leads > 0 ? Math.Clamp(leftLead / leads, Tolerance / 2, 1 - Tolerance / 2) : 0.5;
        double x = left.X + share * (right.X - left.X);
        if (!(x > left.X && Math.BitIncrement(x) < right.X) || search.SaverAt(x) is not { } saver)
            return;

        Candidate below = search.Try(saver, left.Point);
        Candidate above = search.Try(saver, right.Point);
        var (point, value) = below.Value >= above.Value ? (left.Point, below.Value) : (right.Point, above.Value);
        for (int between = left.Point + 1; between < right.Point; between++)
        {
            double other = search.Try(saver, between).Value;
            if (other > value)
                (point, value) = (between, other);
        }

        double gap = Math.Abs(below.Value - above.Value);
        bool isNew = point != left.Point && point != right.Point;
        if (isNew || (stepsLeft > 0 && !(double.IsFinite(leads) && gap <= Tolerance * leads)))
        {
            var middle = new Self(saver, point, value);
            AddSwitches(search, left, middle, isNew ? MostSteps : stepsLeft - 1);
            AddSwitches(search, middle, right, isNew ? MostSteps : stepsLeft - 1);
        }
        else if (double.IsFinite(gap))
        {
            ExtendTo(x, below);
            Add(Math.BitIncrement(x), above);
        }
    }

    /// <summary>A self, the point of the lattice that it chooses, and what that is worth to it.</summary>
    private readonly struct Self(MonotoneSearch.Saver saver, int point, double value)
    {
        public readonly MonotoneSearch.Saver Saver = saver;

        public int Point => point;

        public double Value => value;

        public double X => Saver.Position[0];
    }
}
