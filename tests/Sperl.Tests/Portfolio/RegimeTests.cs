using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class RegimeTests
{
    /// <summary>A fall tends to leave the first asset cheap, with high returns to come.</summary>
    private static readonly RegimeMove[] Moves =
    [
        new("dear", "dear", 0.4, [0.20, 0.01]),
        new("dear", "dear", 0.2, [0.08, 0.14]),
        new("dear", "cheap", 0.3, [-0.15, 0.06]),
        new("dear", "cheap", 0.1, [-0.05, -0.15]),
        new("cheap", "dear", 0.5, [0.38, 0.08]),
        new("cheap", "cheap", 0.3, [-0.12, 0.12]),
        new("cheap", "cheap", 0.2, [-0.04, -0.16]),
    ];

    private static readonly Market Reverting = Market.Switching(["A", "B"], Moves, start: "dear", periodsPerYear: 1);

    [Theory]
    [InlineData("free", 1e-12)]
    [InlineData("long only", 1e-12)]
    [InlineData("relative", 1e-12)]
    [InlineData("relative, bounded", 1e-12)]
    [InlineData("bounded", 2e-5)]
    [InlineData("relative, paying in", 2e-5)]
    public void Over_all_paths_the_moments_are_right_and_no_self_gains_by_deviating(string name, double tolerance)
    {
        var basis = new Investor { Periods = 3, Gamma = 3 };
        var investor = name switch
        {
            "free" => basis,
            "long only" => basis with { LongOnly = true },
            "relative" => basis with { RelativeGamma = true },
            "relative, bounded" => basis with { RelativeGamma = true, MaxLeverage = 1, MaxWeight = 0.7 },
            "bounded" => basis with { MaxLeverage = 1, MaxWeight = 0.7, Contribution = 0.1 },
            _ => basis with { RelativeGamma = true, MaxLeverage = 1, Contribution = 0.1 },
        };
        var solution = ExactPortfolio.Solve(new(Reverting, investor));

        var (mean, variance) = Enumerate(solution, 0, 1, 0, solution.Policy.Act(0, [1, 0]));
        mean.Should().BeApproximately(solution.TerminalWealth.Mean, tolerance);
        Math.Sqrt(variance).Should().BeApproximately(solution.TerminalWealth.StandardDeviation, tolerance);
        foreach (var (time, wealth, regime) in new[] { (0, 1.0, 0), (0, 1.4, 1), (1, 0.8, 1), (1, 1.3, 0), (2, 1.1, 1) })
        {
            double Score(Vec amounts)
            {
                var (m, v) = Enumerate(solution, time, wealth, regime, amounts);
                return m - (investor.RelativeGamma ? 3 / wealth : 3) / 2 * v;
            }
            Vec chosen = solution.Policy.Act(time, [wealth, regime]);
            double[] shifts = [-0.5, -0.1, -0.01, -0.001, 0, 0.001, 0.01, 0.1, 0.5];
            var allowed = shifts
                .SelectMany(_ => shifts, (a, b) => Vec.Of(chosen[0] + a, chosen[1] + b))
                .Where(u => u.Min() >= 0 || investor is { LongOnly: false, MaxLeverage: null })
                .Where(u => !(u.Sum() > investor.MaxLeverage * wealth + 1e-12 || u.Max() > investor.MaxWeight * wealth + 1e-12))
                .ToList();
            allowed.Should().Contain(chosen);
            allowed.Max(Score).Should().BeLessThan(Score(chosen) + tolerance / 100);
        }
    }

    [Fact]
    public void The_hedging_demand_of_two_periods_is_its_closed_form()
    {
        var policy = ExactPortfolio.Solve(TwoPeriods()).Policy;

        // The last self gains m²/σ²: 0.0625 when dear and 0.5625 when cheap. Its covariance with the return is −0.2 · 0.25.
        policy.Act(1, [1, 0])[0].Should().BeApproximately(0.05 / 0.04, 1e-12);
        policy.Act(0, [1, 0])[0].Should().BeApproximately((0.05 + 0.05) / 0.04, 1e-12);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_general_actor_critic_learns_the_hedging_demand()
    {
        var problem = TwoPeriods();

        var policy = ActorCritic.Train(problem, problem.Criterion, new() { Steps = 500_000 }).Policy;

        // One-period Markowitz would hold 1.25 in both periods.
        policy.Act(0, problem.Start)[0].Should().BeApproximately(2.5, 0.125);
        policy.Act(1, [1.6, 0])[0].Should().BeApproximately(1.25, 0.125);
    }

    [Fact]
    public void With_normal_noise_simulated_wealth_has_the_computed_moments()
    {
        var noisy = Moves.Select(move =>
            move with
            {
                Covariance = new[,]
                {
                    { 0.02, 0.005 },
                    { 0.005, 0.01 },
                },
            }
        );
        var problem = new PortfolioProblem(Market.Switching(["A", "B"], noisy, "cheap", 1), new() { Periods = 5, Gamma = 3 });
        var always = new PortfolioPolicy(Enumerable.Repeat(Vec.Of(1, -0.5), 5));
        var solution = ExactPortfolio.Solve(problem);

        foreach (
            var (policy, computed) in new[] { (solution.Policy, solution.TerminalWealth), (always, problem.Evaluate(always)) }
        )
        {
            var wealth = new DescriptiveStatistics(policy.Simulate(problem, 30_000).Select(path => path.TerminalPayoff));
            double error = wealth.StandardDeviation / Math.Sqrt(wealth.Count);
            wealth.Mean.Should().BeApproximately(computed.Mean, 4 * error);
            wealth
                .StandardDeviation.Should()
                .BeApproximately(computed.StandardDeviation, 2 * error * Math.Sqrt(wealth.Kurtosis + 2));
        }
    }

    [Fact]
    public void A_labelled_history_is_the_market_of_its_own_moves()
    {
        double[][] returns = Histories.Returns(30, 2);
        string[] labels = ["up", .. returns.Select(row => row[0] > 0 ? "up" : "down")];
        var moves = returns.Select(
            (row, t) =>
                new RegimeMove(labels[t], labels[t + 1], 1.0 / labels[..^1].Count(label => label == labels[t]), Vec.Of(row))
        );
        Vec First(Market market) => ExactPortfolio.Solve(new(market, new() { Periods = 6 })).Holdings[0].Amounts;

        Vec estimated = First(Market.ResampledByRegime(Histories.Of(returns), labels, 52));

        estimated.Should().Equal(First(Market.Switching(["A", "B"], moves, labels[^1], 52)), (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Fact]
    public void A_faulty_chain_is_refused_naming_the_regime()
    {
        static void ShouldRefuse(IEnumerable<RegimeMove> moves, string start, string message) =>
            moves
                .Invoking(all => Market.Switching(["A", "B"], all, start, 1))
                .Should()
                .Throw<ModelException>()
                .WithMessage(message);

        ShouldRefuse(Moves[1..], "dear", "*from 'dear' sum to 0.6*");
        ShouldRefuse(Moves[..4], "dear", "No move leaves the regime 'cheap'*");
        ShouldRefuse(Moves, "calm", "No move leaves the regime 'calm'*");
        ShouldRefuse([.. Moves[..4], new("cheap", "dear", 1, [0.1, 0.1])], "dear", "*in the regime 'cheap' is singular*");
        ExactPortfolio
            .Solve(new(Reverting, new() { Periods = 2 }))
            .Invoking(solution => solution.Policy.Act(0, 1.0))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*[wealth, a regime*");
    }

    private static PortfolioProblem TwoPeriods()
    {
        RegimeMove[] moves =
        [
            new("dear", "dear", 0.5, 0.25),
            new("dear", "cheap", 0.5, -0.15),
            new("cheap", "dear", 0.5, 0.35),
            new("cheap", "cheap", 0.5, -0.05),
        ];
        var investor = new Investor
        {
            Periods = 2,
            Rate = 0,
            Gamma = 1,
        };
        return new(Market.Switching(["A"], moves, "dear", 1), investor);
    }

    /// <summary>The mean and variance of terminal wealth over every path, when these amounts come first.</summary>
    private static (double Mean, double Variance) Enumerate(
        PortfolioSolution solution,
        int time,
        double wealth,
        int regime,
        Vec first
    )
    {
        var investor = solution.Problem.Investor;
        IEnumerable<(double Chance, double Wealth)> Ends(int t, double x, int s, Vec u) =>
            from move in Moves
            where move.From == Reverting.Regimes[s]
            let next = 1.02 * x + u[0] * (move.Returns[0] - 0.02) + u[1] * (move.Returns[1] - 0.02) + investor.Contribution
            let to = move.To == "dear" ? 0 : 1
            from end in t + 1 == investor.Periods ? [(1, next)] : Ends(t + 1, next, to, solution.Policy.Act(t + 1, [next, to]))
            select (move.Chance * end.Chance, end.Wealth);

        var ends = Ends(time, wealth, regime, first).ToList();
        double mean = ends.Sum(end => end.Chance * end.Wealth);
        return (mean, ends.Sum(end => end.Chance * (end.Wealth - mean) * (end.Wealth - mean)));
    }
}
