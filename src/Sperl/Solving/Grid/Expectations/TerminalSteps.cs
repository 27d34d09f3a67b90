namespace Sperl;

/// <summary>
/// Finds where a function of the final state steps between two nodes of a density, as the reward for reaching a goal does. A rule
/// alone would make the expectation a staircase in the action, however fine it is. Each thread has its own.
/// </summary>
internal sealed class TerminalSteps
{
    // A step is located to 2⁻⁴⁰ of a cell, so that Q is smooth down to the tolerance of the search for the best action.
    private const int Bisections = 40;

    // A change is suspect if it departs from its neighbours' mean by this many times their difference. A kink reaches a half.
    private const double LeastSurprise = 2;

    // A change that shrinks to this share within so many halvings is no step. A smooth one shrinks to a sixteenth.
    private const double Shrinkage = 0.3;
    private const int StepsToShrink = 4;

    // A change below this share of the values is mostly rounding.
    private const double Negligible = 1e-9;

    private readonly List<GridOutcome> corrections = [];
    private double[] values = [];

    /// <summary>
    /// Room for the function at each of a rule's outcomes, which the caller fills before it asks for corrections.
    /// </summary>
    public Span<double> Values(Quadrature rule) =>
        (values.Length >= rule.Values.Length ? values : values = new double[rule.Values.Length]).AsSpan(0, rule.Values.Length);

    /// <summary>For each step, an outcome on either side of it. Their chances sum to 0, and mend the function's mean.</summary>
    /// <param name="outcomes">The rule's own outcomes.</param>
    /// <param name="rule">The rule.</param>
    /// <param name="withPayoff">Gives a position between nodes its payoff.</param>
    /// <param name="function">The function, as it filled <see cref="Values"/>.</param>
    public ReadOnlySpan<GridOutcome> Corrections(
        ReadOnlySpan<GridOutcome> outcomes,
        Quadrature rule,
        Func<GridOutcome, GridOutcome> withPayoff,
        Func<GridOutcome, double> function
    )
    {
        corrections.Clear();
        for (int first = 0; rule.RunLength > 0 && first < rule.Values.Length; first += rule.RunLength)
        {
            ReadOnlySpan<GridOutcome> run = outcomes.Slice(first, rule.RunLength);
            ReadOnlySpan<double> along = values.AsSpan(first, rule.RunLength);
            for (int node = 1; node + 2 < run.Length; node++)
            {
                double before = along[node] - along[node - 1];
                double after = along[node + 2] - along[node + 1];
                double trend = (before + after) / 2;
                double noise = Negligible * (Math.Abs(along[node]) + Math.Abs(along[node + 1]));
                if (!(Math.Abs(along[node + 1] - along[node] - trend) > LeastSurprise * Math.Abs(after - before) + noise))
                    continue;
                var cell = new Cell(run[node], run[node + 1], trend, withPayoff, function);
                if (cell.Locate(along[node], along[node + 1]) is not var (low, high))
                    continue;
                double weight = BreakWeights.Of(run, rule.ScoreStep, node, high.Share).Jump;
                corrections.AddRange(high.Outcome with { Chance = weight }, low.Outcome with { Chance = -weight });
            }
        }
        return corrections.AsSpan();
    }

    private readonly record struct Point(double Share, GridOutcome Outcome, double Value);

    /// <summary>The straight way between two nodes, and the change over it that there would be without a step.</summary>
    private readonly record struct Cell(
        GridOutcome From,
        GridOutcome To,
        double Trend,
        Func<GridOutcome, GridOutcome> WithPayoff,
        Func<GridOutcome, double> Function
    )
    {
        /// <summary>
        /// Follows the half that changes more. A step keeps its size, and anything else shrinks with the interval.
        /// </summary>
        public (Point Low, Point High)? Locate(double atFrom, double atTo)
        {
            var (low, high) = (new Point(0, From, atFrom), new Point(1, To, atTo));
            double earlier = Change(low, high);
            for (int step = 1; step <= Bisections; step++)
            {
                Point middle = At((low.Share + high.Share) / 2);
                if (!double.IsFinite(middle.Value))
                    return null;
                (low, high) = Change(low, middle) > Change(middle, high) ? (low, middle) : (middle, high);
                if (step % StepsToShrink != 0)
                    continue;
                if (!(Change(low, high) >= Shrinkage * earlier))
                    return null;
                earlier = Change(low, high);
            }
            return (low, high);
        }

        private double Change(in Point low, in Point high) => Math.Abs(high.Value - low.Value - Trend * (high.Share - low.Share));

        private Point At(double share)
        {
            double Along(double from, double to) => from + share * (to - from);
            GridOutcome outcome = WithPayoff(
                From with
                {
                    X = Along(From.X, To.X),
                    Y = Along(From.Y, To.Y),
                    Reward = Along(From.Reward, To.Reward),
                }
            );
            return new(share, outcome, double.IsFinite(outcome.Payoff + outcome.Reward) ? Function(outcome) : double.NaN);
        }
    }
}
