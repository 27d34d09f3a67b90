namespace Sperl.Tests;

/// <summary>Where a finite model spends its time in the long run.</summary>
public sealed class StationaryDistributionTests
{
    private const int Forever = FiniteMdp.Infinite;

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-14)]
    [InlineData(1e-200)]
    public void The_stationary_distribution_is_exact_however_rarely_a_part_is_left(double rare)
    {
        // Two pairs of states. Crossing takes two rare steps in a row, and is three times as likely from the second pair.
        var model = FiniteMdp.FromRows<char, int>(
            Forever,
            'a',
            [
                new('a', 0, 'b'),
                new('b', 0, 'a', 1 - rare),
                new('b', 0, 'c', rare),
                new('c', 0, 'b', 1 - rare),
                new('c', 0, 'y', rare),
                new('z', 0, 'y'),
                new('y', 0, 'z', 1 - rare),
                new('y', 0, 'x', rare),
                new('x', 0, 'y', 1 - 3 * rare),
                new('x', 0, 'b', 3 * rare),
            ]
        );

        var shares = Policy.From(model, (_, _) => 0).StationaryDistribution(model);

        shares['b'].Should().BeApproximately(0.375, 1e-9);
        shares['y'].Should().BeApproximately(0.125, 1e-9);
    }

    [Fact]
    public void A_trap_that_is_all_but_never_entered_still_takes_everyone_in_the_end()
    {
        var model = FiniteMdp.FromRows<int, int>(
            Forever,
            0,
            [new(0, 0, 1), new(1, 0, 0), new(1, 0, 2, 1e-30), new(1, 0, 3, 3e-30)],
            absorbing: state => state > 1
        );

        var shares = Policy.From(model, (_, _) => 0).StationaryDistribution(model);

        shares.Keys.Should().BeEquivalentTo([2, 3]);
        shares[2].Should().BeApproximately(0.25, 1e-14);
    }

    [Fact]
    public void The_stationary_distribution_weighs_cycles_and_traps_by_the_chance_of_entering_them()
    {
        var model = FiniteMdp.FromRows<char, int>(
            Forever,
            [('s', 0.5), ('a', 0.5)],
            [new('s', 0, 's', 0.6), new('s', 0, 'a', 0.1), new('s', 0, 'z', 0.3), new('a', 0, 'b'), new('b', 0, 'a')],
            absorbing: state => state == 'z'
        );

        var shares = Policy.From(model, (_, _) => 0).StationaryDistribution(model);

        shares.Keys.Should().BeEquivalentTo("abz");
        "abz".Select(state => shares[state]).Should().Equal([0.3125, 0.3125, 0.375], (a, b) => Math.Abs(a - b) < 1e-14);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_queue_is_geometric_even_where_its_far_states_are_too_rare_for_a_double()
    {
        var queue = FiniteMdp.Explore(
            Forever,
            3000,
            _ => new[] { 0 },
            (x, _) => [new(Math.Min(3000, x + 1), 0.2), new(Math.Max(0, x - 1), 0.8)]
        );

        Policy.From(queue, (_, _) => 0).StationaryDistribution(queue)[2].Should().BeApproximately(0.75 / 16, 1e-13);
    }
}
