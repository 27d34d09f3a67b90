using System.Text.Json.Nodes;

namespace Sperl.Tests;

/// <summary>Files that format 1 wrote. Every later version must open them, so they are never edited or written again.</summary>
public sealed class StoredFileTests : Sandbox
{
    [Fact]
    public void A_model_and_its_saved_result_still_open_and_agree()
    {
        var saved = JsonNode.Parse(File.ReadAllText(Stored("result.json")))!;

        var check = Run("check", Stored("model.json"), Stored("result.json"), "--json");

        check.Status.Should().Be(0);
        saved
            .AsObject()
            .Select(field => field.Key)
            .Should()
            .BeSubsetOf(Run("solve", Stored("model.json"), "--json").Json.AsObject().Select(field => field.Key));
        ((double)check.Json["startValue"]!).Should().BeApproximately((double)saved["startValue"]!, 1e-12);
    }

    [Fact]
    public void A_tabular_policy_still_opens() =>
        Enumerable
            .Range(0, 4)
            .Select(time => TabularPolicy.Load(Stored("tabular.json"), new Case("procrastination").Model).Act(time, "pending"))
            .Should()
            .Equal("wait", "do", "wait", "do");

    // The other three were made on one period that pays −(u − x²)², so their action is x².
    [Fact]
    public void A_grid_policy_still_opens() =>
        GridPolicy.Load(Stored("grid.json"), Parabola()).Act(0, 0.5)[0].Should().BeApproximately(0.25, 1e-6);

    [Fact]
    public void An_actor_policy_still_opens() =>
        ActorPolicy.Load(Stored("actor.json"), Parabola()).Act(0, 0.7)[0].Should().BeApproximately(0.49, 1e-3);

    [Fact]
    public void A_greedy_policy_still_opens()
    {
        var policy = GreedyPolicy.Load(
            Stored("greedy.json"),
            Simulator.Discrete(1, (Vec)0, (_, _) => new[] { 0, 0.25, 1 }, (_, x, _, _) => (x, 0))
        );

        new[] { 0.1, 0.5, 0.95 }.Select(x => policy.Act(0, x)).Should().Equal(0, 0.25, 1);
    }

    [Fact]
    public void A_saved_policy_comes_back_from_a_new_file_too()
    {
        var policy = BackwardPolicyIteration.Solve(Parabola(), Criterion.MeanVariance(0)).Policy;

        policy.Save(PathOf("grid.json"));

        GridPolicy.Load(PathOf("grid.json"), Parabola()).Act(0, 0.3).Should().Equal(policy.Act(0, 0.3));
    }

    private static string Stored(string name) => Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-1/{name}");

    private static ContinuousModel Parabola() =>
        new(1, 0.5, Grid.Uniform(0, 1, 5), Shock.None, (_, _) => (-1, 2), (_, x, u, _) => (x, -Math.Pow(u - x[0] * x[0], 2)));
}
