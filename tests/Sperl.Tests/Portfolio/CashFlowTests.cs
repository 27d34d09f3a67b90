using Sperl.Files;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class CashFlowTests : Sandbox
{
    private static readonly Market Normal = Market.Normal(0.08, 0.2, 4);

    /// <summary>
    /// The values are from a Python program with cubic interpolation on 481 even points of wealth, which carries the density of
    /// wealth forward on 4,001 points and simulates nothing.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(250_000)]
    [Trait("Category", "Slow")]
    public void Saving_and_then_withdrawing_has_its_reference_values_in_any_unit_of_money(double unit)
    {
        var prices = PriceFile.Read(Repository.PathOf("samples/data/synthetic-prices.csv"), new() { Assets = ["GROWTH"] });
        var investor = new Investor
        {
            Wealth = unit,
            Gamma = 4 / unit,
            MaxLeverage = 1,
            CashFlows = CashFlowSchedule.Of((0.05 * unit, 12), (-0.13 * unit, 12)),
        };
        var problem = new PortfolioProblem(Market.Resampled(prices.History.Rebalanced(Rebalancing.Monthly), 12), investor);

        var solution = ExactPortfolio.Solve(problem);
        var fan = WealthFan.Of(problem, solution.Policy);
        var others = PlanComparison.Of(solution);

        PortfolioSolution[] plans = [solution, others.FixedMix!, others.Precommitted!];
        plans
            .Select(plan => plan.TerminalWealth.Mean / unit)
            .Should()
            .Equal([0.168845, 0.162955, 0.174574], (a, b) => Math.Abs(a - b) < 1e-4);
        (solution.TerminalWealth.StandardDeviation / unit).Should().BeApproximately(0.144842, 5e-5);
        fan.ChanceOfRuin.Should().BeApproximately(0.1202, 0.005);
        fan.Weights(0.5)
            .Where((_, time) => time % 6 == 0)
            .Select(median => median!.Weights[0])
            .Should()
            .Equal([0.3737, 0.2838, 0.2292, 0.4203], (a, b) => Math.Abs(a / b - 1) < 0.005);
    }

    [Theory]
    [InlineData(InvestorKind.Sophisticated)]
    [InlineData(InvestorKind.Precommitted)]
    public void Without_bounds_each_cash_flow_only_adds_its_value_at_the_horizon(InvestorKind kind)
    {
        var without = ExactPortfolio.Solve(new(Normal, new() { Periods = 3 }), kind);

        var with = ExactPortfolio.Solve(new(Normal, new() { CashFlows = [2, -3, 0.5] }), kind);

        with.TerminalWealth.Mean.Should()
            .BeApproximately(without.TerminalWealth.Mean + 2 * 1.005 * 1.005 - 3 * 1.005 + 0.5, 1e-12);
        with.Policy.Act(1, 3.2).Should().Equal(without.Policy.Act(1, 1.2), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Theory]
    [InlineData(PortfolioMethod.Efficient)]
    [InlineData(PortfolioMethod.Paper)]
    public void A_learner_does_not_take_cash_flows_for_returns(PortfolioMethod method)
    {
        double Learn(Investor investor) =>
            PortfolioLearning.Train(new(Normal, investor), new() { Method = method, Episodes = 200 }).Policy.Amounts[0][0];

        Learn(new() { CashFlows = [2, -3, 0.5] }).Should().BeApproximately(Learn(new() { Periods = 3 }), 1e-6);
    }

    [Fact]
    public void A_schedule_that_contradicts_the_horizon_or_the_contribution_is_refused()
    {
        static void ShouldRefuse(Investor investor, string message) =>
            FluentActions
                .Invoking(() => new PortfolioProblem(Normal, investor))
                .Should()
                .Throw<ModelException>()
                .WithMessage(message);
        var investor = new Investor { CashFlows = [1, 2] };

        ShouldRefuse(investor with { Periods = 3 }, "*2 cash flows for 3 periods*");
        ShouldRefuse(investor with { Contribution = 1 }, "*either CashFlows or a constant Contribution*");
        FluentActions.Invoking(() => investor with { CashFlows = [double.NaN] }).Should().Throw<ArgumentException>();
    }

    [Fact]
    public void Phases_are_read_in_their_order() =>
        CashFlowSchedule.Parse("1.5x2, 0x1,−2e3 × 2").Should().Equal(1.5, 1.5, 0, -2000, -2000);

    [Theory]
    [InlineData("2,500x12", "'2' is not*without separators*")]
    [InlineData("500x0", "'500x0' is not*")]
    [InlineData("500x1.5", "'500x1.5' is not*")]
    [InlineData("500x12,", "'' is not*")]
    [InlineData("1x2000000000,1x2000000000", "*4000000000 periods*limit*")]
    public void A_phase_that_is_not_an_amount_and_a_count_is_refused(string text, string message) =>
        FluentActions.Invoking(() => CashFlowSchedule.Parse(text)).Should().Throw<FormatException>().WithMessage(message);

    [Theory]
    [InlineData("1500.5\n0\n-2000\n")]
    [InlineData("# My plan\nEuros\n1500,5\n0\n-2000")]
    [InlineData("period,amount\n0,1500.5\n1,0\n2,-2000")]
    [InlineData("Year;Cash flow;Note\n2030;1.500,50;salary\n2031;0;\n2032;-2.000;pension")]
    [InlineData(",amount\n0,\"1,500.50\"\n1,0\n2,\"-2,000\"")]
    public void A_file_gives_one_amount_for_each_row(string table)
    {
        var file = CashFlowFile.Read(Write("flows.csv", table));

        file.Amounts.Should().Equal(1500.5, 0, -2000);
        file.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData("period,amount\n1,5\n2,\n3,5", "*row 3*Write 0*")]
    [InlineData("period,amount\n1,5\n12,-5", "*period 12 follows 1*")]
    [InlineData("amount\n5\nfive", "*'five' is not a number*")]
    [InlineData("month,in,out\n1,5,0", "*no column titled amount*")]
    [InlineData("amount\n", "*0 amounts*")]
    public void A_faulty_file_of_cash_flows_is_refused_with_the_reason(string table, string message) =>
        FluentActions
            .Invoking(() => CashFlowFile.Read(Write("flows.csv", table)))
            .Should()
            .Throw<InputFileException>()
            .WithMessage(message);

    [Theory]
    [InlineData("withdrawal\n5\n5", "*Write a withdrawal as negative*")]
    [InlineData("5\n\n5", "*before row 3 is no period*")]
    [InlineData("500", "*horizon is one period*")]
    public void A_file_of_cash_flows_that_looks_like_a_slip_gets_a_warning(string table, string warning) =>
        CashFlowFile.Read(Write("flows.csv", table)).Warnings.Should().ContainMatch(warning);
}
