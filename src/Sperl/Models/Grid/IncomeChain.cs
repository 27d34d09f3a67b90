using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>
/// A finite Markov chain that stands for the autoregression y′ = ρy + ε, with a normal ε of mean 0. It usually describes log
/// income, and its states, numbered from the lowest, serve as the statuses of a <see cref="GridModel{TStatus, TOption}"/>.
/// </summary>
public sealed class IncomeChain
{
    private const int MostStates = 1000;

    private readonly double[][] transitions;

    private IncomeChain(double[] values, double[][] transitions, double[] stationary)
    {
        this.transitions = transitions;
        States = Array.AsReadOnly([.. Enumerable.Range(0, values.Length)]);
        Values = Array.AsReadOnly(values);
        Stationary = Array.AsReadOnly(stationary);

        // Measuring from the highest value keeps the exponentials finite.
        double[] levels = Array.ConvertAll(values, value => Math.Exp(value - values[^1]));
        Levels = Array.AsReadOnly(Spans.Scaled(levels, 1 / Spans.Dot(levels, stationary)));
    }

    /// <summary>The numbers of the states: 0, 1, 2, ….</summary>
    public IReadOnlyList<int> States { get; }

    /// <summary>y in each state. The values are evenly spaced around 0.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>exp(y) in each state, scaled so that its long-run mean is 1.</summary>
    public IReadOnlyList<double> Levels { get; }

    /// <summary>The long-run chance of each state.</summary>
    public IReadOnlyList<double> Stationary { get; }

    /// <summary>
    /// Rouwenhorst's chain. It has the variance and the autocorrelation of y exactly, however persistent y is.
    /// </summary>
    /// <param name="states">How many states there are, at most 1,000.</param>
    /// <param name="persistence">ρ, strictly between −1 and 1.</param>
    /// <param name="deviation">The standard deviation of ε.</param>
    public static IncomeChain Rouwenhorst(int states, double persistence, double deviation)
    {
        double[] values = EvenValues(states, persistence, deviation, width: Math.Sqrt(Math.Max(states - 1, 0)));

        // State i counts which of states − 1 coins show heads. Each coin keeps its side with this chance.
        int coins = states - 1;
        double keeps = (1 + persistence) / 2;
        static double[] Heads(int coins, double chance) =>
            [.. Enumerable.Range(0, coins + 1).Select(heads => Binomial.PMF(chance, coins, heads))];
        double[] From(int state)
        {
            double[] row = new double[states];
            double[] turned = Heads(coins - state, 1 - keeps);
            foreach (var (kept, chance) in Heads(state, keeps).Index())
                Spans.AddScaled(row.AsSpan(kept, turned.Length), chance, turned);
            return row;
        }
        return new(values, [.. Enumerable.Range(0, states).Select(From)], Heads(coins, 0.5));
    }

    /// <summary>
    /// Tauchen's chain, which rounds y′ to the nearest state. It needs many states when ρ is near 1.
    /// </summary>
    /// <param name="states">How many states there are, at most 1,000.</param>
    /// <param name="persistence">ρ, strictly between −1 and 1.</param>
    /// <param name="deviation">The standard deviation of ε.</param>
    /// <param name="width">How many long-run standard deviations of y the outermost states lie from 0.</param>
    public static IncomeChain Tauchen(int states, double persistence, double deviation, double width = 3)
    {
        double[] values = EvenValues(states, persistence, deviation, Require.Positive(width));
        double Chance(double mean, int to)
        {
            double low = to == 0 ? double.NegativeInfinity : ((values[to - 1] + values[to]) / 2 - mean) / deviation;
            double high = to == states - 1 ? double.PositiveInfinity : ((values[to] + values[to + 1]) / 2 - mean) / deviation;

            // The lower tail keeps digits that the upper one loses to rounding.
            return low > 0 ? Normal.CDF(0, 1, -low) - Normal.CDF(0, 1, -high) : Normal.CDF(0, 1, high) - Normal.CDF(0, 1, low);
        }
        double[][] rows = Array.ConvertAll(values, value => values.Select((_, to) => Chance(persistence * value, to)).ToArray());
        return new(values, rows, StationaryOf(rows));
    }

    /// <summary>The next states and their chances, as the <c>risk</c> of a model.</summary>
    /// <param name="from">The present state.</param>
    /// <param name="shock">Any further risk in every branch, such as transitory income.</param>
    public IReadOnlyList<Branch<int>> Branches(int from, Shock? shock = null)
    {
        double[] row = Row(from);
        var branches = new Branch<int>[row.Length];
        for (int to = 0; to < row.Length; to++)
            branches[to] = new(to, row[to], shock);
        return branches;
    }

    /// <summary>The size and the range of the chain.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"A chain of {Values.Count} states from {Values[0]:G4} to {Values[^1]:G4}");

    private static double[] EvenValues(int states, double persistence, double deviation, double width)
    {
        Require.Between(states, 1, MostStates);
        if (!(Math.Abs(persistence) < 1))
        {
            throw new ArgumentOutOfRangeException(
                nameof(persistence),
                persistence,
                "persistence must lie strictly between -1 and 1."
            );
        }
        double highest = width * Require.Positive(deviation) / Math.Sqrt(1 - persistence * persistence);
        return states == 1 ? [0] : [.. Enumerable.Range(0, states).Select(i => highest * (2 * i - (states - 1)) / (states - 1))];
    }

    /// <summary>
    /// By the elimination of Grassmann, Taksar and Heyman. It never subtracts, so it stays exact when states are rarely left.
    /// </summary>
    private static double[] StationaryOf(double[][] transitions)
    {
        double[][] rows = Array.ConvertAll(transitions, row => row.ToArray());
        for (int last = rows.Length - 1; last > 0; last--)
        {
            double leaves = rows[last].Take(last).Sum();
            if (!(leaves > 0))
                throw new ModelException("The chain never leaves some states. Use more states, or Rouwenhorst's chain.");
            for (int state = 0; state < last; state++)
                Spans.AddScaled(rows[state].AsSpan(0, last), rows[state][last] /= leaves, rows[last].AsSpan(0, last));
        }

        // Each new state is rescaled with those before it, as the chances may span hundreds of orders.
        double[] chances = [1];
        for (int state = 1; state < rows.Length; state++)
        {
            double chance = chances.Select((earlier, from) => earlier * rows[from][state]).Sum();
            chances = Spans.Scaled([.. chances, chance], 1 / (1 + chance));
        }
        return chances;
    }

    private double[] Row(int from) => transitions[Require.Between(from, 0, transitions.Length - 1)];
}
