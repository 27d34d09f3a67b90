using MathNet.Numerics.Distributions;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class WealthFanTests
{
    [Theory]
    [InlineData(0.05)]
    [InlineData(0.5)]
    [InlineData(0.95)]
    public void A_constant_amount_has_the_weights_of_the_mirrored_quantile_of_wealth(double share)
    {
        var problem = new PortfolioProblem(
            Market.Normal(0.1, 0.1, 1),
            new()
            {
                Periods = 10,
                Rate = 0,
                Wealth = 2,
            }
        );

        var weights = WealthFan.Of(problem, Policy.From(problem, (_, _) => Vec.Of(1))).Weights(share);

        // After nine years wealth is N(2.9, 0.3²). Independent paths would give the weights a standard error of up to 0.002.
        double expected = 1 / Normal.InvCDF(2.9, 0.3, 1 - share);
        weights[0].Should().Be(new WeightQuantile(0.5, 0.5, 0.5));
        weights[9]!.Weights[0].Should().BeApproximately(expected, 0.004);
        weights[9]!.Cash.Should().BeApproximately(1 - 1 / Normal.InvCDF(2.9, 0.3, share), 0.004);
    }

    [Fact]
    public void Weights_count_only_the_paths_with_money_and_ruin_counts_those_that_recover()
    {
        var tree = PathTree.Of(0.5, 0.1, -0.4, -0.5);
        var investor = new Investor { Rate = 0, CashFlows = [-0.7, 5, -20, 0] };
        var problem = new PortfolioProblem(tree.Market, investor);

        var fan = WealthFan.Of(problem, Policy.From(problem, (_, _) => Vec.Of(1)));

        // After one year wealth is 0.8, 0.4, −0.1 or −0.2.
        fan.RuinByTime.Should().Equal([0, 0.5, 0.5, 1, 1], (a, b) => Math.Abs(a - b) < 0.005);
        fan.Weights(0.25)[1]!.Weights[0].Should().BeApproximately(1 / 0.8, 1e-12);
        fan.Weights(0.75)[1]!.Weights[0].Should().BeApproximately(1 / 0.4, 1e-12);
        fan.Weights(0.5)[3].Should().BeNull();
    }

    [Fact]
    public void Waiting_for_the_first_deposit_is_no_ruin()
    {
        var saver = new Investor
        {
            Wealth = 0,
            CashFlows = [0, 0, 1, 0, -5],
            MaxLeverage = 1,
        };
        var problem = new PortfolioProblem(PathTree.Of(0.3, -0.1).Market, saver);

        WealthFan.Of(problem, ExactPortfolio.Solve(problem).Policy).RuinByTime.Should().Equal(0, 0, 0, 0, 0, 1);
    }

    [Fact]
    public void In_a_switching_market_the_chance_of_ruin_is_that_of_all_paths()
    {
        var tree = new PathTree([
            new("calm", "calm", 0.7, 0.15),
            new("calm", "wild", 0.3, -0.2),
            new("wild", "calm", 0.4, 0.4),
            new("wild", "wild", 0.6, -0.15),
        ]);
        var investor = new Investor
        {
            Periods = 10,
            Contribution = -0.11,
            FullyInvested = true,
        };
        var problem = new PortfolioProblem(tree.Market, investor);

        var fan = WealthFan.Of(problem, ExactPortfolio.Solve(problem).Policy);

        // Independent paths would have a standard error of 0.008.
        fan.ChanceOfRuin.Should().BeApproximately(tree.Play(investor, Vec.Of(1)).Ruin, 0.016);
    }

    [Fact]
    public void Under_shrinkage_some_periods_draw_each_asset_from_a_row_of_its_own()
    {
        var history = Histories.Of([
            [0.5, 0.4],
            [-0.5, -0.6],
        ]);
        var problem = new PortfolioProblem(
            Market.Resampled(history, 1, 0.4),
            new()
            {
                Periods = 1,
                Rate = 0,
                Wealth = 0.5,
            }
        );

        var fan = WealthFan.Of(problem, Policy.From(problem, (_, _) => Vec.Of(1, 1)));

        // Ruin needs both to fall: 0.6 / 2 + 0.4 / 4. Independent paths would have a standard error of 0.008.
        fan.ChanceOfRuin.Should().BeApproximately(0.4, 0.024);
    }

    [Fact]
    public void The_tabulated_normal_quantile_is_within_its_stated_error()
    {
        var shares = Enumerable.Range(1, 99_999).Select(step => step / 1e5);

        shares.Max(share => Math.Abs(NormalQuantile.Of(share) - Normal.InvCDF(0, 1, share))).Should().BeLessThan(3e-5);
        double.IsFinite(NormalQuantile.Of(0) + NormalQuantile.Of(1)).Should().BeTrue();
    }

    [Fact]
    public void A_policy_of_chances_is_drawn_from()
    {
        var problem = new PortfolioProblem(PathTree.Of(0.6, -0.5).Market, new() { Periods = 1 });

        var fan = WealthFan.Of(problem, Policy.Mixed(problem, (_, _) => [(Vec.Of(0), 0.6), (Vec.Of(5), 0.4)]));

        fan.ChanceOfRuin.Should().BeApproximately(0.2, 0.02);
    }

    [Fact]
    public void A_policy_that_holds_no_number_is_refused()
    {
        var problem = new PortfolioProblem(Market.Normal(0.1, 0.1, 1), new() { Periods = 1 });

        FluentActions
            .Invoking(() => WealthFan.Of(problem, Policy.From(problem, (_, _) => Vec.Of(double.NaN))))
            .Should()
            .Throw<ModelException>()
            .WithMessage("At time 0*NaN*");
    }
}
