namespace Sperl.Tests;

public sealed class PolicyTests : Sandbox
{
    private enum Move
    {
        Stay,
        Go,
    }

    [Fact]
    public void The_distribution_over_states_is_that_of_all_paths() => Property.ForAll(World.Any, world =>
        {
            var paths = world
                .Paths(new(0, 0), world.ArbitraryPolicy.Act(0, 0), world.ArbitraryPolicy)
                .ToLookup(path => path.End, path => path.Chance);

            var final = world.ArbitraryPolicy.Distribution(world.Model)[world.Horizon];

            final.Keys.Should().BeEquivalentTo(paths.Select(end => end.Key));
            final.Should().OnlyContain(end => Math.Abs(end.Value - paths[end.Key].Sum()) < 1e-12);
        });

    [Fact]
    public void Simulated_episodes_average_to_the_textbook_value_and_repeat_for_a_seed()
    {
        var inventory = new Case("inventory");
        var episodes = BackwardPolicyIteration
            .Solve(inventory.Model, inventory.Criterion)
            .Policy.Simulate(inventory.Model, 20_000, seed: 3);

        double[] totals = [.. episodes.Select(episode => episode.TotalReward)];

        // Puterman's value is 67/16.
        totals
            .Average()
            .Should()
            .BeApproximately(
                67 / 16.0,
                4 * MathNet.Numerics.Statistics.Statistics.StandardDeviation(totals) / Math.Sqrt(totals.Length)
            );
        episodes.Select(episode => episode.TotalReward).Should().Equal(totals);
    }

    [Fact]
    public void A_policy_over_records_tuples_and_enums_comes_back_from_its_file()
    {
        var model = FiniteMdp.Explore(
            3,
            new Place("é", (0, 0.1)),
            _ => Enum.GetValues<Move>(),
            (place, move) =>
                [new(place with { At = (place.At.Step + (int)move, 0.1) }, Reward: move == Move.Go ? 1 - place.At.Step : 0.5)]
        );
        var policy = BackwardPolicyIteration.Solve(model, Criterion.MeanVariance(1)).Policy;

        policy.Save(PathOf("policy.json"));
        var loaded = TabularPolicy.Load(PathOf("policy.json"), model);

        Enumerable
            .Range(0, 3)
            .SelectMany(loaded.At)
            .Should()
            .Equal(Enumerable.Range(0, 3).SelectMany(policy.At))
            .And.HaveCount(6);
    }

    [Fact]
    public void A_state_that_would_not_come_back_is_refused_and_the_earlier_file_stays()
    {
        var model = FiniteMdp.Explore(1, new object(), _ => "a", (state, _) => [new(state)]);
        string path = Write("policy.json", "earlier");

        BackwardPolicyIteration
            .Solve(model, Criterion.MeanVariance(1))
            .Policy.Invoking(policy => policy.Save(path))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*does not come back equal*");
        File.ReadAllText(path).Should().Be("earlier");
    }

    [Theory]
    [InlineData("\"format\":1", "\"format\":4", "*format 4*Update Sperl*")]
    [InlineData("tabular", "grid", "*kind 'grid', not 'tabular'*")]
    [InlineData("\"wait\"", "\"sleep\"", "*time 0*no action 'sleep'*")]
    [InlineData("\"pending\"", "null", "*not a saved tabular policy*")]
    [InlineData("[[", "[[],[", "*5 periods, and the model has 4*")]
    [InlineData("}}", "", "*not a saved tabular policy*")]
    public void A_policy_file_that_does_not_fit_is_refused_with_the_cause(string part, string replacement, string message)
    {
        var report = new Case("procrastination");
        BackwardPolicyIteration.Solve(report.Model, report.Criterion).Policy.Save(PathOf("policy.json"));
        string path = Write(
            "policy.json",
            File.ReadAllText(PathOf("policy.json")).Replace(part, replacement, StringComparison.Ordinal)
        );

        path.Invoking(file => TabularPolicy.Load(file, report.Model)).Should().Throw<SperlException>().WithMessage(message);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_policies_come_back_from_their_files_bit_for_bit()
    {
        var (saver, criterion, _) = ClosedForms.Saving(3);
        var own = Approximator.Features(x => [1, Math.Sqrt(x[0])]);
        var actor = ActorCritic
            .Train(
                saver,
                criterion,
                new()
                {
                    Episodes = 1000,
                    BatchSize = 200,
                    Actor = own,
                }
            )
            .Policy;
        var greedy = FittedQLearning
            .Train(Harvest.Simulator, Harvest.Criterion, new() { Episodes = 2000, Critic = Approximator.RadialBasis(5) })
            .Policy;

        actor.Save(PathOf("actor.json"));
        greedy.Save(PathOf("greedy.json"));

        ActorPolicy.Load(PathOf("actor.json"), saver, own).Act(1, 0.7).Should().Equal(actor.Act(1, 0.7));
        GreedyPolicy.Load(PathOf("greedy.json"), Harvest.Simulator).Act(2, 0.6).Should().Be(greedy.Act(2, 0.6));
        saver
            .Invoking(model => ActorPolicy.Load(PathOf("actor.json"), model))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*your own approximator*");
    }

    private sealed record Place(string Name, (int Step, double Height) At);
}
