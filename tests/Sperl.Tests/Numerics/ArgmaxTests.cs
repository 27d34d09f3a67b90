namespace Sperl.Tests;

public sealed class ArgmaxTests
{
    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void A_smooth_peak_is_found_more_finely_than_values_can_be_compared(double unit)
    {
        // The best split of a cake under log utility is 1 / (1 + weight).
        double best = Best(x => Math.Log(x / unit) + 2.5 * Math.Log(1 - x / unit), 0, unit).Action;

        (best / unit).Should().BeApproximately(1 / 3.5, 1e-9);
    }

    [Theory]
    [InlineData(-3, 1)]
    [InlineData(1.00001, 1.00001)]
    [InlineData(7, 2)]
    public void A_peak_at_or_just_inside_a_bound_is_told_apart(double centre, double expected) =>
        Best(x => -Math.Pow(x - centre, 2), 1, 2).Action.Should().BeApproximately(expected, 1e-10);

    [Fact]
    public void The_highest_peak_wins_although_the_scan_sees_another_as_higher() =>
        Best(x => Math.Max(-Math.Pow(x - 8, 2), 0.01 - 5 * Math.Pow(x - 20.5, 2)), 0, 32)
            .Action.Should()
            .BeApproximately(20.5, 1e-8);

    [Fact]
    public void A_peak_at_a_kink_is_found() => Best(x => -Math.Abs(x - 0.3), 0, 1).Action.Should().BeApproximately(0.3, 1e-10);

    [Theory]
    [InlineData(double.NegativeInfinity)]
    [InlineData(-1)]
    public void A_peak_at_a_discontinuity_is_approached_from_its_high_side(double beyond)
    {
        Candidate best = Best(x => x <= 0.7 ? x : beyond, 0, 1);

        best.Action.Should().BeInRange(0.7 - 1e-9, 0.7);
        best.Cliff.Should().Be(double.IsFinite(beyond) ? Cliff.Jump : Cliff.Forbidden);
    }

    [Fact]
    public void Allowed_actions_between_two_of_the_scan_are_found() =>
        Best(x => x is > 0.51 and < 0.52 ? -x : double.NegativeInfinity, 0, 1).Action.Should().BeApproximately(0.51, 1e-9);

    [Fact]
    public void The_incumbent_stays_when_nothing_beats_it() => Best(_ => 1, 0, 1, incumbent: 0.37).Action.Should().Be(0.37);

    private static Candidate Best(Func<double, double> q, double low, double high, double? incumbent = null)
    {
        var search = new Argmax<Function>(new(q), scanPoints: 33, zooms: false);
        return search.Over(low, high, search.Try(incumbent ?? low));
    }

    private readonly struct Function(Func<double, double> q) : IActionValue
    {
        public bool HasSurrogate => false;

        public double At(double action) => q(action);

        public void Scan(ReadOnlySpan<double> actions, Span<double> values)
        {
            for (int i = 0; i < actions.Length; i++)
                values[i] = At(actions[i]);
        }
    }
}
