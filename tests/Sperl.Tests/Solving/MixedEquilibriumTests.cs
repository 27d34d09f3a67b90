using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Tests;

/// <summary>The search for a stationary equilibrium in which many states mix.</summary>
public sealed class MixedEquilibriumTests
{
    private const int Forever = FiniteMdp.Infinite;

    [Theory]
    [InlineData(0, 200)]
    [InlineData(0.3, 40)]
    [InlineData(1e-5, 40)]
    [Trait("Category", "Slow")]
    public void Random_models_all_get_an_equilibrium_that_a_dense_solve_confirms(double shocks, int models)
    {
        int hard = 0;
        for (int seed = 0; seed < models; seed++)
        {
            var random = new Random(seed);
            var model = Chores.Model(seed % Chores.Kinds, random.Next(1, 51), seed);
            double beta = seed % 20 == 0 ? 1.5 : 0.1 + 0.8 * random.NextDouble();
            double delta = random.GetItems<double>([0.9, 0.95, 0.99, 0.9999], 1)[0];

            var solution = BackwardPolicyIteration.Solve(model, BetaDelta(beta, delta).WithTasteShocks(shocks));

            LargestGain(model, solution.Policy, beta, delta, shocks).Should().BeLessThan(1e-8);
            hard += solution.Selection!.Contains("found by", StringComparison.Ordinal) ? 1 : 0;
        }
        hard.Should().BeGreaterThan(models / 4);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_web_of_500_tasks_that_mostly_mix_gets_a_stationary_equilibrium()
    {
        var model = Chores.Model(kind: 2, 500, seed: 1);

        var policy = BackwardPolicyIteration.Solve(model, BetaDelta(0.5, 0.9999)).Policy;

        LargestGain(model, policy, 0.5, 0.9999, 0).Should().BeLessThan(1e-8);
        Enumerable.Range(0, 500).Count(state => policy.Chances(0, state).Count == 2).Should().BeGreaterThan(250);
    }

    [Theory]
    [InlineData(0.7, 0.95)]
    [InlineData(0.9, 0.95)]
    [Trait("Category", "Slow")]
    public void A_saver_whose_every_level_of_wealth_depends_on_the_lower_ones_gets_a_stationary_equilibrium(
        double beta,
        double delta
    )
    {
        var model = Chores.Saving(levels: 130, incomes: 3);
        var solution = BackwardPolicyIteration.Solve(model, BetaDelta(beta, delta));

        LargestGain(model, solution.Policy, beta, delta, 0).Should().BeLessThan(1e-8);
    }

    [Theory]
    [InlineData(0, 0.95)]
    [InlineData(1e-8, 0.95)]
    [InlineData(1e-3, 0.9999)]
    public void A_ring_of_identical_tasks_gets_a_stationary_equilibrium(double shocks, double delta)
    {
        var model = FiniteMdp.Explore(
            Forever,
            0,
            _ => new[] { 0, 1 },
            (day, waits) => [waits == 1 ? new((day + 1) % 44, Reward: -1) : new(44, Reward: -5)],
            absorbing: day => day == 44
        );
        var solution = BackwardPolicyIteration.Solve(model, BetaDelta(0.7, delta).WithTasteShocks(shocks));

        LargestGain(model, solution.Policy, 0.7, delta, shocks).Should().BeLessThan(1e-8);
    }

    [Fact]
    public void A_search_can_be_cancelled_from_its_progress()
    {
        using var stop = new CancellationTokenSource();
        var options = new SolveOptions { Progress = new Interrupter(stop) };

        FluentActions
            .Invoking(() =>
                DecisionMaker.Solve(Chores.Model(0, 50, 1), BetaDelta(0.5, 0.95), Beliefs.Sophisticated, options, stop.Token)
            )
            .Should()
            .Throw<OperationCanceledException>();
    }

    private static Criterion BetaDelta(double beta, double delta) => Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta));

    /// <summary>From the definition, with Math.NET's dense solver.</summary>
    private static double LargestGain(
        FiniteMdp<int, int> model,
        TabularPolicy<int, int> policy,
        double beta,
        double delta,
        double shocks
    )
    {
        int[] acting = [.. model.States(0).Where(state => model.Actions(0, state).Count > 0)];
        var matrix = CreateMatrix.DenseIdentity<double>(model.States(0).Max() + 1);
        var rewards = CreateVector.Dense<double>(matrix.RowCount);
        foreach (int state in acting)
        {
            foreach (var (action, chance) in policy.Chances(0, state).Where(item => item.Probability > 0))
            {
                foreach (var (next, probability, reward) in model.Outcomes(0, state, action))
                {
                    matrix[state, next] -= delta * chance * probability;
                    rewards[state] += chance * probability * (reward - shocks * Math.Log(chance));
                }
            }
        }
        var values = matrix.Solve(rewards);

        return acting.Max(state =>
        {
            double Q(int action) =>
                model.Outcomes(0, state, action).Sum(o => o.Probability * (o.Reward + beta * delta * values[o.Next]));
            double top = model.Actions(0, state).Max(Q);
            double surplus =
                shocks == 0 ? 0 : shocks * Math.Log(model.Actions(0, state).Sum(action => Math.Exp((Q(action) - top) / shocks)));
            return surplus
                + policy
                    .Chances(0, state)
                    .Where(item => item.Probability > 0)
                    .Sum(item => item.Probability * (top - Q(item.Action) + shocks * Math.Log(item.Probability)));
        });
    }

    private sealed class Interrupter(CancellationTokenSource stop) : IProgress<double>
    {
        public void Report(double value) => stop.Cancel();
    }
}
