using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Sperl.Gymnasium;

namespace Sperl.Tests;

[Trait("Category", "Slow")]
public sealed class GymAdapterTests : Sandbox
{
    private const string Toy = "toy_environments:Toy-v0";

    [GymnasiumTheory]
    [InlineData("discrete", 1, new double[] { -1, 0, 1 })]
    [InlineData("tuple", 2, new double[] { 5, 6, 7, 6, 7, 8 })]
    [InlineData("few-integers", 2, new double[] { 2, 3, 3, 4 })]
    public void Finite_spaces_go_to_the_table_with_their_own_numbers(string space, int size, double[] rewards)
    {
        using var gym = (DiscreteGym)Make(Toy, new() { ["seen"] = space, ["done"] = space });

        Vec start = gym.Reset(seed: 1);

        (gym.About.IsTabular, start.Length).Should().Be((true, size));
        gym.Actions(0, start).Should().Contain(start);
        gym.Actions(0, start).Select(action => gym.Step(action).Reward).Should().Equal(rewards);
    }

    [GymnasiumFact]
    public void A_network_sees_a_discrete_part_as_one_hot_and_a_dictionary_of_actions_is_listed()
    {
        using var gym = (DiscreteGym)Make(Toy, new() { ["seen"] = "mixed", ["done"] = "dictionary" });

        Vec start = gym.Reset(seed: 1);

        (gym.About.IsTabular, start.Length, start[0] + start[1]).Should().Be((false, 3, 1));
        gym.Actions(0, start).Should().HaveCount(4 * 6);
        gym.Step(gym.Actions(0, start)[^1]).Reward.Should().Be(1 + 1 + 2 + 3);
    }

    [GymnasiumTheory]
    [InlineData("matrix", -1, 2, new[] { 0.5, 0.25, -1, 2 }, 1.75)]
    [InlineData("many-integers", 0, 1000, new[] { 2.6, 700.2 }, 703)]
    [InlineData("unbounded", double.NegativeInfinity, double.PositiveInfinity, new[] { -1e6 }, -1e6)]
    public void A_box_is_flattened_and_keeps_its_bounds_and_type(
        string space,
        double low,
        double high,
        double[] action,
        double reward
    )
    {
        using var gym = (ContinuousGym)Make(Toy, new() { ["seen"] = space, ["done"] = space });

        Vec start = gym.Reset(seed: 1);

        start.Length.Should().Be(action.Length);
        gym.Bounds(0, start).Low.Should().Equal(action.Select(_ => low));
        gym.Bounds(0, start).High.Should().Equal(action.Select(_ => high));
        gym.Step(Vec.Of(action)).Reward.Should().Be(reward);
    }

    [GymnasiumFact]
    public void A_seed_fixes_the_episode_and_the_time_limit_truncates_it_whatever_the_environment_prints()
    {
        using var gym = Make(Toy, new() { ["seen"] = "matrix", ["fault"] = "chatter" });

        Vec[] starts = [gym.Reset(7), gym.Reset(-7), gym.Reset(7)];

        starts[0].Should().Equal(starts[2]).And.NotEqual(starts[1]);
        gym.Horizon.Should().Be(3);
        Enumerable.Range(0, 3).Select(_ => gym.Step(1).Truncated).Should().Equal(false, false, true);
    }

    [GymnasiumTheory]
    [InlineData("Nothing-v0", "{}", "*Nothing*doesn't exist*")]
    [InlineData("nowhere:Toy-v0", "{}", "*No module named 'nowhere'*")]
    [InlineData(Toy, """{"seen": "text"}""", "*Text*is not supported*")]
    [InlineData(Toy, """{"seen": "image"}""", "*observation space*no images*")]
    [InlineData(Toy, """{"done": "mixed"}""", "*action space*is not supported*")]
    public void An_unknown_name_or_unsupported_space_is_refused_by_name(string id, string arguments, string message) =>
        FluentActions
            .Invoking(() => Make(id, JsonNode.Parse(arguments)!.AsObject()))
            .Should()
            .Throw<SperlException>()
            .WithMessage(message);

    [Fact]
    public void A_missing_Python_is_named() =>
        FluentActions
            .Invoking(() => GymEnvironment.Make("CartPole-v1", new() { Python = PathOf("python") }))
            .Should()
            .Throw<SperlException>()
            .WithMessage($"Python could not be started as '{PathOf("python")}'*");

    [GymnasiumFact]
    public void A_missing_package_gets_the_command_that_installs_it()
    {
        // With -S, Python sees no installed packages. The script that passes it needs a Unix shell.
        if (OperatingSystem.IsWindows())
            return;
        string bare = Write("python", $"#!/bin/sh\nexec '{Python.Path}' -S \"$@\"\n");
        File.SetUnixFileMode(bare, UnixFileMode.UserRead | UnixFileMode.UserExecute);

        FluentActions
            .Invoking(() => GymEnvironment.Make("CartPole-v1", new() { Python = bare }))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*No module named 'gymnasium'*-m pip install gymnasium");
    }

    [GymnasiumTheory]
    [InlineData("raise", "*failed to step: ValueError: the motor is on fire (*toy_environments.py, line *)", true)]
    [InlineData("die", "*failed to step: The process of * ended with status *", false)]
    [InlineData("hang", "*failed to step: It gave no answer within the timeout of 2 s*", false)]
    public void A_failing_step_gets_a_message_and_leaves_nothing_running(string fault, string message, bool closes)
    {
        using (var gym = Make(Toy, new() { ["fault"] = fault, ["folder"] = Folder }, seconds: fault == "hang" ? 2 : 30))
        {
            gym.Reset(seed: 1);

            gym.Invoking(failing => failing.Step(0)).Should().Throw<SperlException>().WithMessage(message);
        }

        File.Exists(PathOf("closed")).Should().Be(closes);
        NothingShouldBeRunning();
    }

    [GymnasiumFact]
    public void Disposing_closes_the_environment_and_ends_what_it_started()
    {
        var gym = Make(Toy, new() { ["folder"] = Folder });

        gym.Dispose();
        gym.Dispose();

        File.Exists(PathOf("closed")).Should().BeTrue();
        NothingShouldBeRunning();
        gym.Invoking(disposed => disposed.Reset(1)).Should().Throw<ObjectDisposedException>();
    }

    private static GymEnvironment Make(string id, JsonObject arguments, int seconds = 30) =>
        GymEnvironment.Make(
            id,
            new()
            {
                Python = Python.Path,
                Arguments = arguments,
                Timeout = TimeSpan.FromSeconds(seconds),
            }
        );

    // A process that has ended, and that nothing has waited for, is still listed. It has no memory.
    private static bool IsRunning(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return process.WorkingSet64 > 0;
        }
        catch (Exception failure) when (failure is ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }

    private void NothingShouldBeRunning()
    {
        // Windows has no process groups, so there the worker does not end what the environment started.
        if (OperatingSystem.IsWindows())
            return;
        int[] ids =
        [
            .. File.ReadAllText(PathOf("processes")).Split(' ').Select(id => int.Parse(id, CultureInfo.InvariantCulture)),
        ];
        SpinWait.SpinUntil(() => !ids.Any(IsRunning), TimeSpan.FromSeconds(10)).Should().BeTrue();
    }
}
