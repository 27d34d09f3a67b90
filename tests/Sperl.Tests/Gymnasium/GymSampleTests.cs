using System.Text.Json.Nodes;
using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Sperl.Tests;

/// <summary>A short run on each kind of space. The manual has the full ones.</summary>
[Trait("Category", "Slow")]
public sealed class GymSampleTests : Sandbox
{
    [GymnasiumFact]
    public void The_table_finds_the_shortest_walk_along_the_cliff()
    {
        var run = Train("CliffWalking", "--steps", "20000", "--save", PathOf("policy.json"));

        var exact = JsonNode.Parse(Python.RunScript("exact.py", "CliffWalking", PathOf("policy.json")))!;
        ((double)exact["best"]!, (double)exact["learned"]!, (double)run.Json["return"]!).Should().Be((-13, -13, -13));
        ((string?)run.Json["learner"], (int)run.Json["horizon"]!).Should().Be(("QLearning", 200));
    }

    [GymnasiumFact]
    public void The_table_learns_a_tuple_of_actions_from_a_tuple_of_observations()
    {
        var run = Train("toy_environments:Toy-v0", "--kwargs", """{"seen": "tuple", "done": "tuple"}""", "--steps", "2000");

        ((string?)run.Json["learner"], (double)run.Json["return"]!).Should().Be(("QLearning", 3 * (6 + 2)));
    }

    [GymnasiumFact]
    public void Fitted_Q_learning_balances_the_pole_for_a_short_horizon()
    {
        var run = Train("CartPole-v1", "--steps", "4000", "--horizon", "40");

        // Random pushes last about 21 steps.
        ((string?)run.Json["learner"]).Should().Be("FittedQLearning");
        ((double)run.Json["return"]!).Should().BeInRange(35, 40);
        ((long)run.Json["steps"]!).Should().BeLessThanOrEqualTo(4000);
    }

    [GymnasiumFact]
    public void The_actor_critic_learns_a_box_and_an_environment_without_a_time_limit_gets_a_warning()
    {
        var run = Train("toy_environments:Endless-v0", "--kwargs", """{"done": "matrix"}""", "--steps", "4000");

        // Each of 200 steps pays at most 4 × 2, and the middle of the box pays 2.
        ((string?)run.Json["learner"]).Should().Be("ActorCritic");
        ((double)run.Json["return"]!).Should().BeInRange(200 * 5, 200 * 8);
        run.Error.Should().Contain("Endless-v0 has no time limit, and 100 of 100 episodes were cut off after 200 steps");
    }

    [GymnasiumFact]
    public void A_criterion_changes_the_policy()
    {
        // The goal is two sure steps away and pays 10. Each step before it costs 1, and the hole beside the start is free.
        string[] lake =
        [
            "FrozenLake-v1",
            "--steps",
            "3000",
            "--horizon",
            "5",
            "--kwargs",
            """{"desc": ["HSFG"], "is_slippery": false, "reward_schedule": [10, 0, -1]}""",
        ];

        ((double)Train(lake).Json["return"]!).Should().Be(9);
        ((double)Train([.. lake, "--beta", "0.05"]).Json["return"]!).Should().Be(0);
    }

    [Fact]
    public void The_picture_of_the_lake_has_its_ten_holes_and_an_arrow_where_the_policy_goes()
    {
        double[][] moves =
        [
            [0, 1, 0.5, 0],
            .. Enumerable.Repeat(new double[4], 63),
        ];

        var shapes = XDocument
            .Parse(Gymnasium.LakePicture.Draw([new("Down", moves, 0, 0, [])]))
            .Descendants()
            .ToLookup(shape => shape.Name.LocalName);

        shapes["circle"].Should().HaveCount(10);
        shapes["path"].Should().ContainSingle().Which.Should().HaveAttribute("transform", "rotate(-90)");
    }

    [Fact]
    public void The_manuals_program_compiles_with_a_copy_of_the_adapter_alone()
    {
        string program = File.ReadAllText(Repository.PathOf("docs/gymnasium.md")).Split("```cs\n")[1].Split("```")[0];
        var adapter = Directory.GetFiles(Repository.PathOf("samples/Sperl.Gymnasium/Adapter"), "*.cs").Select(File.ReadAllText);

        var copy = Snippet.Compile(
            "Copy",
            adapter.Append(program).Select(code => CSharpSyntaxTree.ParseText(code)),
            without: "Sperl.Gymnasium"
        );

        copy.GetDiagnostics().Where(problem => problem.Severity == DiagnosticSeverity.Error).Should().BeEmpty();
    }

    [Theory]
    [InlineData("--beta 0.5 --mean-variance 1", "Choose one criterion")]
    [InlineData("--level 0.5", "--mean-cvar")]
    [InlineData("--steps 0", "--steps")]
    [InlineData("--horizon 0", "--horizon")]
    [InlineData("--timeout -1", "--timeout")]
    [InlineData("--kwargs [1]", "JSON object")]
    [InlineData("--save no/such/folder.json", "does not exist")]
    public void A_bad_flag_is_refused_before_Python_starts(string flags, string cause) =>
        Train(["CartPole-v1", .. flags.Split(' ')]).ShouldRefuse(cause);

    private static Printed Train(params string[] arguments)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        int status = Gymnasium.Program.Run([.. arguments, "--python", Python.Path, "--json"], output, error);
        return new(status, output.ToString(), error.ToString());
    }
}
