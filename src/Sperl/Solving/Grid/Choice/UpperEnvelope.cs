namespace Sperl;

/// <summary>
/// Solves the game on a lattice exactly between the points of a line. Each point of the lattice is best over one stretch of
/// states, or none, and the stretches lie in order. Two selves with different choices are therefore parted where those choices
/// are equally good, unless one between them is better there.
/// </summary>
/// <remarks>
/// A switch is stored as two points with no number between them, so that linear interpolation keeps its jump sharp. Blurring
/// the jumps would lower savings by about 1 % for each 0.005 of blur, in the Markov income model.
/// </remarks>
internal sealed class UpperEnvelope
{
    // A switch is located well enough once the two choices differ by this share of what they do over the cell. By trial.
    private const double Tolerance = 0.05;

    // Enough halvings to find where a choice comes within the bounds.
    private const int MostSteps = 24;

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
            envelope.Add(node.X, new(node.Amount, node.Value));
            if (node.Regime.Binding != Binding.Lattice || node.HasBreak || i + 1 == nodes.Count)
                continue;
            MonotoneSearch search = searchOf(node.Regime.Option);
            Self SelfOf(GridNode end) => new(search.SaverAt(end.X)!.Value, search.PointOf(end.After), end.Value);
            envelope.AddSwitches(search, SelfOf(node), SelfOf(nodes[i + 1]), MostSteps);
        }
        PolicyLine policy = line.Policy;
        return new(
            new([.. envelope.points], [.. envelope.amounts], policy.Breaks, policy.Regimes, policy.IsLinear),
            [.. envelope.values]
        );
    }

    private void Add(double x, Candidate choice)
    {
        points.Add(x);
        amounts.Add(choice.Action);
        values.Add(choice.Value);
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
            Add(x, below);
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
