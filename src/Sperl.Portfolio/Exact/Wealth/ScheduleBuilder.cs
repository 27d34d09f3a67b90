namespace Sperl.Portfolio;

/// <summary>A wealth, and what the self with that wealth holds.</summary>
internal sealed record Knot(double Wealth, Choice Choice);

/// <summary>
/// Joins one period's choices into a schedule, and solves for more knots wherever the amounts bend between them.
/// </summary>
internal sealed class ScheduleBuilder(BestResponse response, WealthGrid grid, int time)
{
    // How far a straight line between two knots may miss the amounts, relative to the whole position. It equals the
    // tolerance of the grid.
    private const double LineTolerance = 3e-4;
    private const int MostHalvings = 6;

    private readonly List<Knot> knots = [];

    /// <param name="solved">In any order.</param>
    /// <param name="growsWithWealth">Whether, above the last knot, amounts are proportional to wealth. If not, they stay.</param>
    public Schedule Build(IEnumerable<Knot> solved, bool growsWithWealth)
    {
        Knot[] coarse = [.. solved.Where(knot => knot.Wealth > 0).DistinctBy(knot => knot.Wealth).OrderBy(knot => knot.Wealth)];
        knots.Add(coarse[0]);
        for (int i = 1; i < coarse.Length; i++)
        {
            bool bendsBefore = i > 1 && IsOffLine(coarse[i - 2], coarse[i - 1], coarse[i]);
            bool bendsAfter = i + 1 < coarse.Length && IsOffLine(coarse[i - 1], coarse[i], coarse[i + 1]);
            if (grid.IsWithinReach(time, coarse[i].Wealth) && (bendsBefore || bendsAfter))
                Subdivide(coarse[i - 1], coarse[i], grid.Target is null ? MostHalvings : 1);
            knots.Add(coarse[i]);
        }

        var nothing = new double[coarse[0].Choice.Weights.Length];
        return new(
            [0, .. knots.Select(knot => knot.Wealth)],
            [nothing, .. knots.Select(knot => Spans.Scaled(knot.Choice.Weights, knot.Wealth))],
            nothing,
            growsWithWealth ? knots[^1].Choice.Weights : nothing
        );
    }

    private static bool IsOffLine(Knot left, Knot middle, Knot right)
    {
        double share = (middle.Wealth - left.Wealth) / (right.Wealth - left.Wealth);
        double position = 0;
        double miss = 0;
        for (int asset = 0; asset < middle.Choice.Weights.Length; asset++)
        {
            double AmountAt(Knot knot) => knot.Wealth * knot.Choice.Weights[asset];
            position += Math.Abs(AmountAt(middle));
            miss = Math.Max(miss, Math.Abs(AmountAt(middle) - double.Lerp(AmountAt(left), AmountAt(right), share)));
        }
        return miss > LineTolerance * position;
    }

    private void Subdivide(Knot left, Knot right, int halvings)
    {
        double wealth = (left.Wealth + right.Wealth) / 2;
        if (halvings == 0 || wealth <= left.Wealth || wealth >= right.Wealth)
            return;
        var middle = new Knot(wealth, response.At(wealth, left.Choice));
        if (!IsOffLine(left, middle, right))
            return;
        Subdivide(left, middle, halvings - 1);
        knots.Add(middle);
        Subdivide(middle, right, halvings - 1);
    }
}
