using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class PortfolioFileTests : Sandbox
{
    private static readonly Market Coin = Market.Resampled(
        Histories.Of([
            [0.27],
            [-0.13],
        ]),
        1
    );
    private static readonly PortfolioProblem Free = new(Coin, new() { Periods = 3 });

    [Theory]
    [InlineData(null, false, InvestorKind.Sophisticated)]
    [InlineData(null, false, InvestorKind.Precommitted)]
    [InlineData(1.0, false, InvestorKind.Sophisticated)]
    [InlineData(1.0, true, InvestorKind.Sophisticated)]
    public void Every_solution_comes_back_from_its_file_unchanged(double? cap, bool relative, InvestorKind kind)
    {
        var problem = new PortfolioProblem(
            Histories.MonthlySample,
            new()
            {
                Periods = 2,
                MaxLeverage = cap,
                RelativeGamma = relative,
            }
        );
        var solution = ExactPortfolio.Solve(problem, kind);

        solution.Save(PathOf("policy.json"));

        var loaded = FeedbackPolicy.Load(PathOf("policy.json"), problem);
        foreach (double wealth in new[] { -1, 0.37, 1, 2.9, 1e9 })
            loaded.Act(0, wealth).Should().Equal(solution.Policy.Act(0, wealth));
    }

    [Fact]
    public void Stored_policies_of_format_2_still_open()
    {
        var amounts = PortfolioPolicy.Load(Stored("portfolio.json"), Free);
        var feedback = FeedbackPolicy.Load(Stored("portfolio-feedback.json"), Free);

        amounts.Act(0, 2)[0].Should().BeApproximately(1.00122, 1e-5);
        feedback.Act(0, 2)[0].Should().BeApproximately(2 * 0.77313, 2e-5);
    }

    [Fact]
    public void A_portfolio_file_for_another_problem_is_refused_with_the_reason()
    {
        static void ShouldRefuse(string path, PortfolioProblem problem, string message) =>
            FluentActions
                .Invoking(() => PortfolioPolicy.Load(path, problem))
                .Should()
                .Throw<SperlException>()
                .WithMessage(message);
        string text = File.ReadAllText(Stored("portfolio.json"));

        ShouldRefuse(Stored("portfolio.json"), new(Coin, new()), "*3 periods, and the investor has 100.");
        ShouldRefuse(Stored("portfolio.json"), new(Market.Normal(0.2, 0.3, 1), Free.Investor), "*assets are [A]*[risky].");
        ShouldRefuse(Stored("portfolio-feedback.json"), Free, "*Use FeedbackPolicy.Load.");
        ShouldRefuse(Write("cut.json", text[..^10]), Free, "*is not a saved portfolio policy*");
        ShouldRefuse(
            Write("later.json", text.Replace(":2,", ":99,", StringComparison.Ordinal)),
            Free,
            "*format 99*Update Sperl."
        );
        ShouldRefuse(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-1/grid.json"), Free, "*kind 'grid'*");
    }

    private static string Stored(string name) => Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-2/{name}");
}
