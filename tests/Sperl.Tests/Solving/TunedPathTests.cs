using CsCheck;

namespace Sperl.Tests;

/// <summary>
/// Holds the vector kernels and the threads to the plain code. CI runs these again without hardware intrinsics.
/// </summary>
public sealed class TunedPathTests
{
    /// <summary>Ragged, even or dense rows. Rewards are a few tenths and chances are equal, so ties abound.</summary>
    private static readonly Gen<FiniteMdp<int, int>> Models = Gen.Select(
        Gen.Int[17, 70],
        Gen.Int[1, 40],
        Gen.Int[0, 3],
        Gen.Bool,
        Gen.Int,
        (states, horizon, shape, risky, seed) =>
        {
            var random = new Random(seed);
            var rows =
                from state in Enumerable.Range(0, states)
                from action in Enumerable.Range(0, random.Next(1, 12))
                let count = shape switch
                {
                    0 => states,
                    1 => 1,
                    2 => random.Next(2, 4),
                    _ => random.Next(30) == 0 ? 60 : 1,
                }
                let reward = random.Next(4) / 10.0
                from k in Enumerable.Range(0, count)
                select new Transition<int, int>(
                    state,
                    action,
                    shape == 0 ? k : random.Next(states),
                    1.0 / count,
                    risky ? random.Next(4) / 10.0 : reward
                );
            return FiniteMdp.FromRows(shape == 0 ? 1 + horizon / 8 : horizon, 0, rows, state => state % 3 / 10.0);
        }
    );

    public static TheoryData<string> Criteria => ["sum", "beta-delta", "hyperbolic", "mean-variance", "gamma by state"];

    [Theory]
    [MemberData(nameof(Criteria))]
    [Trait("Category", "Slow")]
    public void Each_tuned_continuation_chooses_as_the_plain_one_does_ties_included(string name) =>
        Property.ForAll(
            Models,
            model =>
            {
                var problem = new Problem<int, int>(model, Named(name, model), null, default);

                var tuned = new Sweep().Run(problem);
                var plain = new Sweep { Rule = (_, _, values, incumbent) => values.Best(incumbent, null) }.Run(
                    problem,
                    new GeneralContinuation<int, int>(model, problem.Preferences, gross: false, default)
                );

                tuned.Rules.SelectMany(rule => rule.Choices).Should().Equal(plain.Rules.SelectMany(rule => rule.Choices));
                tuned
                    .Values.SelectMany(period => period)
                    .Should()
                    .Equal(plain.Values.SelectMany(period => period), (a, b) => Math.Abs(a - b) < 1e-11);
            },
            count: 30
        );

    [Theory]
    [InlineData(40, 3, 40, typeof(DenseKernel))]
    [InlineData(50, 3, 5, typeof(PackedKernel<ushort>))]
    [InlineData(70_000, 1, 2, typeof(PackedKernel<uint>))]
    public void Each_kernel_gives_the_plain_expectations_for_any_run_of_rows(int states, int actions, int successors, Type kernel)
    {
        var model = FiniteMdp.FromRows(1, 0, RandomRows.Of(states, actions, successors));
        var plain = new ExpectationKernel(model.Table);
        var random = new Random(1);
        double[] values = [.. Enumerable.Range(0, states).Select(_ => 1e6 + random.NextDouble())];
        var moments = Array.ConvertAll(values, value => (value, value - 1e6));
        double[] All(ExpectationKernel by, int first, int count)
        {
            double[] numbers = new double[3 * count];
            by.Expect(values, first, numbers.AsSpan(0, count));
            by.Moments(moments, first, numbers.AsSpan(count, count), numbers.AsSpan(2 * count));
            return numbers;
        }

        model.Kernel.Should().BeOfType(kernel);
        Property.ForAll(Gen.Select(Gen.Int[0, 20], Gen.Int[1, 50]), run =>
            All(model.Kernel, states * actions - run.Item1 - run.Item2, run.Item2)
                .Should()
                .Equal(All(plain, states * actions - run.Item1 - run.Item2, run.Item2), (a, b) => Math.Abs(a - b) < 1e-8)
        );
    }

    [Theory]
    [MemberData(nameof(Criteria))]
    [Trait("Category", "Slow")]
    public async Task Results_are_identical_for_any_number_of_threads_and_concurrent_callers(string name)
    {
        var model = FiniteMdp.FromRows(20, 0, RandomRows.Of(3000, 8, 8));
        (int, double)[] Solve(int threads)
        {
            var solution = BackwardPolicyIteration.Solve(model, Named(name, model), new() { MaxThreads = threads });
            return [.. model.States(0).Select(state => (solution.Policy.Act(0, state), solution.Value(0, state)))];
        }

        var alone = Solve(1);

        (await Task.WhenAll(Enumerable.Range(2, 3).Select(threads => Task.Run(() => Solve(threads)))))
            .Should()
            .AllSatisfy(shared => shared.Should().Equal(alone));
    }

    [Fact]
    public void An_error_on_another_thread_reaches_the_caller_as_itself()
    {
        var model = FiniteMdp.FromRows(2, 0, RandomRows.Of(3000, 8, 8));

        model
            .Invoking(m =>
                BackwardPolicyIteration.Solve(
                    m,
                    Criterion.MeanVariance(m, self => self.State == 2500 ? double.NaN : 1),
                    new() { MaxThreads = 4 }
                )
            )
            .Should()
            .Throw<ModelException>()
            .WithMessage("*time 1 in state '2500' is NaN*");
    }

    private static Criterion Named(string name, FiniteMdp<int, int> model) =>
        name switch
        {
            "sum" => Criterion.Discounted(Discount.Exponential(1)),
            "beta-delta" => Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1)),
            "hyperbolic" => Criterion.Discounted(Discount.Hyperbolic(1)),
            "mean-variance" => Criterion.MeanVariance(2),
            _ => Criterion.MeanVariance(model, self => 1 + self.State % 3),
        };
}
