namespace Sperl.Tests;

/// <summary>A walk on a line. Stepping right pays 1 from an even place and costs 3 from an odd one, so the best total is 1.</summary>
public sealed class StateKeyTests
{
    private static readonly QLearningOptions Brief = new() { Episodes = 300 };

    [Theory]
    [InlineData("array", LearningAlgorithm.Shared)]
    [InlineData("array", LearningAlgorithm.Paper)]
    [InlineData("tuple", LearningAlgorithm.Shared)]
    [InlineData("object", LearningAlgorithm.Shared)]
    [InlineData("record", LearningAlgorithm.Shared)]
    public void A_state_that_is_overwritten_is_refused(string kind, LearningAlgorithm algorithm)
    {
        int[] cell = [0];
        var box = new Box();
        var record = new Settable();
        Func<int, object> show = kind switch
        {
            "array" => place => (cell[0] = place, cell).cell,
            "tuple" => place => (cell[0] = place, Pair: ("walk", cell)).Pair,
            "object" => place => (box.Place = place, box).box,
            _ => place => (record.Place = place, record).record,
        };
        var simulator = Simulator.Discrete(
            4,
            start: _ => cell = [0],
            (_, _) => new[] { 0, 1 },
            (_, x, move, _) => ((x[0] += 1 + move, x).x, 0)
        );

        Action train =
            algorithm == LearningAlgorithm.Paper
                ? () => QLearning.Train(simulator, Lessons.Total, Brief with { Algorithm = algorithm })
                : () => QLearning.Train(() => new Walk<object>(show), Lessons.Total, Brief);

        train.Should().Throw<ModelException>().WithMessage("*changed after it was seen*");
    }

    [Theory]
    [InlineData("array")]
    [InlineData("list")]
    [InlineData("tuple")]
    [InlineData("object")]
    public void A_state_without_value_equality_is_refused(string kind)
    {
        Func<int, object> show = kind switch
        {
            "array" => place => new[] { place },
            "list" => place => new List<int> { place },
            "tuple" => place => (0, new[] { place }),
            _ => place => new Box { Place = place },
        };

        var train = () => QLearning.Train(() => new Walk<object>(show), Lessons.Total, Brief);

        train.Should().Throw<ModelException>().WithMessage("*hold the same are not equal*");
    }

    [Theory]
    [InlineData("arrays")]
    [InlineData("bare objects")]
    [InlineData("records")]
    public void States_that_are_made_once_or_compared_by_value_are_learned_without_a_warning(string kind)
    {
        object[] made = [.. Enumerable.Range(0, 5).Select(place => kind == "arrays" ? new[] { place } : new object())];
        Func<int, object> show = kind == "records" ? place => new Settable { Place = place } : place => made[place];

        var training = QLearning.Train(() => new Walk<object>(show), Lessons.Total, Brief);

        (training.Value!.Value, training.Warnings.Count).Should().Be((1, 0));
    }

    [Fact]
    public void A_model_that_is_explored_refuses_a_reused_array_and_takes_fresh_ones()
    {
        int[] cell = [0];
        FiniteMdp<int[], int> Explore(Func<int, int[]> show) =>
            FiniteMdp.Explore<int[], int>(3, start: [0], _ => [0, 1], (x, move) => [new(show(x[0] + move))], terminal: x => x[0]);

        var reused = () => Explore(place => (cell[0] = place, cell).cell);

        reused.Should().Throw<ModelException>().WithMessage("*changed after it was seen*");
        BackwardPolicyIteration.Solve(Explore(place => [place]), Lessons.Total).StartValue.Should().Be(3);
    }

    [Fact]
    public void Objects_that_count_their_visits_are_learned_with_a_warning()
    {
        Box[] made = [.. Enumerable.Range(0, 5).Select(_ => new Box())];

        var training = QLearning.Train(
            () => new Walk<Box>(place => (made[place].Place++, Box: made[place]).Box),
            Lessons.Total,
            Brief
        );

        training.Value!.Value.Should().Be(1);
        training.Warnings.Should().ContainMatch("A state of type Box changed after it was seen*");
    }

    [Fact]
    public void A_value_from_a_reused_array_has_a_caveat_if_the_criterion_reads_states()
    {
        int[] cell = [0];
        var walk = new Walk<int[]>(place => (cell[0] = place, cell).cell);
        var right = Policy.From(Simulator.Discrete(1, cell, (_, _) => new[] { 1 }, (_, x, _, _) => (x, 0)), (_, _) => 1);
        var byPlace = Criterion.Custom(walk, (_, step) => step.State[0]);

        PolicyEvaluation.Estimate(walk, Lessons.Total, right, 10).Should().Be(new ValueEstimate(1 - 3 + 1 - 3, 0, 10));
        PolicyEvaluation.Estimate(walk, byPlace, right, 10).Caveat.Should().Contain("changed after it was seen");
    }

    private sealed class Box
    {
        public int Place { get; set; }
    }

    private sealed record Settable
    {
        public int Place { get; set; }
    }

    private sealed class Walk<TState>(Func<int, TState> show) : IDiscreteEnvironment<TState, int>
    {
        private int place;

        public int Horizon => 4;

        public IReadOnlyList<int> Actions(int time, TState state) => [0, 1];

        public TState Reset(int seed) => show(place = 0);

        public (TState Observation, double Reward, bool Terminated, bool Truncated) Step(int action)
        {
            double reward = action * (place % 2 == 0 ? 1 : -3);
            return (show(place += action), reward, false, false);
        }
    }
}
