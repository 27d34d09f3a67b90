namespace Sperl.Tests;

public sealed class LotteryTests
{
    private static readonly Lottery Skewed = Lottery.Of((10, 0.1), (-2, 0.2), (1, 0.5), (1, 0.2), (7, 0));

    [Fact]
    public void A_lottery_sorts_and_joins_its_totals_and_drops_those_without_a_chance()
    {
        Skewed.Outcomes.Select(outcome => outcome.Total).Should().Equal(-2, 1, 10);
        Skewed.Outcomes[1].Probability.Should().BeApproximately(0.7, 1e-15);
        Skewed.ToString().Should().Be("3 totals from -2 to 10, with mean 1.3 and standard deviation 3.13209");
    }

    [Theory]
    [InlineData(0, -2)]
    [InlineData(0.2, -2)]
    [InlineData(0.21, 1)]
    [InlineData(0.9, 1)]
    [InlineData(1, 10)]
    public void A_quantile_is_the_lowest_total_that_reaches_its_level(double level, double total) =>
        Skewed.Quantile(level).Should().Be(total);

    [Theory]
    [InlineData(0.05, -2)]
    [InlineData(0.4, -0.5)]
    [InlineData(1, 1.3)]
    public void Cvar_is_the_mean_of_the_lower_tail_and_splits_a_total_that_straddles_its_level(double level, double mean) =>
        Skewed.Cvar(level).Should().BeApproximately(mean, 1e-14);

    [Theory]
    [InlineData(0)]
    [InlineData(1e6)]
    [InlineData(-1e9)]
    public void The_variance_and_skewness_of_a_coin_do_not_depend_on_the_level_of_its_totals(double level)
    {
        var coin = Lottery.Of((level, 0.9), (level + 1, 0.1));

        coin.Variance.Should().BeApproximately(0.09, 1e-12);
        coin.Skewness.Should().BeApproximately(0.8 / 0.3, 1e-5);
    }

    [Fact]
    public void Bad_chances_and_parameters_are_refused_by_name()
    {
        (Func<object> Make, string Message)[] cases =
        [
            (() => Lottery.Of((1, 0.5)), "*sum to 0.5*"),
            (() => Lottery.Of((double.NaN, 1)), "total must be finite*"),
            (() => Lottery.Of((0, 2), (1, -1)), "probability must*"),
            (() => Skewed.Cvar(0), "level must be above 0*"),
            (() => Criterion.MeanDeviation(-1), "k must*"),
            (() => Criterion.MeanCvar(1.5, 0.1), "weight must*"),
            (() => Criterion.MeanCvar(0.5, 5), "level must*"),
            (() => Criterion.Prospect(0, 0.6, 2), "curvature must*"),
            (() => Criterion.Prospect(0.9, 0.6, 2, lossWeighting: 0.2), "lossWeighting must be at least 0.28*"),
        ];

        foreach (var (make, message) in cases)
            make.Should().Throw<ArgumentException>().WithMessage(message);
    }
}
