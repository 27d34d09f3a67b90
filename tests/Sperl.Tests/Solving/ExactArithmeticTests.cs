using System.Numerics;
using CsCheck;

namespace Sperl.Tests;

/// <summary>Holds the choices to arithmetic without any rounding, on payoffs of all sizes and over long horizons.</summary>
public sealed class ExactArithmeticTests
{
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));

    public static TheoryData<string> Criteria => ["beta-delta", "table", "lambdas", "mean-variance"];

    [Theory]
    [MemberData(nameof(Criteria))]
    public void A_huge_penalty_on_the_first_action_loses_to_a_small_reward(string name)
    {
        foreach (double penalty in new[] { double.MinValue, -1e308, -1e200 })
        {
            var model = FiniteMdp.FromRows<int, int>(1, 0, [new(0, 0, 0, Reward: penalty), new(0, 1, 0, Reward: 1)]);
            var criterion = Named(name, model, 1, 0.9);

            BackwardPolicyIteration.Solve(model, criterion).StartValue.Should().Be(1);
            Equilibrium.Check(model, criterion, Policy.From(model, (_, _) => 0)).IsEquilibrium.Should().BeFalse();
        }
    }

    [Theory]
    [InlineData("beta-delta", 0.9, 365)]
    [InlineData("table", 0.9, 365)]
    [InlineData("lambdas", 0.9, 365)]
    [InlineData("beta-delta", 0.5, 1000)]
    [InlineData("beta-delta", 0.5, 3000)]
    [Trait("Category", "Slow")]
    public void A_far_gain_beats_a_far_loss_for_every_kind_of_self(string name, double delta, int horizon)
    {
        var model = FiniteMdp.FromRows<int, int>(horizon, 0, [new(0, -1, -1), new(0, 1, 1)], state => state, state => state != 0);
        var criterion = Named(name, model, 0.7, delta);

        foreach (var beliefs in new[] { Beliefs.Sophisticated, Beliefs.Naive, Beliefs.Precommitted })
            DecisionMaker.Solve(model, criterion, beliefs).Policy.Act(0, 0).Should().Be(1);
        Equilibrium.Check(model, criterion, Policy.From(model, (_, _) => -1)).DeviationCount.Should().Be(horizon);
    }

    [Theory]
    [InlineData(1, 0.9, 10_000)]
    [InlineData(1e-300, 0.9, 1000)]
    [InlineData(1e300, 0.01, 500)]
    [Trait("Category", "Slow")]
    public void Payoffs_that_are_discounted_below_the_range_of_a_double_keep_their_order(double unit, double delta, int horizon)
    {
        int[] prizes = [2, -1, 3, 1];
        FiniteMdp<int, int>[] models =
        [
            FiniteMdp.Explore(horizon, 0, _ => prizes, (_, prize) => [new(prize)], x => unit * x, x => x != 0),
            FiniteMdp.Split(
                horizon,
                0,
                _ => prizes,
                (_, prize) => prize,
                (_, _, _) => 0,
                (int x) => [new(x)],
                x => unit * x,
                x => x != 0,
                (_, _) => 0
            ),
        ];
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.7, delta));

        foreach (var model in models)
        {
            DecisionMaker.Solve(model, criterion, Beliefs.PartlyNaive(0.9)).Policy.Act(0, 0).Should().Be(3);
            Equilibrium
                .Check(model, criterion, Policy.From(model, (time, _) => time == 0 ? 2 : 3))
                .Deviations.Single()
                .Preferred.Should()
                .Be(3);
        }
    }

    [Theory]
    [MemberData(nameof(Criteria))]
    public void Large_later_rewards_that_cancel_break_no_tie(string name)
    {
        // Summed backward, the second way comes to 0.10000000009.
        var model = FiniteMdp.FromRows<string, string>(
            4,
            "start",
            [
                new("start", "rest", "end", Reward: 0.1),
                new("start", "work", "a"),
                new("a", "go", "b", Reward: -1e6),
                new("b", "go", "c", Reward: 1e6),
                new("c", "go", "end", Reward: 0.1),
            ],
            absorbing: state => state == "end"
        );

        var solution = BackwardPolicyIteration.Solve(
            model,
            Named(name, model, 1, 1),
            new() { InitialPolicy = Policy.From(model, (_, x) => x == "start" ? "work" : "go") }
        );

        solution.Q(0, "start", "work").Should().NotBe(0.1);
        solution.Policy.Act(0, "start").Should().Be("work");
        BackwardPolicyIteration.Solve(model, Named(name, model, 1, 1)).Policy.Act(0, "start").Should().Be("rest");
    }

    [Theory]
    [InlineData("beta-delta", 400)]
    [InlineData("table", 150)]
    [InlineData("lambdas", 30)]
    [Trait("Category", "Slow")]
    public void No_self_loses_more_than_rounding_error_and_exact_ties_go_to_the_first_action(string name, int longest) =>
        Property.ForAll(
            Gen.Select(
                Gen.Int[1, longest],
                Gen.Int[0, 3].Select(i => new[] { 0.5, 0.875, 1, 1.015625 }[i]),
                Gen.Int[-300, 295],
                Gen.Int
            ),
            sample =>
            {
                var (horizon, delta, exponent, seed) = sample;
                var model = RandomModel(horizon, name == "beta-delta" ? 1 : delta, exponent, new Random(seed));
                var policy = BackwardPolicyIteration.Solve(model, Named(name, model, 0.75, delta)).Policy;

                ShouldBeAnEquilibrium(model, policy, 0.75, delta);
            },
            count: 40
        );

    [Fact]
    public void A_variance_that_no_double_can_hold_is_refused_unless_its_action_surely_loses()
    {
        static FiniteMdp<int, int> Bet(double win, double loss) =>
            FiniteMdp.FromRows<int, int>(1, 0, [new(0, 0, 0), new(0, 1, 0, 0.5, win), new(0, 1, 0, 0.5, loss)]);

        BackwardPolicyIteration.Solve(Bet(1, -1e308), Criterion.MeanVariance(1)).Policy.Act(0, 0).Should().Be(0);
        FluentActions
            .Invoking(() => BackwardPolicyIteration.Solve(Bet(3e200, -1e200), Criterion.MeanVariance(1e-201)))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*overflows*");
        FluentActions
            .Invoking(() => BackwardPolicyIteration.Solve(Bet(3e-200, -1e-200), Criterion.MeanVariance(1e200)))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*underflows*");
        BackwardPolicyIteration.Solve(Bet(3e300, -1e300), Sum).Policy.Act(0, 0).Should().Be(1);
    }

    private static Criterion Named<TState, TAction>(string name, FiniteMdp<TState, TAction> model, double beta, double delta)
        where TState : notnull
        where TAction : notnull
    {
        double[] weights = [.. Enumerable.Range(0, model.Horizon + 1).Select(Discount.QuasiHyperbolic(beta, delta).Weight)];
        return name switch
        {
            "beta-delta" => Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta)),
            "table" => Criterion.Discounted(Discount.Table(weights)),
            "mean-variance" => Criterion.MeanVariance(1),
            _ => Criterion.Custom(
                model,
                (self, step) => weights[step.Time - self.Time] * step.Reward,
                (self, _, payoff) => weights[model.Horizon - self.Time] * payoff
            ),
        };
    }

    /// <summary>Most rewards are 0, many payoffs repeat or cancel, and some are of any size at all.</summary>
    private static FiniteMdp<int, int> RandomModel(int horizon, double delta, int exponent, Random random)
    {
        // No payoff, discounted by this δ, falls below the range of a double.
        int least = -300 - (int)Math.Min(0, horizon * Math.Log10(delta));
        double Payoff() =>
            random.Next(-3, 4) / 10.0 * Math.Pow(10, Math.Max(least, random.Next(6) == 0 ? random.Next(-300, 296) : exponent));
        double[] payoffs = [.. Enumerable.Range(0, 6).Select(_ => Payoff())];
        int rarity = random.Next(1, 30);
        var rows =
            from state in Enumerable.Range(0, 4)
            from action in Enumerable.Range(0, random.Next(2, 6))
            let reward = random.Next(rarity) == 0 ? Payoff() : 0
            from chance in random.Next(2) == 0 ? [1] : new[] { 0.25, 0.75 }
            select new Transition<int, int>(state, action, random.Next(6), chance, reward);
        return FiniteMdp.FromRows(horizon, 0, rows, state => payoffs[state], state => state >= 4);
    }

    private static void ShouldBeAnEquilibrium(
        FiniteMdp<int, int> model,
        TabularPolicy<int, int> policy,
        double beta,
        double delta
    )
    {
        var later = model
            .States(model.Horizon)
            .ToDictionary(x => x, x => (Value: (Exact)model.Terminal(x), Gross: (Exact)Math.Abs(model.Terminal(x))));
        for (int time = model.Horizon - 1; time >= 0; time--)
        {
            (Exact Value, Exact Gross) Worth(int state, int action, Exact weight) =>
                model
                    .Outcomes(time, state, action)
                    .Aggregate(((Exact)0, (Exact)0), (sum, outcome) =>
                        (
                            sum.Item1 + outcome.Probability * (outcome.Reward + weight * later[outcome.Next].Value),
                            sum.Item2 + outcome.Probability * (Math.Abs(outcome.Reward) + weight * later[outcome.Next].Gross)
                        )
                    );

            var now = later
                .Where(pair => pair.Key >= 4)
                .ToDictionary(pair => pair.Key, pair => (Value: delta * pair.Value.Value, Gross: delta * pair.Value.Gross));
            foreach (int state in model.States(time).Where(state => state < 4))
            {
                int chosen = policy.Act(time, state);
                var own = Worth(state, chosen, beta * delta);
                bool isBest = model
                    .Actions(time, state)
                    .All(action => (Worth(state, action, beta * delta).Value + -1 * own.Value).Sign <= 0);
                foreach (int action in model.Actions(time, state))
                {
                    var other = Worth(state, action, beta * delta);
                    Exact gain = other.Value + -1 * own.Value;
                    Assert.True(
                        (gain + -1e-13 * (own.Gross + other.Gross)).Sign <= 0,
                        $"Time {time}, state {state} gains by {action}."
                    );
                    Assert.True(!isBest || action >= chosen || gain.Sign != 0, $"Time {time}, state {state} ties with {action}.");
                }
                now[state] = Worth(state, chosen, delta);
            }
            later = now;
        }
    }

    /// <summary>Mantissa · 2^Exponent. Every double is one, and so are their sums and products.</summary>
    private readonly record struct Exact(BigInteger Mantissa, int Exponent)
    {
        public int Sign => Mantissa.Sign;

        public static implicit operator Exact(double value)
        {
            if (value == 0)
                return default;
            int exponent = Math.ILogB(value) - 52;
            long mantissa = (long)Math.ScaleB(value, -exponent);
            int zeros = BitOperations.TrailingZeroCount(mantissa);
            return new(mantissa >> zeros, exponent + zeros);
        }

        public static Exact operator *(Exact a, Exact b) => new(a.Mantissa * b.Mantissa, a.Exponent + b.Exponent);

        public static Exact operator +(Exact a, Exact b) =>
            a.Exponent > b.Exponent ? b + a : new(a.Mantissa + (b.Mantissa << (b.Exponent - a.Exponent)), a.Exponent);
    }
}
