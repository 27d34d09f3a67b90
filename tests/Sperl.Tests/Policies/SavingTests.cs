using System.Text;
using System.Text.Json.Nodes;

namespace Sperl.Tests;

public sealed class SavingTests : Sandbox
{
    private static readonly Case Report = new("procrastination");

    private static TabularPolicy<string, string> Solved => BackwardPolicyIteration.Solve(Report.Model, Report.Criterion).Policy;

    [Fact]
    public void Saving_through_links_keeps_them_and_the_mode_of_the_file()
    {
        if (OperatingSystem.IsWindows())
            return;
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupWrite;
        Directory.CreateDirectory(PathOf("store/runs"));
        File.SetUnixFileMode(Write("store/policy.json", "earlier"), Private);
        Directory.CreateSymbolicLink(PathOf("runs"), "store/runs");
        File.CreateSymbolicLink(PathOf("store/runs/latest.json"), "../policy.json");

        Solved.Save(PathOf("runs/latest.json"));

        new FileInfo(PathOf("store/runs/latest.json")).LinkTarget.Should().Be("../policy.json");
        File.GetUnixFileMode(PathOf("store/policy.json")).Should().Be(Private);
        TabularPolicy.Load(PathOf("store/policy.json"), Report.Model).Act(1, "pending").Should().Be("do");
        Directory.GetFiles(PathOf("store")).Should().ContainSingle();
    }

    [Fact]
    public void A_read_only_file_is_not_replaced()
    {
        var earlier = new FileInfo(Write("policy.json", "earlier")) { IsReadOnly = true };

        Solved
            .Invoking(policy => policy.Save(earlier.FullName))
            .Should()
            .Throw<UnauthorizedAccessException>()
            .WithMessage("*read-only*");

        earlier.IsReadOnly = false;
        Directory.GetFiles(Folder).Select(File.ReadAllText).Should().Equal("earlier");
    }

    [Fact]
    public void Vectors_and_mixed_decisions_come_back_as_they_were_saved()
    {
        Vec[] places = [0.1, [1, 2, double.PositiveInfinity]];
        var model = FiniteMdp.Explore(2, places[0], _ => places, (_, place) => [new(place, Reward: Math.Log(place.Length))]);
        var criterion = Criterion.Discounted(Discount.Exponential(1)).WithTasteShocks(1);
        BackwardPolicyIteration.Solve(model, criterion).Policy.Save(PathOf("policy.json"));

        var chances = TabularPolicy.Load(PathOf("policy.json"), model).Chances(1, places[1]);

        chances
            .Select(chance => (chance.Action, Math.Round(chance.Probability, 12)))
            .Should()
            .Equal((places[0], 0.25), (places[1], 0.75));
    }

    [Fact]
    public void A_cancelled_save_leaves_the_earlier_file_and_nothing_else()
    {
        string path = Write("policy.json", "earlier");

        Solved.Invoking(policy => policy.Save(path, new(canceled: true))).Should().Throw<OperationCanceledException>();

        Directory.GetFiles(Folder).Select(File.ReadAllText).Should().Equal("earlier");
    }

    [Fact]
    public void A_file_that_another_program_has_laid_out_afresh_still_loads()
    {
        static JsonNode? Reversed(JsonNode? node) =>
            node switch
            {
                JsonObject members => new JsonObject(
                    members.Reverse().Select(member => KeyValuePair.Create(member.Key, Reversed(member.Value)))
                ),
                JsonArray items => new JsonArray([.. items.Select(Reversed)]),
                _ => node?.DeepClone(),
            };
        Solved.Save(PathOf("policy.json"));
        string text = Reversed(JsonNode.Parse(File.ReadAllText(PathOf("policy.json"))))!.ToString();

        var loaded = TabularPolicy.Load(Write("policy.json", text, Encoding.UTF8), Report.Model);

        Enumerable.Range(0, 4).Select(time => loaded.Act(time, "pending")).Should().Equal("wait", "do", "wait", "do");
    }

    [Fact]
    public void A_policy_far_longer_than_the_read_buffer_comes_back_whole()
    {
        // Each state prefers the action that matches its remainder, and one name is longer than the buffer itself.
        static string Name(int state) => state == 7 ? new string('x', 100_000) : $"é \"{state}\"";
        var rows =
            from state in Enumerable.Range(0, 3000)
            from action in Enumerable.Range(0, 3)
            select new Transition<string, int>(Name(state), action, Name(0), Reward: action == state % 3 ? 1 : 0);
        var model = FiniteMdp.FromRows(5, Name(0), rows);
        BackwardPolicyIteration.Solve(model, Criterion.MeanVariance(0)).Policy.Save(PathOf("policy.json"));

        var loaded = TabularPolicy.Load(PathOf("policy.json"), model);

        Enumerable.Range(0, 15_000).Where(self => loaded.Act(self / 3000, Name(self % 3000)) != self % 3).Should().BeEmpty();
    }

    [Fact]
    public void A_file_that_is_cut_short_anywhere_is_refused()
    {
        Solved.Save(PathOf("policy.json"));
        string whole = File.ReadAllText(PathOf("policy.json"));

        for (int length = 0; length < whole.Length; length++)
        {
            string path = Write("cut.json", whole[..length]);
            path.Invoking(file => TabularPolicy.Load(file, Report.Model)).Should().Throw<SperlException>();
        }
    }
}
