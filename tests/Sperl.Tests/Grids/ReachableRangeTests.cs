using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>Few paths are walked if none can leave the grid, so that must never be concluded wrongly.</summary>
public sealed class ReachableRangeTests
{
    [Theory]
    [InlineData(0.49, true)]
    [InlineData(0.51, false)]
    public void The_most_extreme_path_counts_however_unlikely_it_is(double windfall, bool stays)
    {
        // Ten windfalls in a row, which have a chance of 1e-30, take the start of 5 to the grid's top of 10 if each is 0.5.
        var shock = Shock.Finite((0.0, 0.999), (windfall, 0.001));

        StaysOnGrid(shock, (kept, gain) => kept + gain).Should().Be(stays);
    }

    [Fact]
    public void A_shock_with_a_density_may_always_lead_off_the_grid() =>
        StaysOnGrid(Shock.From(new Normal(0, 0.01)), (kept, gain) => kept + gain).Should().BeFalse();

    [Fact]
    public void A_move_that_peaks_between_the_ends_of_a_range_is_not_judged_by_those_ends()
    {
        // The first move leads to 4, 5.5 or 7, and the second takes 5.5 alone off the grid.
        var shock = Shock.Finite((4.0, 0.4), (5.5, 0.2), (7.0, 0.4));

        StaysOnGrid(shock, (kept, next) => Math.Abs(kept - 5.5) < 0.1 ? 11 : next).Should().BeFalse();
    }

    private static bool StaysOnGrid(Shock shock, Func<double, double, double> move)
    {
        var model = new GridModel<int, NoOption>(
            horizon: 11,
            statuses: [0],
            start: new(0, 5.0),
            Grid.Uniform(0, 10, 21),
            bounds: (_, _, _) => (-1, 1),
            choice: (_, stock, effort) => (stock[0], -effort.Amount * effort.Amount),
            risk: (_, _, _) => [new(0, 1, shock)],
            chance: (_, kept, _, draw) => move(kept[0], draw[0])
        );
        var solution = BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Exponential(1)));
        return ReachableRanges.StayOnGrid(solution.Policy.Table);
    }
}
