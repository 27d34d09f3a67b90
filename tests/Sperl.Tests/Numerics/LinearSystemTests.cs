namespace Sperl.Tests;

public sealed class LinearSystemTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(50, false)]
    [InlineData(5000, true)]
    public void A_reward_on_a_ring_is_worth_its_geometric_series(int states, bool isIterative)
    {
        const double Delta = 0.999;
        var system = Discounted(states, Delta, state => [((state + 1) % states, 1)]);
        double[] rewards = new double[states];
        rewards[0] = 1;

        double[] values = system.SolveExactly(rewards);

        system.IsIterative.Should().Be(isIterative);
        for (int state = 0; state < states; state++)
        {
            double expected = Math.Pow(Delta, (states - state) % states) / (1 - Math.Pow(Delta, states));
            values[state].Should().BeApproximately(expected, 1e-11 * expected);
        }
    }

    [Fact]
    public void A_slow_walk_on_a_torus_damps_a_cosine_by_its_eigenvalue()
    {
        const int Side = 70;
        const double Delta = 0.99999;
        static (int, double) Step(int state, int across, int down) =>
            ((state / Side + down + Side) % Side * Side + (state + across + Side) % Side, 0.25);
        var system = Discounted(Side * Side, Delta, state =>
            [Step(state, 1, 0), Step(state, -1, 0), Step(state, 0, 1), Step(state, 0, -1)]
        );
        double[] wave = [.. Enumerable.Range(0, Side * Side).Select(state => Math.Cos(2 * Math.PI * (state % Side) / Side))];

        double[] values = system.SolveExactly(wave);

        double gain = 1 / (1 - Delta * (1 + Math.Cos(2 * Math.PI / Side)) / 2);
        values.Zip(wave, (value, reward) => Math.Abs(value / gain - reward)).Max().Should().BeLessThan(1e-10);
    }

    [Fact]
    public void Components_are_solved_after_those_that_they_lead_to()
    {
        // States 0 and 1 swap or fall into state 2, which pays 1 forever.
        var system = Discounted(3, 0.5, state => state == 2 ? [(2, 1)] : [(1 - state, 0.5), (2, 0.5)]);

        system.Solve([0, 0, 1]).Should().Equal([2.0 / 3, 2.0 / 3, 2], (actual, expected) => Math.Abs(actual - expected) < 1e-15);
    }

    [Fact]
    public void Elimination_swaps_rows_where_the_diagonal_is_zero()
    {
        // The equations are −y = 3 and −x + y = 1.
        var matrix = new SparseMatrix(2);
        matrix.Add(1, 1);
        matrix.EndRow(leak: -1);
        matrix.Add(0, 1);
        matrix.EndRow(leak: 0);

        new LinearSystem(matrix, default).Solve([3, 1]).Should().Equal(-4, -3);
    }

    [Fact]
    public void State_reduction_keeps_the_digits_of_a_share_that_is_tiny()
    {
        // Detailed balance makes each state of this line 10⁻²⁰ times as likely as the one before.
        var chain = Matrix(6, 1, state => [(Math.Max(0, state - 1), 0.5), (Math.Min(5, state + 1), 0.5e-20)]);

        double[] shares = StateReduction.LongRun(chain, start: [0, 0, 0, 0, 0, 1], default);

        shares[5].Should().BeApproximately(1e-100, 1e-113);
    }

    private static LinearSystem Discounted(int states, double delta, Func<int, (int, double)[]> transitions) =>
        new(Matrix(states, delta, transitions), default);

    /// <summary>I − δP.</summary>
    private static SparseMatrix Matrix(int states, double delta, Func<int, (int, double)[]> transitions)
    {
        var matrix = new SparseMatrix(states);
        for (int state = 0; state < states; state++)
        {
            foreach (var (next, chance) in transitions(state))
                matrix.Add(next, delta * chance);
            matrix.EndRow(1 - delta);
        }
        return matrix;
    }
}
