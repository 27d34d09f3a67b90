using CsCheck;

namespace Sperl.Tests;

public sealed class ModelEdgeTests
{
    private const double Forbidden = double.NegativeInfinity;
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));

    [Fact]
    public void A_function_that_refills_one_buffer_gives_each_time_its_own_numbers()
    {
        double[,,] chances = new double[2, 1, 2];
        double[,] rewards = new double[2, 1];
        double[,,] Chances(int time)
        {
            Array.Clear(chances);
            chances[0, 0, time % 2] = 1;
            chances[1, 0, time % 2] = 1;
            return chances;
        }
        double[,] Rewards(int time)
        {
            rewards[0, 0] = time;
            rewards[1, 0] = 10 * time;
            return rewards;
        }

        BackwardPolicyIteration.Solve(FiniteMdp.FromArrays(4, 0, Chances, Rewards), Sum).StartValue.Should().Be(0 + 1 + 20 + 3);
    }

    [Fact]
    public void A_probability_that_is_negative_by_rounding_counts_as_zero()
    {
        double rest = 1 - 0.9 - 0.1;
        double[] chances = [0.9, 0.1, rest];
        FiniteMdp<int, int>[] models =
        [
            FiniteMdp.FromRows(1, 0, chances.Select((chance, next) => new Transition<int, int>(0, 0, next, chance))),
            FiniteMdp.Explore(
                1,
                [(0, 1), (7, rest)],
                (int _) => new[] { 0 },
                (_, _) => chances.Select((chance, next) => new Outcome<int>(next, chance))
            ),
            FiniteMdp.FromArrays(
                1,
                0,
                new[,,]
                {
                    {
                        { 0.9, 0.1, rest },
                    },
                },
                new double[1, 1]
            ),
        ];

        rest.Should().BeNegative();
        models.Should().AllSatisfy(model => model.States(1).Should().Equal(0, 1));
    }

    [Fact]
    public void Eating_nothing_is_avoided_however_early_that_takes()
    {
        // Four units must last four days, and the impatient would eat them at once.
        var cake = FiniteMdp.Explore(
            4,
            4,
            left => Enumerable.Range(0, left + 1),
            (left, eaten) => [new(left - eaten, Reward: Math.Log(eaten))]
        );
        var myopic = Criterion.Discounted(Discount.QuasiHyperbolic(0, 1));

        BackwardPolicyIteration
            .Solve(cake, myopic)
            .Policy.Simulate(cake, 1)
            .Single()
            .Steps.Select(step => step.Action)
            .Should()
            .Equal(1, 1, 1, 1);
        cake.Actions(0, 4).Should().Equal(1);
        cake.Invoking(model => model.Actions(1, 2)).Should().Throw<ModelException>().WithMessage("*way through*");
        FluentActions
            .Invoking(() =>
                FiniteMdp.Explore(
                    5,
                    4,
                    left => Enumerable.Range(0, left + 1),
                    (left, eaten) => [new(left - eaten, Reward: Math.Log(eaten))]
                )
            )
            .Should()
            .Throw<ModelException>()
            .WithMessage("There is no way through from the start state '4'*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Negative_infinity_means_the_same_in_every_builder_and_in_plain_backward_induction() =>
        Property.ForAll(
            Gen.Select(Gen.Int[1, 6], Gen.Int),
            sample =>
            {
                var (horizon, seed) = sample;
                var random = new Random(seed);
                double Draw(int odds) => random.Next(odds) == 0 ? Forbidden : random.Next(-9, 10);
                int[] four = [0, 1, 2, 3];
                double[] payoffs = Array.ConvertAll(four, _ => Draw(5));
                double[][] rewards =
                [
                    .. Enumerable.Range(0, horizon).Select(_ => Enumerable.Range(0, 16).Select(_ => Draw(2)).ToArray()),
                ];
                double Reward(int time, int state, int action) => rewards[seed % 2 == 0 ? time : 0][4 * state + action];
                int[] Next(int action) => action < 2 ? [action, action] : [action, action - 1];
                double Best(int time, int state) =>
                    time == horizon
                        ? payoffs[state]
                        : four.Max(action =>
                            Reward(time, state, action) + Next(action).Distinct().Average(next => Best(time + 1, next))
                        );

                double[,,] chances = new double[4, 4, 4];
                foreach (var (state, action, next) in from x in four from u in four from y in Next(u) select (x, u, y))
                    chances[state, action, next] += 0.5;
                double[,] RewardsAt(int time)
                {
                    double[,] table = new double[4, 4];
                    for (int i = 0; i < 16; i++)
                        table[i / 4, i % 4] = Reward(time, i / 4, i % 4);
                    return table;
                }
                var rows =
                    from time in Enumerable.Range(0, horizon)
                    from state in four
                    from action in four
                    from next in Next(action)
                    select new Transition<int, int>(state, action, next, 0.5, Reward(time, state, action), time);
                Func<FiniteMdp<int, int>>[] builders =
                [
                    () => FiniteMdp.FromRows(horizon, 0, rows, x => payoffs[x]),
                    () => FiniteMdp.FromArrays(horizon, 0, _ => chances, RewardsAt, x => payoffs[x]),
                    () =>
                        FiniteMdp.Explore(
                            horizon,
                            0,
                            (_, _) => four,
                            (t, x, u) => Next(u).Select(y => new Outcome<int>(y, 0.5, Reward(t, x, u))),
                            x => payoffs[x]
                        ),
                    () =>
                        FiniteMdp.Split(
                            horizon,
                            0,
                            _ => four,
                            (_, u) => u,
                            Reward,
                            u => Next(u).Select(y => new Outcome<int>(y, 0.5)),
                            x => payoffs[x]
                        ),
                ];

                double best = Best(0, 0);
                foreach (var build in builders)
                {
                    if (double.IsFinite(best))
                        BackwardPolicyIteration.Solve(build(), Sum).StartValue.Should().Be(best);
                    else
                        build.Should().Throw<ModelException>().WithMessage("There is no way through*");
                }
            },
            count: 80
        );

    [Fact]
    public void Under_an_infinite_horizon_a_slope_to_a_dead_end_is_never_entered()
    {
        static double Reward(int state, int step) => state == 5 || (state > 0 && step == 0) ? Forbidden : step;
        FiniteMdp<int, int>[] models =
        [
            FiniteMdp.Explore(FiniteMdp.Infinite, 0, _ => new[] { 1, 0 }, (x, u) => [new(x + u, Reward: Reward(x, u))]),
            FiniteMdp.Split(
                FiniteMdp.Infinite,
                0,
                _ => new[] { 1, 0 },
                (x, u) => Math.Min(5, x + u),
                (_, x, u) => Reward(x, u),
                (int x) => [new(x)]
            ),
        ];

        models.Should().AllSatisfy(model => model.Actions(3, 0).Should().Equal(0));
    }

    [Fact]
    public void Every_builder_takes_a_distribution_of_start_states()
    {
        (int, double)[] starts = [(0, 0.25), (1, 0.75)];
        double[,,] stay =
        {
            {
                { 1, 0 },
            },
            {
                { 0, 1 },
            },
        };
        FiniteMdp<int, int>[] models =
        [
            FiniteMdp.Explore(2, starts, (int _) => new[] { 0 }, (x, _) => [new(x, Reward: 4 * x)]),
            FiniteMdp.Explore(2, starts, (int _, int _) => new[] { 0 }, (_, x, _) => [new(x, Reward: 4 * x)]),
            FiniteMdp.FromRows<int, int>(2, starts, [new(0, 0, 0), new(1, 0, 1, Reward: 4)]),
            FiniteMdp.FromArrays(
                2,
                starts,
                stay,
                new double[,]
                {
                    { 0 },
                    { 4 },
                }
            ),
            FiniteMdp.FromArrays(
                2,
                starts,
                _ => stay,
                _ =>
                    new double[,]
                    {
                        { 0 },
                        { 4 },
                    }
            ),
            FiniteMdp.Split(2, starts, _ => new[] { 0 }, (x, _) => x, (_, x, _) => 4 * x, (int x) => [new(x)]),
        ];

        foreach (var model in models)
        {
            var solution = BackwardPolicyIteration.Solve(model, Sum);

            solution.StartValue.Should().Be(6);
            model.Start.Should().Be(1);
            solution.Policy.Distribution(model)[2].Should().Equal(model.Starts);
            solution
                .Policy.Simulate(model, 2000)
                .Average(life => life.FinalState)
                .Should()
                .BeApproximately(0.75, 4 * Math.Sqrt(0.1875 / 2000));
        }
        FluentActions
            .Invoking(() => FiniteMdp.FromArrays(2, [(0, 0.5)], stay, new double[2, 1]))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*sum to 0.5*");
    }

    [Fact]
    public void A_start_that_takes_its_type_from_the_parameter_still_compiles() =>
        FiniteMdp.FromRows<Self<int>, int>(1, new(0, 3), [new(new(0, 3), 0, default)]).Start.State.Should().Be(3);

    [Fact]
    public void Building_can_be_cancelled()
    {
        using var stop = new CancellationTokenSource();
        int calls = 0;
        int[] Actions(int state)
        {
            if (++calls == 100)
                stop.Cancel();
            return [1];
        }

        FluentActions
            .Invoking(() =>
                FiniteMdp.Explore(
                    FiniteMdp.Infinite,
                    [(0, 1.0)],
                    Actions,
                    (int x, int u) => [new(x + u)],
                    cancellation: stop.Token
                )
            )
            .Should()
            .Throw<OperationCanceledException>();
        calls.Should().Be(100);
    }

    [Fact]
    public void Distributions_that_do_not_fit_in_memory_are_computed_again_in_any_order()
    {
        var model = FiniteMdp.FromRows(30, 0, RandomRows.Of(20, 2, 3));
        var policy = Policy.From(model, (time, state) => (time + state) % 2);
        var kept = policy.Distribution(model);

        var recomputed = new StateDistributions<int, int>(model, policy, spareBytes: 0, default);

        foreach (int time in Enumerable.Range(0, 62).Select(i => i < 31 ? i : i * 17 % 31))
            recomputed[time].Should().Equal(kept[time]);
    }
}
